using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The normal law.</summary>
internal sealed class Normal(double mean, double sd) : Distribution
{
    public override double Mean => mean;

    public override double Draw(ref RandomStream random) => mean + (sd * random.NextNormal());
}
