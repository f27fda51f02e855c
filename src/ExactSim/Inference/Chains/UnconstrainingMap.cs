using ExactSim.Numerics;

namespace ExactSim.Inference.Chains;

/// <summary>Maps a range onto all real numbers, by a logarithm if it has one end and by log odds if it has two.</summary>
internal readonly struct UnconstrainingMap(Interval range)
{
    private readonly bool hasLow = double.IsFinite(range.Low), hasHigh = double.IsFinite(range.High);

    public double ToFree(double x) => hasLow || hasHigh ? (hasLow ? Math.Log(x - range.Low) : 0) - (hasHigh ? Math.Log(range.High - x) : 0) : x;

    /// <summary>The point in the range. The logarithm of the map's slope, less a constant, is added to <paramref name="logSlope"/>.</summary>
    public double ToRange(double free, ref double logSlope)
    {
        if (hasLow && hasHigh)
        {
            // From the nearer end, which keeps the digits there.
            double odds = Math.Exp(-Math.Abs(free)), gap = range.Width * (odds / (1 + odds));
            logSlope -= Math.Abs(free) + (2 * Math.Log(1 + odds));
            return free < 0 ? range.Low + gap : range.High - gap;
        }

        logSlope += hasLow ? free : hasHigh ? -free : 0;
        return hasLow ? range.Low + Math.Exp(free) : hasHigh ? range.High - Math.Exp(-free) : free;
    }
}
