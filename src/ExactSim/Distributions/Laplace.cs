using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The Laplace law: an exponential with a fair sign.</summary>
internal sealed class Laplace(double location, double scale) : Distribution
{
    public override double Mean => location;

    public override double Draw(ref RandomStream random) => location + Math.CopySign(scale * random.NextExponential(), (long)random.NextBits());
}
