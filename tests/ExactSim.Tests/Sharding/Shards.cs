using ExactSim.Diffusions;
using ExactSim.Sampling;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.Tests.Sharding;

/// <summary>Shards of a discounted call and a discounted digital, and the comparison that merged ones must pass.</summary>
internal static class Shards
{
    private static readonly Simulation<double, double> Payoffs = new PayoffProblem(new JumpDiffusionModel(new ModelDefinition { Drift = "0.1" }))
    {
        Payoff = ["max(final - 1, 0)", "final > 1", "final > 40"],
        Time = [1],
        DiscountRate = 0.05,
    }.Prepare();

    public static IReadOnlyList<Estimate> Of(long skip, long count) =>
        Payoffs.Summarize(new RunOptions { Seed = 3, Skip = skip, Count = count, ThrottleLimit = 1 });

    /// <summary>A run with ten draws a shard.</summary>
    public static RunPlan Plan(int shards) => new()
    {
        FormatVersion = 1,
        Run = Guid.NewGuid(),
        ModuleVersion = "1.0",
        Seed = 3,
        Skip = 0,
        Count = 10 * shards,
        ShardCount = shards,
        Script = "",
        Arguments = "",
    };

    public static ShardResult Result(RunPlan plan, int shard) =>
        new() { FormatVersion = 1, Run = plan.Run, Shard = shard, Worker = "node", Seconds = 1, Warnings = [], Estimates = Of(10 * shard, 10) };

    public static void AssertSame(IReadOnlyList<object> expected, IReadOnlyList<object> actual)
    {
        Assert.Equal(expected.Select(row => row.GetType()), actual.Select(row => row.GetType()));
        foreach ((var wanted, var got) in expected.Zip(actual).SelectMany(pair => RowColumns.Of(pair.First).Zip(RowColumns.Of(pair.Second))))
        {
            bool isClose = wanted.Value is double number && Math.Abs(((double)got.Value / number) - 1) <= 1e-12;
            Assert.True(isClose || Equals(wanted.Value, got.Value), $"{got} should be {wanted}.");
        }
    }

    public static void AssertRefused(string words, Func<object> action) =>
        Assert.Contains(words, Assert.Throws<ExactSimException>(action).Message, StringComparison.Ordinal);
}
