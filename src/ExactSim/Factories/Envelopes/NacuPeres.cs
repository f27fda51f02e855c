using ExactSim.Factories.Schemes;
using ExactSim.Numerics;

namespace ExactSim.Factories.Envelopes;

/// <summary>The envelopes of Nacu and Peres (2005) for min(2p, 1 - 2 epsilon), where epsilon is below 1/8.</summary>
internal static class NacuPeres
{
    public const double MinEpsilon = 1e-4, MaxEpsilon = 0.125;

    /// <summary>The largest epsilon that is taken where there is a choice.</summary>
    public const double WidestEpsilon = 0.12;

    public static BernsteinEnvelope Envelopes(double epsilon)
    {
        double rate = 2 * epsilon * epsilon, c1 = (2 + Math.Sqrt(2)) / epsilon, c2 = -72 / Elementary.ExpM1(-rate);
        return (n, k) =>
        {
            double x = (double)k / n, lower = Math.Min(2 * x, 1 - (2 * epsilon));
            double fading = rate * n < 700 ? c2 * Math.Max(0, x - (1.0 / 9)) * Math.Exp(-rate * n) : 0;
            return (lower, lower + (c1 * Math.Max(0, x - 0.5 + (3 * epsilon)) * Math.Sqrt(2.0 / n)) + fading);
        };
    }

    /// <summary>The factory that doubles this coin, by default the user's.</summary>
    public static EnvelopeFactory Create(double epsilon, Factory? input = null)
    {
        BernsteinEnvelope envelope = Envelopes(epsilon);
        long start = 1;
        while (envelope(start, start).Upper > 1)
        {
            start *= 2;
        }

        return new EnvelopeFactory(FactoryMethod.NacuPeres, envelope, start, input ?? InputCoin.First);
    }
}
