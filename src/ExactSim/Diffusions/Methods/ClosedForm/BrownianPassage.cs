using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Passage times of a unit Brownian motion with a constant drift, where nothing can interrupt it.</summary>
/// <param name="radius">The distance to each of two levels.</param>
/// <param name="drift">The drift, upward.</param>
internal sealed class BrownianPassage(double radius, double drift)
{
    /// <summary>In units of the radius squared, the time at which the density's two series converge equally fast.</summary>
    private const double Seam = 2 / Math.PI;

    /// <summary>The density's second term is at most 3 exp(-2 pi) of the first, so a uniform below this is accepted unseen.</summary>
    private const double Squeeze = 0.9943;

    private readonly double speed = Math.Abs(drift * radius);
    private readonly double decay = Decay(drift * radius);
    private readonly double upward = Elementary.Logistic(2 * drift * radius);
    private readonly double lateShare = LateShare(Math.Abs(drift * radius));

    /// <summary>To a lone level: inverse Gaussian with mean distance/speed and shape distance². The speed may be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToOneLevel(double distance, double speed, ref RandomStream random)
    {
        double normal = random.NextNormal();
        double root = InverseGaussianRoots.Root(speed, normal * normal / (2 * distance));
        bool isLarger = InverseGaussianRoots.PicksLarger(root, speed, random.NextUniform());
        return Branchless.Select(isLarger, distance * (root / speed) / speed, distance / root);
    }

    /// <summary>
    /// From midway between the two levels, where the side and the time are independent. The time is drawn by the series method: the first term of
    /// its density is that of one level before the seam and exponential after it, and the later terms alternate and shrink.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Time, bool IsUpward) FromMidway(ref RandomStream random)
    {
        while (true)
        {
            bool isLate = random.NextUniform() < lateShare;
            double time = isLate ? Seam + (random.NextExponential() / decay) : ToOneLevel(1, speed, ref random);
            if (isLate != time >= Seam)
            {
                continue;
            }

            double uniform = random.NextUniform();
            if (uniform < Squeeze || uniform < Share(isLate ? Math.PI * Math.PI * time / 2 : 2 / time))
            {
                return (time * radius * radius, random.NextUniform() < upward);
            }
        }
    }

    private static double Decay(double speed) => ((Math.PI * Math.PI / 4) + (speed * speed)) / 2;

    private static double LateShare(double speed) => 1 / (1 + (4 / Math.PI * Decay(speed) * Math.Exp((Decay(speed) * Seam) - speed)));

    // The density over its first term. The rate is at least pi, so the fifth term is below 1e-26.
    private static double Share(double rate) => 1 - (3 * Math.Exp(-2 * rate)) + (5 * Math.Exp(-6 * rate)) - (7 * Math.Exp(-12 * rate));
}
