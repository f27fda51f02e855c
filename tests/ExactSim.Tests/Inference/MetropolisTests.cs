using ExactSim.Distributions;
using ExactSim.Inference;
using ExactSim.Sampling;
using static ExactSim.Tests.Inference.Chains;

namespace ExactSim.Tests.Inference;

public class MetropolisTests
{
    private static readonly MetropolisProblem Counts =
        new() { Prior = ["rate ~ Gamma(2, 1)"], Likelihood = ["y ~ Poisson(rate)"], Data = Data(("y", [3, 5, 0, 4])) };

    [Theory]
    [InlineData("StudentT(3)", null)]
    [InlineData(null, "1.5")]
    [InlineData(null, null)]
    public void TheRippledDensityAgreesWithQuadrature(string proposal, string step)
    {
        TargetCase known = TargetCase.All[0];
        Holds(
            new MetropolisProblem
            {
                Density = known.Density,
                Proposal = proposal is null ? [] : [new("*", proposal)],
                StepSize = step is null ? [] : [new("x", step)],
            },
            [("atan(x)", known.MeanOfAtan), .. known.Points.Select((point, i) => (FormattableString.Invariant($"x <= {point}"), known.Cdf[i]))]);
    }

    [Fact]
    public void AConjugatePosteriorHasItsClosedForm()
    {
        ChainEstimate rate = Holds(Counts, ("rate", 14.0 / 5), ("rate^2", 14.0 * 15 / 25))[0];
        var law = Distribution.Parse("Gamma(14, 5)");
        Assert.Equal([0.025, 0.5, 0.975], new[] { rate.CredibleLow, rate.Median, rate.CredibleHigh }.Select(law.Cdf), (a, b) =>
            Math.Abs(a - b) < 4.5 * Math.Sqrt(a * (1 - a) / rate.EffectiveCount));
        Assert.InRange(rate.AcceptanceRate, 0.35, 0.55);
        Assert.Null(rate.Problem);
    }

    [Theory]
    [InlineData("y ~ Bernoulli(p)", null)]
    [InlineData("Bernoulli(p)", null)]
    [InlineData("p^y * (1 - p)^(1 - y)", null)]
    [InlineData("if(y == 1, p, 1 - p)", null)]
    [InlineData("sum(y) ~ Binomial(n, p)", null)]
    [InlineData("y ~ Categorical(1 - p, p)", null)]
    [InlineData(null, "y*log(p) + (1 - y)*log(1 - p)")]
    [InlineData(null, "n*(mean(y)*log(p) + mean(1 - y)*log(1 - p))")]
    public void EveryWayToWriteALikelihoodGivesOnePosterior(string likelihood, string log) => Holds(
        new MetropolisProblem
        {
            Prior = ["p ~ Beta(2, 2)"],
            Likelihood = likelihood is null ? [] : [likelihood],
            LogLikelihood = log,
            Data = Data(("y", [1, 0, 1, 1, 1, 0, 1])),
        },
        ("p", 7.0 / 11));

    [Fact]
    public void AnIllConditionedRegressionHasItsClosedForm()
    {
        // With the prior 1/sigma, the coefficients centre on least squares, and sigma^2 has the mean RSS/(n - 4).
        double[] year = [.. Enumerable.Range(0, 1000).Select(i => 2000 + (i / 100.0))], y = [.. year.Select((x, i) => 1e6 + (3 * x) + Math.Sin(i * i))];
        (double a, double b) = MathNet.Numerics.Fit.Line(year, y);
        double squares = year.Zip(y, (x, value) => Math.Pow(value - a - (b * x), 2)).Sum();
        var problem = new MetropolisProblem
        {
            Prior = ["1/sigma"],
            Likelihood = ["y ~ Normal(a + b*year, sigma)"],
            Start = At(("a", 0), ("b", 0), ("sigma", 1)),
            Lower = [new("sigma", "0")],
            Data = Data(("year", year), ("y", y)),
        };
        Assert.All(Holds(problem, ("a", a), ("b", b), ("sigma^2", squares / 996)), estimate => Assert.InRange(estimate.EffectiveCount, 2000, 40_000));
    }

    [Fact]
    public void AMixtureIsFoundFromWhereItUnderflows() => Holds(
        new MetropolisProblem
        {
            Prior = ["w ~ Beta(1, 1)"],
            Likelihood = ["w*exp(-y^2/2) + (1 - w)*exp(-(y - b)^2/2)"],
            Start = At(("b", 100)),
            Data = Data(("y", [-1, 0, 1, 199, 201])),
        },
        ("w", 4.0 / 7), ("b", 200));

    [Fact]
    public void TuningFindsAnyScaleAndCorrelation() => Assert.All(
        Holds(
            new MetropolisProblem
            {
                LogDensity = "1e6 - ((a - 1e-3)/1e-8)^2/2 - (b/1e6 - 1000)^2/2 - ((c - b/1e6)/1e-4)^2/2",
                Start = At(("a", 0), ("b", 0), ("c", 0)),
            },
            ("a", 1e-3), ("((a - 1e-3)/1e-8)^2", 1), ("c", 1000), ("(c - 1000)^2", 1)),
        estimate => Assert.InRange(estimate.EffectiveCount, 2000, 40_000));

    [Fact]
    public void BoundsAndConditionsAreKept()
    {
        var problem = new MetropolisProblem { Prior = ["a ~ Beta(0.5, 0.5)", "b ~ Uniform(0, a)"], LogDensity = "2*c", Upper = [new("c", "3")] };
        Holds(problem, ("a", 0.5), ("a^2", 0.375), ("b", 0.25), ("c", 2.5));
        Holds(new MetropolisProblem { Prior = ["a ~ Normal(0, 1)", "b ~ Normal(0, 1)", "a < b"] }, ("b", 1 / Math.Sqrt(Math.PI)));
    }

    [Fact]
    public void DoubtsAreWarnedOf()
    {
        Assert.Contains(
            "chains disagree",
            Warnings(new MetropolisProblem { Density = "exp(-(x - 30)^2) + exp(-(x + 30)^2)", Start = [new("x", [-30, 30])] })[0],
            StringComparison.Ordinal);
        Assert.Contains(
            "has no value",
            Assert.Single(Warnings(new MetropolisProblem { LogDensity = "log(p) + log(1 - p)", Start = At(("p", 0.5)) })),
            StringComparison.Ordinal);
        Assert.Contains(
            "No proposal",
            Warnings(new MetropolisProblem { Density = "exp(-x^2)", Start = At(("x", 0)), StepSize = [new("x", "1e12")] })[0],
            StringComparison.Ordinal);
    }

    [Fact]
    public void BadInputIsRefused()
    {
        Refused(new MetropolisProblem { Density = "x*(1 - x)", Start = At(("x", 0.5)) }, "negative");
        Refused(new MetropolisProblem { Density = "(x > 0)*exp(-x)", Start = At(("x", -1)) }, "zero at -Start x = -1");
        Refused(new MetropolisProblem { Density = "exp(-a^2)" }, "'a' is not a known name", "-Start");
        Refused(new MetropolisProblem { Density = "exp(-a^2)", Start = At(("a", 0), ("b", 0)) }, "does not depend on b");
        Refused(new MetropolisProblem { Density = "exp(-x^2)", Lower = [new("x", "-1")], Proposal = [new("x", "Exponential(1)")] }, "covers that range");
        Refused(new MetropolisProblem { Prior = ["k ~ Poisson(3)"] }, "whole number");
        Refused(Counts with { Start = At(("rate", -1)) }, "zero at -Start rate = -1");
        Refused(Counts with { Data = Data(("y", [3, 2.5])) }, "row 2");
        Refused(Counts with { Data = Data(("y", [3, double.NaN])) }, "row 2", "'y'");
        Refused(Counts with { Data = Data(("Rate", [3])) }, "column 'Rate'");
        Refused(Counts with { Data = null }, "Give -Data");
        Refused(Counts with { Likelihood = ["y ~ Uniform(0, rate)"], Start = At(("rate", 4.5)) }, "row 2");
        Refused(Counts with { LogDensity = "y*rate" }, "sum(...)");
        Refused(Counts with { Chain = 3, Start = [new("rate", [1, 2])] }, "2 values");
        Agree.Refused(() => Data(("y", [])), "no rows");
        Agree.Refused(() => Counts.Prepare().ToArray(Options with { Skip = 1 }), "-BurnIn");
        Agree.Refused(() => Counts.Prepare().Summarize(Options with { Count = 10 }), "at least 48");
    }

    [Fact]
    public void DrawsDependOnTheSeedAndTheirNumberAlone()
    {
        Simulation<ChainDraw, double> sampler = (Counts with { Chain = 3 }).Prepare();
        double[] all = sampler.ToArray(Options with { Count = 3001, ThrottleLimit = 1 });
        Assert.Equal(all[..500], sampler.Stream(Options with { Count = 500, ThrottleLimit = 8 }).Select(draw => draw.ValueOf(0)));
        Assert.Equal(all.Average(), sampler.Summarize(Options with { Count = 3001 })[0].Mean, 1e-12);
        Assert.Equal(sampler.Summarize(Options with { ThrottleLimit = 1 }), sampler.Summarize(Options with { ThrottleLimit = 8 }));
        Assert.Equal(all.Where((_, i) => i % 15 == 12), (Counts with { Chain = 1, Thin = 5 }).Prepare().ToArray(Options with { Count = 200 }));
    }
}
