using System.Diagnostics.CodeAnalysis;
using ExactSim.Statistics;

namespace ExactSim.Credit;

/// <summary>
/// A value at risk or an expected shortfall. It is no mean, so it has no <see cref="Estimate.Problem"/> and does not merge:
/// merge the shards' distributions, and measure the result.
/// </summary>
public sealed record TailEstimate : Estimate
{
    [SetsRequiredMembers]
    internal TailEstimate(Estimate plain, double quantile)
        : base(plain) => Quantile = quantile;

    /// <summary>The level, such as 0.99.</summary>
    public double Quantile { get; }
}
