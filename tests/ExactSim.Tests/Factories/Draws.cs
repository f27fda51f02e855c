using ExactSim.Factories;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Tests.Factories;

/// <summary>Runs factories with a fixed seed, and compares them with closed forms.</summary>
internal static class Draws
{
    public static RunOptions Options(long count) => new() { Count = count, Seed = 20261221 };

    public static FunctionProblem Of(string function, double p, FactoryMethod method = FactoryMethod.Auto, double? epsilon = null) =>
        new(function) { Coin = Coin.Simulated(p), Method = method, Epsilon = epsilon };

    /// <summary>Checks the share of heads, and returns the estimate of the flips.</summary>
    public static Estimate Give(this FactoryProblem problem, double probability, long count)
    {
        IReadOnlyList<Estimate> estimates = problem.Prepare().Summarize(Options(count));
        double score = Fit.Score(Math.Clamp(probability, 1e-15, 1 - 1e-15), (long)Math.Round(estimates[0].Mean * count), count);
        Assert.True(score < Fit.Limit, $"{problem} at p = {problem.Coin?.Probability} by {estimates[0].Method} gives {estimates[0].Mean}, not {probability}.");
        return estimates[1];
    }

    public static void Averages(this Estimate estimate, double mean) => Agree.Scores([(estimate.Mean - mean) / (estimate.StandardError + 1e-12)]);

    /// <summary>Checks P(N &gt; n) at each n.</summary>
    public static void Outlasts(this FactoryProblem problem, long count, Func<long, double> tail, params long[] steps)
    {
        long[] flips = [.. problem.Prepare().Stream(Options(count)).Select(draw => draw.Flips)];
        Assert.All(steps, n => Assert.InRange(Fit.Score(tail(n), flips.Count(taken => taken > n), count), 0, Fit.Limit));
    }

    public static ExactSimException IsRefused(this FactoryProblem problem, params string[] parts) =>
        Agree.Refused(() => problem.Prepare().Summarize(Options(2000)), parts);
}
