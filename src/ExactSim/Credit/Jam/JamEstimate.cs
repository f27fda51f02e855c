using System.Diagnostics.CodeAnalysis;
using ExactSim.Statistics;

namespace ExactSim.Credit;

/// <summary>
/// An estimate from weighted trials. Its moments are those of the statistic times the weight, and merge as any mean's do.
/// The three further columns add up over shards, and give the effective count.
/// </summary>
public sealed record JamEstimate : Estimate
{
    /// <summary>Two sums of the same weights differ by no more than this share.</summary>
    private const double Rounding = 1e-12;

    [SetsRequiredMembers]
    internal JamEstimate(Estimate plain, WeightSums weights)
        : base(plain) => (NonzeroCount, WeightSum, WeightSquareSum) = weights;

    /// <summary>The number of trials on which the statistic was not zero. Only their weights matter.</summary>
    public long NonzeroCount { get; init; }

    /// <summary>The sum of those trials' weights.</summary>
    public double WeightSum { get; init; }

    /// <summary>The sum of their squares.</summary>
    public double WeightSquareSum { get; init; }

    internal WeightSums Weights => new(NonzeroCount, WeightSum, WeightSquareSum);

    /// <summary>Completes the estimate of a run or of merged shards, from that of the weighted values as a plain mean.</summary>
    internal static JamEstimate From(Estimate plain, WeightSums weights)
    {
        // Student's interval knows nothing of an outcome that no trial had. Wilson's is the best at hand, though it takes the weights for equal.
        (double low, double high) = (plain.ConfidenceLow, plain.ConfidenceHigh);
        if (weights.Count == 0)
        {
            low = 0;
            high = ConfidenceInterval.ForProbability(0, plain.Count, plain.Confidence).High;
        }
        else if (WasAlwaysOne(plain, weights) && low > 0)
        {
            low *= ConfidenceInterval.ForProbability(1, plain.Count, plain.Confidence).Low;
        }

        return new JamEstimate(plain, weights) { EffectiveCount = plain.Count * weights.Efficiency, ConfidenceLow = low, ConfidenceHigh = high };
    }

    // Told from the columns alone, so that merged shards have the interval of the single run.
    private static bool WasAlwaysOne(Estimate plain, WeightSums weights) =>
        weights.Count == plain.Count && Math.Abs((plain.Mean * plain.Count) - weights.Sum) <= Rounding * weights.Sum;
}

/// <summary>The weights of the trials on which a statistic was not zero.</summary>
internal readonly record struct WeightSums(long Count, double Sum, double SquareSum)
{
    /// <summary>Kish's effective count of these trials, as a share of them.</summary>
    public double Efficiency => this switch
    {
        { Count: 0 } => 1,
        { SquareSum: > 0 } => Math.Min(1, Sum / Count * (Sum / SquareSum)),
        _ => 0,
    };

    public static WeightSums operator +(WeightSums a, WeightSums b) => new(a.Count + b.Count, a.Sum + b.Sum, a.SquareSum + b.SquareSum);
}
