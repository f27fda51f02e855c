using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Gamma variates of rate 1 and any positive shape, by Marsaglia and Tsang (2000). It is cheap enough to make one for each draw.</summary>
/// <remarks>
/// A normal z proposes d (1 + t)^3, with t = z / √(9d). The logarithm of the chance to keep it is -3d times the integral
/// of s^3 / (1 + s) from 0 to t, so the chance is at least 1 - z^4 / (108 d min(1, 1 + t)). That squeeze tightens as the shape grows.
/// </remarks>
internal readonly struct GammaVariate
{
    private readonly double shape, d, c;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GammaVariate(double shape)
    {
        this.shape = shape;
        d = shape < 1 ? shape + (2.0 / 3) : shape - (1.0 / 3);
        c = (1.0 / 3) / Math.Sqrt(d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(ref RandomStream random)
    {
        double core = DrawCore(ref random);
        return shape < 1 ? core * Math.Exp(DrawLogFactor(ref random)) : core;
    }

    /// <summary>Below shape 1, Gamma(a) is Gamma(a + 1) U^(1/a). This is the first factor, and from shape 1 on the whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DrawCore(ref RandomStream random)
    {
        while (true)
        {
            double normal = random.NextNormal(), uniform = random.NextUniform(), square = normal * normal, t = c * normal, root = 1 + t;
            if (108 * d * uniform * double.MinNative(root, 1) > square * square || Keeps(d, t, uniform))
            {
                return d * root * (root * root);
            }
        }
    }

    /// <summary>The logarithm of the second factor, which itself underflows for small shapes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DrawLogFactor(ref RandomStream random) => shape < 1 ? -random.NextExponential() / shape : 0;

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static bool Keeps(double d, double t, double uniform)
    {
        // The closed form cancels for small t, which is all that large shapes see.
        double s = t * t, integral = Math.Abs(t) < 0.01
            ? s * s * (0.25 - (t / 5) + (s * ((1.0 / 6) - (t / 7) + (s * (0.125 - (t / 9) + (s / 10))))))
            : t - (0.5 * s) + (s * t / 3) - Math.Log(1 + t);
        return t > -1 && Math.Log(1 - uniform) < -3 * integral * d;
    }
}
