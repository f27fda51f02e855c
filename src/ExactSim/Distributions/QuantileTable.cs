using ExactSim.Numerics;

namespace ExactSim.Distributions;

/// <summary>
/// A law's own quantile may be a search that takes a thousand times as long as a draw, so each tail gets a table. A piece is judged
/// at its nodes and ends. Nothing can hide between them, since a quantile is monotone and those of the catalogue have one kink at most:
/// a step or a kink shifts all values beyond it. A law that users could write would need more.
/// </summary>
internal sealed class QuantileTable(BinadeTable lower, BinadeTable upper, Func<double> median)
{
    public static QuantileTable Of(Distribution law) => law is DiscreteDistribution
        ? new(
            BinadeTable.OfSteps(law.Quantile, law.Cdf, isRising: true),
            BinadeTable.OfSteps(law.UpperQuantile, law.Survival, isRising: false),
            () => law.Quantile(0.5))
        : OfSmooth(law.Quantile, law.UpperQuantile);

    public static QuantileTable OfSmooth(Func<double, double> quantile, Func<double, double> upperQuantile) =>
        new(BinadeTable.OfSmooth(quantile), BinadeTable.OfSmooth(upperQuantile), () => quantile(0.5));

    /// <summary>The value whose tails these are.</summary>
    public double At(Tails tails) =>
        Math.Min(tails.Lower, tails.Upper) >= 0.5 ? median() : tails.Lower < tails.Upper ? lower.At(tails.Lower) : upper.At(tails.Upper);
}
