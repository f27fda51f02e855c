using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Statistics;

namespace ExactSim.Copulas;

/// <summary>The law of one coordinate, as its quantile function.</summary>
/// <param name="Identity">All that decides it, for the problem's fingerprint.</param>
/// <param name="Quantile">The value whose tails these are.</param>
internal sealed record Margin(object Identity, Func<Tails, double> Quantile)
{
    /// <summary>Strictly between 0 and 1, as every uniform of ours is.</summary>
    public static Margin Uniform { get; } = new(nameof(Uniform), tails => Math.Clamp(tails.Lower, double.Epsilon, Math.BitDecrement(1)));

    /// <summary>Each of a column's values, with equal chance.</summary>
    public static Margin Empirical(SampleColumn column)
    {
        double[] sorted = column.Values.Sorted();
        return new(sorted, tails => sorted[Math.Min((int)(tails.Lower * sorted.Length), sorted.Length - 1)]);
    }

    /// <summary>
    /// A law's own quantile may be a search that takes a thousand times as long as a draw, so each tail gets a table. A piece is judged
    /// at its nodes and ends. Nothing can hide between them, since a quantile is monotone and those of the catalogue have one kink at most:
    /// a step or a kink shifts all values beyond it. A law that users could write would need more.
    /// </summary>
    public static Margin Of(Distribution law)
    {
        bool isDiscrete = law is DiscreteDistribution;
        BinadeTable lower = isDiscrete ? BinadeTable.OfSteps(law.Quantile, law.Cdf, isRising: true) : BinadeTable.OfSmooth(law.Quantile);
        BinadeTable upper = isDiscrete ? BinadeTable.OfSteps(law.UpperQuantile, law.Survival, isRising: false) : BinadeTable.OfSmooth(law.UpperQuantile);
        return new(law.Expression, tails =>
            Math.Min(tails.Lower, tails.Upper) >= 0.5 ? law.Quantile(0.5) : tails.Lower < tails.Upper ? lower.At(tails.Lower) : upper.At(tails.Upper));
    }
}
