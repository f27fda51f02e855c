using ExactSim.Distributions;
using ExactSim.Inference;
using ExactSim.Inference.Proposals;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Tests.Inference;

public class RejectionTests
{
    private static readonly RunOptions Options = new() { Count = 20_000, Seed = 1 };

    public static TheoryData<int> Cases => TargetCase.Numbers;

    [Theory]
    [MemberData(nameof(Cases))]
    public void DrawsAgreeWithQuadrature(int number)
    {
        TargetCase known = TargetCase.All[number];
        double[] draws = new RejectionProblem { Density = known.Density, Proposal = known.Proposal }.Prepare().ToArray(Options);
        Agree.Mean(known.MeanOfAtan, Array.ConvertAll(draws, Math.Atan));
        Assert.All(known.Points.Zip(known.Cdf), point =>
            Assert.InRange(Fit.Score(point.Second, draws.Count(draw => draw <= point.First), draws.Length), 0, Fit.Limit));
    }

    [Theory]
    [InlineData("1e6*log(x) + 2e6*log(1 - x)", "Uniform(0, 1)", "Beta(1000001, 2000001)")]
    [InlineData("1e6*log(x) + 2e6*log(1 - x)", "Beta(1000001, 2000001)", "Beta(1000001, 2000001)")]
    [InlineData("1e6*(log(x) - x)", "Exponential(1)", "Gamma(1000001, 1e6)")]
    [InlineData("-1e6 - (x - 1e6)^2/2", "Normal(1e6, 2)", "Normal(1e6, 1)")]
    [InlineData("-0.95*log(x) - 2*x", "Gamma(0.05, 1)", "Gamma(0.05, 2)")]
    [InlineData("log(x > 1) - 3*log(abs(x))", "StudentT(1)", "Pareto(1, 2)")]
    public void LogDensitiesOfAnySizeGiveTheirLaw(string logDensity, string proposal, string law) =>
        Agree.Law(
            Distribution.Parse(law).Cdf,
            new RejectionProblem { LogDensity = logDensity, Proposal = proposal }.Prepare().ToArray(Options with { Count = 4000 }));

    [Fact]
    public void ADensityThatOverflowsIsTakenInLogarithms() =>
        Agree.Mean(1001, new RejectionProblem { Density = "x^1000 * exp(-x)", Proposal = "Gamma(500, 0.5)" }.Prepare().ToArray(Options));

    [Fact]
    public void TheConstantIsTight()
    {
        // A half normal under an exponential needs sqrt(2e/pi) proposals a draw.
        Simulation<RejectionDraw, double> sampler = new RejectionProblem { Density = "exp(-x^2/2)", Proposal = "Exponential(1)", Lower = 0 }.Prepare();
        Assert.InRange(sampler.Stream(Options).Average(draw => draw.Trials) / Math.Sqrt(2 * Math.E / Math.PI), 0.985, 1.025);
    }

    [Theory]
    [InlineData("1/(1 + x^2)", "Normal(0, 1)", "too light")]
    [InlineData("exp(-(x - 0.001)^2/2)", "Normal(0, 1)", "goes to infinity")]
    [InlineData("exp(-x^2/2) + 1e-30/(1 + x^2)", "Normal(0, 2)", "too light")]
    [InlineData("1/(1 + x^2)", "StudentT(1.01)", "too light")]
    [InlineData("x * exp(-x)", "Exponential(1)", "too light")]
    [InlineData("x^-0.6 * exp(-x)", "Gamma(0.5, 1)", "near x = 0")]
    [InlineData("exp(-x)", "Gamma(2, 0.5)", "near x = 0")]
    [InlineData("abs(x - 0.37)^-0.5", "Uniform(0, 1)", "near x = 0.37")]
    [InlineData("1 - 2*exp(-((x - 0.3123)/1e-7)^2)", "Uniform(0, 1)", "negative at x = 0.3123")]
    [InlineData("sqrt(x) * exp(-x^2)", "Normal(0, 1)", "has no value")]
    [InlineData("x < 0", "Exponential(1)", "is 0 wherever")]
    [InlineData("abs(x) <= 3", "Uniform(-2, 2)", "positive beyond x = -2")]
    [InlineData("exp(-x)", "Poisson(2)", "continuous")]
    [InlineData("exp(-x^2)", "x+1", "one law is expected")]
    [InlineData("exp(-x^2)", "Normal(0, 1) + 1", "one law is expected")]
    public void WhatCannotBeCoveredIsRefused(string density, string proposal, string cause) =>
        Agree.Refused(() => new RejectionProblem { Density = density, Proposal = proposal }.Prepare(), cause);

    [Fact]
    public void ARangeIsNeverCutInSilence()
    {
        List<string> warnings = [];
        var half = new RejectionProblem { Density = "exp(-x^2/2)", Proposal = "Exponential(1)", Warn = warnings.Add };
        (half with { Lower = 0 }).Prepare();
        (half with { Density = "x^2 * exp(-2*x)" }).Prepare();
        Assert.Empty(warnings);
        half.Prepare();
        Assert.Contains("-Lower 0", Assert.Single(warnings), StringComparison.Ordinal);
        Agree.Refused(() => (half with { Lower = -1 }).Prepare(), "covers that range");
    }

    [Fact]
    public void ADrawPastItsBudgetEndsTheRun() =>
        Agree.Refused(
            () => new RejectionProblem { Density = "exp(-x^2/2)", Proposal = "Normal(0, 30)", MaxTrial = 100 }.Prepare().ToArray(Options), "-MaxTrial");

    [Fact]
    public void TheBudgetIsKeptToTheTrial()
    {
        var problem = new RejectionProblem { Density = "exp(-x^2/2)", Proposal = "Normal(0, 30)" };
        RejectionDraw longest = problem.Prepare().Stream(Options).MaxBy(draw => draw.Trials);
        Assert.Equal(problem.Prepare().ToArray(Options), (problem with { MaxTrial = longest.Trials }).Prepare().ToArray(Options));
        Agree.Refused(() => (problem with { MaxTrial = longest.Trials - 1 }).Prepare().ToArray(Options), $"Draw {longest.Index} was rejected");
    }

    [Fact]
    public void TheBudgetIsNotForDrawsThatAreSkipped()
    {
        var problem = new RejectionProblem { Density = "exp(-x^2/2)", Proposal = "Normal(0, 30)" };
        RejectionDraw lucky = problem.Prepare().Stream(Options with { Count = 2000 }).Last(draw => draw.Trials == 1);
        Assert.Equal([lucky.Value], (problem with { MaxTrial = 1 }).Prepare().ToArray(Options with { Count = 1, Skip = lucky.Index }));
    }

    [Theory]
    [InlineData("(x == 1) + (x == 2)", "Uniform(0, 3)")]
    [InlineData("(x == 0) + (x == 1)", "Uniform(0, 1)")]
    [InlineData("(x == floor(x))*x*(abs(x - 6) < 6)", "Uniform(0, 12)")]
    [InlineData("exp(-1e40*(x - 1)^2) + exp(-1e40*(x - 2)^2)", "Normal(0, 1)")]
    public void MassAtSingleValuesIsRefused(string density, string proposal) =>
        Agree.Refused(() => new RejectionProblem { Density = density, Proposal = proposal }.Prepare().ToArray(Options), "single values");

    // The squeeze decides most proposals without the density, so it must never disagree with it.
    [Theory]
    [MemberData(nameof(Cases))]
    public void TheSqueezeHoldsEveryChance(int number)
    {
        TargetCase known = TargetCase.All[number];
        var target = new Weighting(new RejectionProblem { Density = known.Density, Proposal = known.Proposal });
        var envelope = RejectionEnvelope.Certify(target, CancellationToken.None);
        double[] points = Distribution.Parse(known.Proposal).Prepare().ToArray(Options with { Count = 4096 }), least = [.. points], most = [.. points];
        new Squeeze(target, envelope.LogConstant, envelope.Bulk).Bound(points, [.. points.Select(_ => double.PositiveInfinity)], least, most);
        Assert.All(points, (x, i) => Assert.InRange(Math.Exp(target.LogWeight(x) - envelope.LogConstant), least[i] * (1 - 1e-12), most[i] * (1 + 1e-12)));
        Assert.InRange(most.Count(bound => bound != 1), points.Length / 2, points.Length);
    }

    [Theory]
    [InlineData("1 + 1e6*exp(-(x/1e-6)^2)")]
    [InlineData("1 + sin(5*x)")]
    public void DrawsDependOnTheSeedAndTheirNumberAlone(string density)
    {
        var problem = new RejectionProblem { Density = density, Proposal = "Uniform(-1, 1)" };
        double[] all = problem.Prepare().ToArray(Options with { ThrottleLimit = 1 });
        Assert.Equal(all[1001..], problem.Prepare().ToArray(Options with { Count = all.Length - 1001, Skip = 1001, ThrottleLimit = 5 }));
        Assert.Equal(all[8190..8195], problem.Prepare().Stream(Options with { Count = 5, Skip = 8190 }).Select(draw => draw.Value));
        Estimate estimate = Assert.Single(problem.Prepare().Summarize(Options));
        Assert.Equal(all.Average(), estimate.Mean, 1e-12);
        Assert.NotNull(estimate.Problem);
    }
}
