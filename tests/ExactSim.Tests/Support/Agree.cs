using ExactSim.Benchmarks;

namespace ExactSim.Tests;

/// <summary>Statistical assertions. Each has a false-alarm rate of about 7e-6, and is run with a fixed seed.</summary>
internal static class Agree
{
    public static void Scores(IEnumerable<double> scores) => Assert.All(scores, score => Assert.InRange(score, -Reference.Agreement, Reference.Agreement));

    public static void Share(double probability, long seen, long count) =>
        Scores([(seen - (count * probability)) / Math.Sqrt(Math.Max(count * probability * (1 - probability), 1e-9))]);

    public static void Mean(double expected, IReadOnlyCollection<double> values)
    {
        double mean = values.Average(), variance = values.Sum(value => (value - mean) * (value - mean)) / (values.Count - 1);
        Scores([(mean - expected) / Math.Sqrt(variance / values.Count)]);
    }

    /// <summary>Kolmogorov and Smirnov's test.</summary>
    public static void Law(Func<double, double> cdf, IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        double gap = sorted.Select((value, i) => Math.Abs(cdf(value) - ((i + 0.5) / sorted.Length))).Max() + (0.5 / sorted.Length);
        Assert.InRange(gap * Math.Sqrt(sorted.Length), 0, 2.5);
    }

    /// <summary>The action is refused, with a message that has all these parts.</summary>
    public static ExactSimException Refused(Action action, params string[] parts)
    {
        ExactSimException refusal = Assert.Throws<ExactSimException>(action);
        Assert.All(parts, part => Assert.Contains(part, refusal.Message, StringComparison.Ordinal));
        return refusal;
    }
}
