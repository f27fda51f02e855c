using ExactSim.Distributions;
using ExactSim.Inference;
using ExactSim.Sampling;

namespace ExactSim.Tests.Inference;

public class ImportanceTests
{
    private static readonly RunOptions Options = new() { Count = 20_000, Seed = 1 };

    // A normal density under a proposal twice as wide.
    private static readonly ImportanceProblem Normal = new() { LogDensity = "1e6 - x^2/2", Proposal = "Normal(0, 2)", Warn = Assert.Fail };

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(17)]
    [InlineData(19)]
    public void MeansAndIntegralsAgreeWithQuadrature(int number)
    {
        TargetCase known = TargetCase.All[number];
        WeightedEstimate estimate = Estimate(new ImportanceProblem { Density = known.Density, Proposal = known.Proposal, Statistic = ["atan(x)"] }, Options);
        Agree.Scores(
            [(estimate.Mean - known.MeanOfAtan) / estimate.StandardError, (estimate.LogIntegral - Math.Log(known.Integral)) / estimate.LogIntegralError]);
    }

    [Fact]
    public void ErrorAndEffectiveCountHaveTheirLimits()
    {
        // The mean squared weight is 4/sqrt(7), and under the squared weights x has the variance 4/7.
        WeightedEstimate estimate = Estimate(Normal, Options with { Count = 200_000 });
        Assert.Equal(Math.Sqrt(7) / 4, estimate.EffectiveCount / estimate.Count, 0.005);
        Assert.Equal(16 / (7 * Math.Sqrt(7)), estimate.StandardError * estimate.StandardError * estimate.Count, 0.01);
        Assert.Equal(1, estimate.Variance, 0.02);
        Agree.Scores([(estimate.LogIntegral - 1e6 - (0.5 * Math.Log(Math.Tau))) / estimate.LogIntegralError]);
    }

    [Fact]
    public void ARareEventIsEstimatedFromANormalizedDensity()
    {
        WeightedEstimate estimate = Estimate(
            new ImportanceProblem
            {
                Density = "exp(-x^2/2)/sqrt(2*pi)",
                Proposal = "Normal(6, 1)",
                Normalized = true,
                Statistic = ["x > 6"],
                Warn = Assert.Fail,
            },
            Options);
        Agree.Scores([(estimate.Mean - 9.865876450e-10) / estimate.StandardError]);
        Assert.InRange(estimate.StandardError / estimate.Mean, 0.01, 0.03);
    }

    [Fact]
    public void AnEventNeverSeenHasAnInterval() => Assert.InRange(Estimate(Normal with { Statistic = ["x > 50"] }, Options).ConfidenceHigh, 1e-5, 1e-3);

    [Fact]
    public void ResampledDrawsHaveTheLaw() =>
        Agree.Law(Distribution.Parse("Normal(0, 1)").Cdf, (Normal with { Resample = 3000 }).Prepare().ToArray(Options with { Count = 200_000 }));

    [Fact]
    public void ThreadsChangeNothing()
    {
        Assert.Equal(Estimate(Normal, Options with { Skip = 77, ThrottleLimit = 1 }), Estimate(Normal, Options with { Skip = 77, ThrottleLimit = 7 }));
        Simulation<Variate, double> resampler = (Normal with { Resample = 500 }).Prepare();
        Assert.Equal(resampler.ToArray(Options with { ThrottleLimit = 1 }), resampler.Stream(Options with { ThrottleLimit = 7 }).Select(draw => draw.Value));
    }

    [Theory]
    [InlineData("Normal(0, 0.7)", "infinite variance")]
    [InlineData("Normal(0, 1000)", "worth only")]
    public void PoorWeightsAreWarnedOf(string proposal, string warning)
    {
        List<string> warnings = [];
        Estimate(Normal with { Proposal = proposal, Warn = warnings.Add }, Options);
        Assert.Contains(warning, Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x", "x", "negative")]
    [InlineData("100 < x < 101", "x", "is 0 at all")]
    [InlineData("exp(-x^2)", "log(x)", "-Statistic 'log(x)' has no value")]
    public void BadInputIsRefused(string density, string statistic, string cause) =>
        Agree.Refused(() => Estimate(new ImportanceProblem { Density = density, Proposal = "Normal(0, 1)", Statistic = [statistic] }, Options), cause);

    private static WeightedEstimate Estimate(ImportanceProblem problem, RunOptions options) =>
        (WeightedEstimate)Assert.Single(problem.Prepare().Summarize(options));
}
