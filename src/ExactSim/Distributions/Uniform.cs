using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The uniform law.</summary>
internal sealed class Uniform(double low, double high) : Distribution
{
    public override double Mean => (0.5 * low) + (0.5 * high);

    public override double Draw(ref RandomStream random) => low + ((high - low) * random.NextUniform());
}
