using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Poisson variates with no set-up, for a rate that changes from draw to draw.</summary>
internal static class PoissonVariate
{
    public const double MaxRate = 1e18;

    /// <summary>Below this rate, arrivals are counted one by one.</summary>
    public const double RejectionFrom = 10;

    /// <summary>A draw for a rate from 0 to <see cref="MaxRate"/>, in bounded expected time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long Draw(double rate, ref RandomStream random)
    {
        if (rate < RejectionFrom)
        {
            long count = 0;
            for (double time = random.NextExponential(); time < rate; time += random.NextExponential())
            {
                count++;
            }

            return count;
        }

        if (!(rate <= MaxRate))
        {
            throw TooLarge(rate);
        }

        // The whole part of the rate is kept apart, so that counts beyond 2^53 keep their last digits.
        double whole = Math.Floor(rate), fraction = rate - whole;
        TransformedHat hat = Hat(rate);
        while (true)
        {
            double u = random.NextUniform() - 0.5, v = random.NextUniform(), step = Math.Floor(hat.Offset(u) + fraction);
            if (hat.IsSure(u, v) || (step >= -whole && Math.Log(v * hat.Height(u)) <= Saddlepoint.LogPoisson(whole + step, rate, step - fraction)))
            {
                return double.ConvertToIntegerNative<long>(whole) + double.ConvertToIntegerNative<long>(step);
            }
        }
    }

    /// <summary>The hat of Hörmann's (1993) PTRS, about the rate, on the scale of probabilities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TransformedHat Hat(double rate)
    {
        // His constants leave the hat up to 0.6% too low and the squeeze as much too high at some rates, so both have a margin here.
        double b = 0.931 + (2.53 * Math.Sqrt(rate));
        return new(-0.059 + (0.02483 * b), b, 0.43, 1.01 * (1.1239 + (1.1328 / (b - 3.4))), 0.98 * (0.9277 - (3.6224 / (b - 2))));
    }

    private static ExactSimException TooLarge(double rate) =>
        ExactSimException.Limit($"A Poisson count with rate {rate} is needed, but 64-bit counts allow rates up to {MaxRate}. Rescale the problem.");
}
