using ExactSim.Formulas;
using ExactSim.Inference;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using static ExactSim.Tests.Inference.Chains;

namespace ExactSim.Tests.Inference;

public class LikelihoodTests
{
    private static readonly PosteriorCase[] Posteriors = LikelihoodCases.Known.Posteriors;

    public static TheoryData<int> Cases => [.. Enumerable.Range(0, Posteriors.Length)];

    [Fact]
    public void TheDensitiesThatNeedASeriesAgreeWithSciPy() => Assert.All(LikelihoodCases.Known.Densities, known =>
    {
        // The last argument reads the variable, so that the series is left for the chain to sum.
        var model = new ChainModel(["a"], null, Data(("y", [known.X])));
        var routine = new Routine(model.Layout, model.Parse(new FormulaText("Likelihood", $"sum(y ~ {known.Law[..^1]}*a))")));
        double[] row = [1, .. new double[model.Layout.Width - 1]];
        double value = routine.Evaluate(row);
        Assert.Equal(known.Log, value, 1e-11 + (1e-14 * known.X) + (1e-13 * Math.Abs(known.Log)));
        Assert.True(routine.Enclose([new Interval(0.99, 1.01), .. new Interval[row.Length - 1]]) is { IsBounded: true } bounds && bounds.Contains(value));
    });

    [Theory]
    [MemberData(nameof(Cases))]
    public void PosteriorsAgreeWithQuadrature(int number)
    {
        PosteriorCase known = Posteriors[number];
        var problem = new MetropolisProblem { Prior = known.Prior, Likelihood = [known.Likelihood], Data = new Observations(known.Data) };
        Holds(problem with { BurnIn = 1000 }, known.Statistics.Contains("kappa") ? 8000 : 40_000, [.. known.Statistics.Zip(known.Means)]);
    }

    [Theory]
    [InlineData(2, "lambda", "LogDensity(log(lambda) - lambda + sum(y ~ NoncentralChiSquared(0, lambda)), 0, 25)")]
    [InlineData(4, "rate", "LogDensity(log(rate) - rate + sum(k ~ ShiftedPoisson(1.5, rate)), 0, 12)")]
    public void AGibbsConditionalMaySumAStatement(int number, string variable, string conditional)
    {
        PosteriorCase known = Posteriors[number];
        var problem = new GibbsProblem { Conditional = [new(variable, conditional)], Data = new Observations(known.Data), BurnIn = 0 };
        Holds(problem, 2000, [.. known.Statistics.Zip(known.Means)]);
    }

    // The means are df + lambda, and 1 + 2*3.
    [Fact]
    public void APriorMayBeAnyLawShiftedAndScaled() => Holds(
        new MetropolisProblem { Prior = ["a ~ 1 + 2*Gamma(3, 1)", "b ~ NoncentralChiSquared(3, a)", "c ~ -Exponential(2)"] }, ("a", 7), ("b", 10), ("c", -0.5));

    // The first density is symmetric about 0 but for its factor logistic(x), which averages a half.
    [Fact]
    public void TheFunctionLogisticIsToldFromTheLaw()
    {
        Holds(new MetropolisProblem { Density = "logistic(x)*exp(-x^2/2)" }, ("x^2", 1));
        Holds(new MetropolisProblem { Prior = ["Logistic(2, 1)"] }, ("x", 2));
    }

    // The posteriors are Beta(2 + 4, 3 + 8) and Beta(2 + 4*2.5, 3 + 8).
    [Theory]
    [InlineData("Geometric(p)", 6.0 / 17)]
    [InlineData("NegativeBinomial(2.5, p)", 12.0 / 23)]
    public void CountsOfFailuresHaveTheirConjugatePosterior(string law, double mean) =>
        Holds(new MetropolisProblem { Prior = ["p ~ Beta(2, 3)"], Likelihood = [law], Data = Data(("y", [0, 5, 1, 2])) }, ("p", mean));

    // In doubles, 0.7 and 0.3 are not 7 and 3 times 0.1. The posterior is Gamma(2 + 11, 1 + 3).
    [Fact]
    public void ScaledCountsMayBeRounded()
    {
        var problem = new MetropolisProblem { Prior = ["rate ~ Gamma(2, 1)"], Likelihood = ["y ~ Poisson(rate)/10"] };
        Holds(problem with { Data = Data(("y", [0.7, 0.3, 0.1])) }, ("rate", 13.0 / 4));
        Refused(problem with { Data = Data(("y", [0.7, 0.300001])) }, "row 2");
    }

    [Fact]
    public void AJacobianIsNeverLeftOutInSilence()
    {
        var problem = new MetropolisProblem { Prior = ["s ~ Gamma(9, 3)"], Data = Data(("y", [1, 2, 4]), ("x", [1, 1, 2])) };
        Assert.Contains("Jacobian", Assert.Single(Warnings(problem with { Likelihood = ["y/s ~ Exponential(1)"] })), StringComparison.Ordinal);
        Assert.Empty(Warnings(problem with { Likelihood = ["y - s*x ~ Normal(0, 1)"] }));
    }

    [Theory]
    [InlineData("y ~ exp(Normal(a, 1))", "more than shift and scale")]
    [InlineData("y ~ Normal(a, 1) + Normal(0, 1)", "more than shift and scale")]
    [InlineData("y ~ a + Norml(0, 1)", "Did you mean 'Normal'")]
    [InlineData("y ~ q + Normal(0, 1)", "  q + Normal(0, 1)")]
    [InlineData("y - 2 ~ NoncentralChiSquared(3, a)", "row 1")]
    [InlineData("y/2 ~ ShiftedPoisson(a, 3)", "row 1")]
    [InlineData("y ~ NoncentralChiSquared(3, -a)", "has no value")]
    public void BadStatementsAreRefused(string likelihood, string cause) =>
        Refused(new MetropolisProblem { Prior = ["a ~ Gamma(2, 1)"], Likelihood = [likelihood], Data = Data(("y", [1, 4])) }, cause);
}
