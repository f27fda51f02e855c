using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// Whether and when a Brownian bridge that is reflected at zero first reaches a top: equations (21) and (22) of docs/cell-method.md.
/// Its start and its end are those of the free bridge that drives it.
/// </summary>
internal static class ReflectedBridge
{
    /// <summary>A bridge may last this share of the top's square. The bounds below rest on it.</summary>
    public const double LongestShare = 0.5;

    /// <summary>A term with a larger exponent than this is less than the smallest uniform variate, its polynomial included.</summary>
    private const double LastExponent = 55;

    /// <summary>A sum over the images of an excursion to the top is at most this many times its first term.</summary>
    private const double AllImages = 1.006;

    /// <summary>The logarithm of e to base 2; a double's bias; and an exponent at which exp(-x) has not yet underflowed.</summary>
    private const double Log2E = 1.4426950408889634, ExponentBias = 1023, LargestExponent = 700;

    /// <summary>exp(-x) is at least this share of its quick bound.</summary>
    private const double DecayShare = 0.94;

    /// <summary>The width of a double's exponent.</summary>
    private const int ExponentBits = 11;

    /// <summary>For several bridges, the masks of those for which <see cref="Reaches"/> may be true, and surely is. They differ for few.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (uint May, uint Surely) BoundReach<T>(T span, T localTime, T fromStart, T fromEnd, T h, T uniform)
        where T : struct, ILanes<T>
    {
        // The chance is at most the sum of those of the way down, the way up, and each excursion between them.
        T scale = 2.0 / h;
        T width = 0.5 * (span + fromStart + fromEnd - localTime);
        T farthest = span + width + width;
        T down = (span + fromStart + fromStart) * DecayBound(scale * fromStart * (span + fromStart));
        T up = (span + fromEnd + fromEnd) * DecayBound(scale * fromEnd * (span + fromEnd));
        T across = AllImages * farthest * DecayBound(scale * width * (span + width));
        T height = uniform * span;
        T isClear = height > (AllImages * (down + up)) + (scale * localTime * farthest * across);

        // It is at least that of either way alone, whose images alternate and shrink once they are a root of the time away.
        T isSure = (height < (DecayShare * T.Max(down, up)) - across) & (farthest * farthest > h);
        uint isBeyond = T.Bits(fromEnd <= 0);
        return ((T.Bits(isClear) ^ ((1u << T.Count) - 1)) | isBeyond, T.Bits(isSure) | isBeyond);
    }

    /// <summary>Whether it reaches the top, given its minimum.</summary>
    /// <param name="span">The free bridge's way down to its minimum and up to its end.</param>
    /// <param name="localTime">How far that minimum is below zero; 0 if it is not.</param>
    /// <param name="fromStart">The distance from the start to the top.</param>
    /// <param name="fromEnd">That from the reflected end, which is negative beyond the top.</param>
    /// <param name="h">The duration.</param>
    /// <param name="uniform">A uniform variate.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Reaches(double span, double localTime, double fromStart, double fromEnd, double h, double uniform) =>
        fromEnd <= 0 || (h > 0 && uniform < ChanceToReach(span, localTime, fromStart, fromEnd, h));

    /// <summary>When it first reaches the top, given that it does so before its local time passes a limit; and that local time.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static (double Time, double LocalTime) ReachTime(double start, double end, double top, double h, double mostLocalTime, ref RandomStream random)
    {
        // The proposal is a mixture: straight to the top; or by way of zero, with a local time that is uniform up to the end's shortfall, or beyond it.
        double shortfall = double.MaxNative(top - end, 0);
        double least = start + top + Math.Abs(top - end);
        double beyond = AllImages * Math.Exp(-2 * start * (least - start) / h);
        double within = beyond * 2 * shortfall * least / h;
        double straight = start > 0 ? 1 : 0;
        while (true)
        {
            double pick = random.NextUniform() * (straight + within + beyond);
            if (pick < straight)
            {
                if (Bridge.TryExitTime(top - start, Math.Abs(top - end), top, h, ref random, out double touch))
                {
                    return (touch, 0);
                }

                continue;
            }

            double localTime = pick < straight + within
                ? shortfall * random.NextUniform()
                : shortfall + ((Math.Sqrt((least * least) + (2 * h * random.NextExponential())) - least) / 2);
            double way = start + localTime + top;
            double time = ExcursionTime(way, Math.Abs(end + localTime - top), h, ref random);
            if (localTime > 0 && localTime < mostLocalTime && IsFirstArrival(way, localTime, top - start, top, time, random.NextUniform()))
            {
                return (time, localTime);
            }
        }
    }

    // At least exp(-x), and at most 6.2% more: a double's bits, read as a whole number, interpolate linearly between the powers of two.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T DecayBound<T>(T x)
        where T : struct, ILanes<T>
    {
        // In a sum between 2^11 and 2^12, the fraction's bits are those of the other term.
        T power = (1 << ExponentBits) + ExponentBias - (Log2E * T.Min(x, LargestExponent));
        return power << ExponentBits;
    }

    // The time of a touch, weighted by way²/time - 1. In h/time, the weight adds nothing, a squared normal or an exponential variate.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ExcursionTime(double way, double rest, double h, ref RandomStream random)
    {
        double touch = Bridge.TouchTime(way, rest, h, random.NextNormal(), random.NextUniform());
        double pick = random.NextUniform() * way * (way + rest);
        double normal = random.NextNormal();
        double extra = pick < h ? 2 * random.NextExponential() : pick < h + (way * rest) ? normal * normal : 0;
        return touch / (1 + (extra * touch / (way * way)));
    }

    // Equation (21). Lengths are in roots of the time.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double ChanceToReach(double span, double localTime, double fromStart, double fromEnd, double h)
    {
        double unit = 1 / Math.Sqrt(h);
        var images = new Images(unit * span, unit * (span + fromStart + fromEnd - localTime) / 2, unit * localTime, degree: 1);
        double first = 2 * unit * fromStart;
        double last = 2 * unit * fromEnd;
        return 1 - ((images.Sum(0) - images.Sum(first) - images.Sum(last) + images.Sum(first + last)) / (unit * span));
    }

    // Lays the uniform against equation (22) over its proposal.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static bool IsFirstArrival(double way, double localTime, double fromStart, double top, double time, double uniform)
    {
        double unit = 1 / Math.Sqrt(time);
        var images = new Images(unit * way, unit * top, unit * localTime, degree: 2);
        return uniform * AllImages * ((way * way / time) - 1) < images.Sum(0) - images.Sum(2 * unit * fromStart);
    }

    /// <summary>The sums that (21) and (22) share, over the Gaussian factor of their first image, which lies at <paramref name="nearest"/>.</summary>
    private readonly struct Images(double nearest, double width, double localTime, int degree)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double Sum(double shift)
        {
            double sum = 0;
            for (int n = 0; ; n++)
            {
                double offset = shift + (2 * n * width);
                double exponent = offset * (nearest + (offset / 2));
                if (!(exponent < LastExponent))
                {
                    return sum;
                }

                sum += Polynomial(n, nearest + offset) * (offset == 0 ? 1 : Math.Exp(-exponent));
            }
        }

        // Laguerre's polynomial of the local time, in which each power brings one more degree of Hermite's.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double Polynomial(int n, double z)
        {
            double previous = degree == 1 ? 1 : z;
            double hermite = degree == 1 ? z : (z * z) - 1;
            double coefficient = n + 1;
            double sum = coefficient * hermite;
            for (int k = 0; k < n && localTime > 0; k++)
            {
                double next = (z * hermite) - ((degree + k) * previous);
                previous = hermite;
                hermite = next;
                coefficient *= -2 * localTime * (n - k) / ((k + 1) * (k + 2));
                sum += coefficient * hermite;
            }

            return sum;
        }
    }
}
