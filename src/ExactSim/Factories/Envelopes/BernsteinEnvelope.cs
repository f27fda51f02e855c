using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Envelopes;

/// <summary>The coefficients a(n, k) and b(n, k) of proposition 3.1, for k heads in n flips.</summary>
internal delegate (double Lower, double Upper) BernsteinEnvelope(long n, long k);

/// <summary>What algorithm 4 needs to know of envelopes.</summary>
internal static class EnvelopeMath
{
    /// <summary>How far rounding may take a coefficient outside [0, 1].</summary>
    public const double Rounding = 2e-15;

    /// <summary>Weights below this share of the largest cannot change a sum of doubles.</summary>
    private const double Negligible = 1e-20;

    public static bool IsInRange(this (double Lower, double Upper) pair) => pair.Lower >= -Rounding && pair.Upper <= 1 + Rounding;

    /// <summary>The first power of two in a range at which every coefficient lies in [0, 1], or null. By (12), all later ones then do.</summary>
    public static long? FirstInRange(this BernsteinEnvelope envelope, long least, long most)
    {
        for (long n = least; n <= most; n *= 2)
        {
            // Most failures show beside an end or on a coarse grid. That only saves time: an n is accepted after every k.
            if (envelope(n, 1).IsInRange() && envelope(n, n - 1).IsInRange() && Holds(n, Math.Max(1, n / 64)) && (n <= 64 || Holds(n, 1)))
            {
                return n;
            }
        }

        return null;

        bool Holds(long n, long stride)
        {
            long k = 0;
            while (k <= n && envelope(n, k).IsInRange())
            {
                k += stride;
            }

            return k > n;
        }
    }

    /// <summary>The right-hand sides of (12): the means of the coefficients for the first half of n flips, given k heads in all of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Lower, double Upper) MeanOfHalf(this BernsteinEnvelope envelope, long n, long k, CancellationToken cancellation)
    {
        long half = n / 2;
        (double lowerBase, double upperBase) = envelope(half, k / 2);
        double weight = 1, total = 0, lower = 0, upper = 0;

        // The hypergeometric weights are symmetric about k/2. Adding up differences from the middle keeps rounding far below the envelopes' gap.
        for (long i = k / 2; weight > Negligible; i--)
        {
            cancellation.ThrowIfCancellationRequested();
            (double a, double b) = envelope(half, i);
            (double mirrorA, double mirrorB) = envelope(half, k - i);
            double share = 2 * i == k ? weight / 2 : weight;
            total += 2 * share;
            lower += share * (a - lowerBase + (mirrorA - lowerBase));
            upper += share * (b - upperBase + (mirrorB - upperBase));
            weight *= (double)i * (half - k + i) / ((double)(half - i + 1) * (k - i + 1));
        }

        return (lowerBase + (lower / total), upperBase + (upper / total));
    }
}
