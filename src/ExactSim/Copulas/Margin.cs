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

    public static Margin Of(Distribution law) => new(law.Expression, QuantileTable.Of(law).At);
}
