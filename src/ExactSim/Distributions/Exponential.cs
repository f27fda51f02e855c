using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The exponential law.</summary>
internal sealed class Exponential(double rate) : Distribution
{
    public override double Mean => 1 / rate;

    public override double Draw(ref RandomStream random) => random.NextExponential() / rate;
}
