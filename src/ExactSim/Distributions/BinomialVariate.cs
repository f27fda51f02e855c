using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Binomial variates with no set-up, for parameters that change from draw to draw.</summary>
internal static class BinomialVariate
{
    /// <summary>Below this mean, the waits between successes are added up.</summary>
    public const double RejectionFrom = 10;

    /// <summary>A draw for a p up to one half, in bounded expected time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long Draw(long n, double p, ref RandomStream random)
    {
        if (n * p < RejectionFrom)
        {
            double hazard = Math.Abs(Elementary.Log1P(-p));
            for (long count = 0; ; count++)
            {
                double failures = random.NextExponential() / hazard;
                if (failures >= n)
                {
                    return count;
                }

                n -= (long)failures + 1;
            }
        }

        var shape = new BinomialShape(n, p);
        TransformedHat hat = Hat(n, p);
        while (true)
        {
            double u = random.NextUniform() - 0.5, v = random.NextUniform();
            long step = (long)Math.Floor(hat.Offset(u) + shape.MeanOffset);
            if (hat.IsSure(u, v) || (step >= -shape.Mode && step <= n - shape.Mode && Math.Log(v * hat.Height(u)) <= shape.LogRatio(step)))
            {
                return shape.Mode + step;
            }
        }
    }

    /// <summary>The hat of Hörmann's (1993) BTRS, about the mean, on the scale where the mode has height 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TransformedHat Hat(long n, double p)
    {
        double sd = Math.Sqrt(n * p * (1 - p)), b = 1.15 + (2.53 * sd);
        return new(-0.0873 + (0.0248 * b) + (0.01 * p), b, 0.5, (2.83 + (5.1 / b)) * sd, 0.92 - (4.2 / b));
    }
}
