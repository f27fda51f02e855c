using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>
/// A law given that its value lies in a window. It is made from a few values of the density, each relative to that at the window's likeliest point,
/// so neither the cost nor the accuracy depends on how little probability the window holds. Threads may share it.
/// </summary>
internal abstract class Truncation(double low, double high)
{
    /// <summary>The window's lower end, within the law's range.</summary>
    public double Low => low;

    public double High => high;

    /// <summary>The logarithm of the window's probability. The first call integrates the density.</summary>
    public abstract double LogChance { get; }

    /// <summary>An exact draw, in a bounded expected time.</summary>
    public abstract double Draw(ref RandomStream random);

    /// <summary>The least value that has these tails, neither of them below 1e-16.</summary>
    public abstract double Quantile(Tails tails);
}
