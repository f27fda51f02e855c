using ExactSim.Distributions;
using ExactSim.Inference;
using ExactSim.Resampling;
using ExactSim.Sampling;
using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.Tests.Statistics;

/// <summary>Values whose squares no double holds must give the summaries of ordinary values, rescaled.</summary>
public class ExtremeScaleTests
{
    private static readonly RunOptions Options = new() { Count = 5000, Seed = 1 };

    public static TheoryData<double> Units => [1e-300, 1e-200, 1e-160, 1e160, 1e200, 1e300];

    [Theory]
    [MemberData(nameof(Units))]
    public void ASampleKeepsItsSpread(double unit)
    {
        // 1 to 5 have the variance 2.5, and Student's 97.5% point for 4 degrees of freedom is 2.7764451052.
        var summary = SampleSummary.Of(new SampleColumn("x", [unit, 2 * unit, 3 * unit, 4 * unit, 5 * unit]), [], 0.95);
        Assert.Equal(Math.Sqrt(2.5), summary.StandardDeviation / unit, 1e-14);
        Assert.Equal(Math.Sqrt(0.5), summary.StandardError / unit, 1e-14);
        Assert.Equal(3 + (2.7764451052 * Math.Sqrt(0.5)), summary.ConfidenceHigh / unit, 1e-9);
        Assert.True(summary.Variance > 0);
    }

    [Theory]
    [MemberData(nameof(Units))]
    public void DrawsAndTheirShardsKeepTheirStandardError(double unit)
    {
        Simulation<Variate, double> draws = Distribution.Parse("Normal(0, u)", [new("u", unit)]).Prepare();
        double expected = Distribution.Parse("Normal(0, 1)").Prepare().Summarize(Options)[0].StandardError;
        Assert.Equal(expected, draws.Summarize(Options)[0].StandardError / unit, 1e-14);

        Moments Shard(long skip, long count)
        {
            Estimate shard = draws.Summarize(Options with { Skip = skip, Count = count })[0];
            return Moments.Of(shard, shard.Mean * count);
        }

        Assert.Equal(expected, Shard(0, 1).Merge(Shard(1, 1999)).Merge(Shard(2000, 3000)).StandardError(Options.Count) / unit, 1e-14);
    }

    [Theory]
    [MemberData(nameof(Units))]
    public void ChainsKeepTheirDiagnostics(double unit)
    {
        var problem = new MetropolisProblem { LogDensity = "-x^2/2", Statistic = ["x", "u*x"], Parameter = [new("u", unit)] };
        ChainEstimate[] both = [.. problem.Prepare().Summarize(Options).Cast<ChainEstimate>()];
        Assert.Equal(both[0].StandardError, both[1].StandardError / unit, 1e-12);
        Assert.Equal(both[0].StandardDeviation, both[1].StandardDeviation / unit, 1e-12);
        Assert.Equal(both[0].RHat, both[1].RHat, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Units))]
    public void TheBootstrapKeepsItsStandardError(double unit)
    {
        static BootstrapEstimate Run(string statistic, double size)
        {
            SampleColumn column = new("x", [.. Enumerable.Range(1, 20).Select(i => i * size)]);
            return new Bootstrap(20, [.. RowStatistic.BuiltIn(statistic, [column], null)]).Estimate(BootstrapMethod.Bca, Options with { Count = 200 })[0];
        }

        Assert.Equal(Math.Sqrt(35), Run("StandardDeviation", unit).Mean / unit, 1e-13);
        Assert.Equal(Run("Mean", 1).StandardError, Run("Mean", unit).StandardError / unit, 1e-13);
        Agree.Refused(() => Run("Variance", unit), "StandardDeviation");
    }

    [Fact]
    public void WeightedValuesWithNoVarianceToMergeByAreRefused()
    {
        var problem = new ImportanceProblem { Density = "exp(-x^2/2)", Proposal = "Normal(0, 2)", Statistic = ["1e-200*x"] };
        Agree.Refused(() => problem.Prepare().Summarize(Options), "Multiply it by", "e198");
    }
}
