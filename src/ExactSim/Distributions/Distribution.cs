using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>A law of one real number, with checked parameters. It is immutable.</summary>
internal abstract class Distribution
{
    public abstract double Mean { get; }

    public abstract double Draw(ref RandomStream random);
}
