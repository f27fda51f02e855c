using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The gamma law, by Marsaglia and Tsang (2000).</summary>
internal sealed class Gamma(double shape, double rate) : Distribution
{
    private readonly double d = (shape < 1 ? shape + 1 : shape) - (1.0 / 3);

    public override double Mean => shape / rate;

    public override double Draw(ref RandomStream random)
    {
        double c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double normal = random.NextNormal(), root = 1 + (c * normal), cube = root * root * root;
            if (root > 0 && -random.NextExponential() < (0.5 * normal * normal) + (d * (1 - cube + Math.Log(cube))))
            {
                // Below shape 1, Gamma(a) is Gamma(a + 1) U^(1/a).
                return d * cube / rate * (shape < 1 ? Math.Exp(-random.NextExponential() / shape) : 1);
            }
        }
    }
}
