using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// Whether, where and when a Brownian bridge leaves an interval. Each question is settled by comparing one exponential variate
/// with a series; a bound on the series' first term settles nearly all without calling exp. The equations are those of docs/cell-method.md.
/// </summary>
internal static class Bridge
{
    /// <summary>A term with a larger exponent than this is less than the smallest uniform variate; the second allows for a factor beside it.</summary>
    private const double LastExponent = 42, LastImage = 52;

    /// <summary>A double's bits, read as a whole number and scaled by the first, are its logarithm plus a constant, less at most the second.</summary>
    private const double LogPerBit = 0.6931471805599454 / (1L << 52), LogSlack = 0.061;

    /// <summary>Of several bridges with these margins, as in <see cref="ExitSide"/>, the mask of those that stay inside by a wide one, as most do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T StaysInside<T>(T high, T low)
        where T : struct, ILanes<T>
    {
        T near = T.Max(T.Min(high, low), 0);
        T far = T.Max(high, low);

        // Two terms of exp(near) - 1, and three of exp(far) - 1.
        return near * (near + 2) * far * T.MultiplyAdd(far, far + 3, 6) > 12;
    }

    /// <summary>
    /// The side through which a bridge of duration h first leaves: 1 above, -1 below, or 0 if it stays inside.
    /// The distances are from the walls, and negative beyond them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ExitSide(double startToHigh, double endToHigh, double startToLow, double endToLow, double h, double exponential)
    {
        // The margins compare the chance of touching each wall alone, equation (12), with the uniform exp(-exponential).
        double scale = 2 / h;
        double high = (startToHigh * endToHigh * scale) - exponential;
        double low = (startToLow * endToLow * scale) - exponential;

        // With one margin negative, the uniform is below the likelier wall's chance and above the other's.
        // With both positive, it is above both chances together if (exp(high) - 1)(exp(low) - 1) > 1, which the first terms of exp often show.
        return high * low < 0 ? (2 * Branchless.One(high < 0)) - 1
            : high > 0 && high * low > 1 ? 0
            : high < low ? Settle(startToHigh, endToHigh, startToLow, endToLow, h, exponential)
            : -Settle(startToLow, endToLow, startToHigh, endToHigh, h, exponential);
    }

    /// <summary>
    /// When the bridge leaves, given that it does so through a wall at distance <paramref name="a"/> from its start and
    /// <paramref name="b"/> from its end. The other wall is <paramref name="width"/> away from that one, and h is at most width².
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ExitTime(double a, double b, double width, double h, ref RandomStream random)
    {
        while (true)
        {
            if (TryExitTime(a, b, width, h, ref random, out double time))
            {
                return time;
            }
        }
    }

    /// <summary>Draws when the bridge first touches that wall as if it stood alone, and says whether the other wall was not touched before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryExitTime(double a, double b, double width, double h, ref RandomStream random, out double time)
    {
        (ulong first, ulong second, ulong third) = random.NextThree();
        double exponential = random.ToExponential(first);
        time = TouchTime(a, b, h, random.ToNormal(second), RandomStream.ToUniform(third));
        return IsFirstTouch(a, width, time, exponential);
    }

    /// <summary>Whether a touch at the time s came before any of the other wall, equation (15).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsFirstTouch(double a, double width, double s, double exponential)
    {
        // The other wall came first with probability at most (2 width - a)/a times exp(-2 width (width - a)/s).
        double logRatio = ((BitConverter.DoubleToInt64Bits((2 * width) - a) - BitConverter.DoubleToInt64Bits(a)) * LogPerBit) + LogSlack;
        return (exponential + logRatio) * s < 2 * width * (width - a) || CameFirst(a, width, s, Math.Exp(-exponential));
    }

    /// <summary>The same by the series, for a uniform variate. Images n and -n are taken together, since they cancel when the start is near the wall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static bool CameFirst(double a, double width, double s, double uniform)
    {
        // The time is at most width², so no term is negative. The factor beside each exponential is of the order of its exponent.
        double scale = 2 / s;
        for (double shift = width; uniform > 0; shift += width)
        {
            double exponent = scale * shift * (shift - a);
            double mirrored = 2 * scale * shift * a;
            if (!(exponent < LastImage))
            {
                return true;
            }

            double change = mirrored < LastExponent ? Elementary.ExpM1(-mirrored) : -1;
            uniform -= Math.Exp(-exponent) * ((-2 * shift / a * change) - 2 - change);
        }

        return false;
    }

    /// <summary>The same for several bridges, by its quick bound alone, from a lower bound on the uniform variate exp(-exponential).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T IsSurelyFirstTouch<T>(T a, T width, T s, T uniform)
        where T : struct, ILanes<T>
    {
        // The high half of the difference of the bits is put in the low half of 2^52, which makes a double of it.
        const double Whole = 1L << 52;
        T rest = width - a;
        T difference = ((T.SubtractWords(width + rest, a * uniform) >>> 32) | Whole) - Whole;
        return T.MultiplyAdd(difference, LogPerBit * (1L << 32), LogSlack) * s < (width + width) * rest;
    }

    /// <summary>When a bridge first touches a lone wall, given that it does: equation (14), multiplied through by b, which may be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double TouchTime(double a, double b, double h, double normal, double uniform)
    {
        double root = InverseGaussianRoots.Root(b, normal * normal * h / (2 * a));
        bool isLate = InverseGaussianRoots.PicksLarger(root, b, uniform);
        double scaled = Branchless.Select(isLate, a * root, a);
        return h * (scaled / (scaled + Branchless.Select(isLate, b * b, root)));
    }

    /// <summary>The same for several bridges, multiplied through by a too, which saves a division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T TouchTime<T>(T a, T b, T h, T normal, T uniform)
        where T : struct, ILanes<T>
    {
        T product = a * b;
        T p = normal * normal * h * 0.5;
        T sum = product + p;
        T root = sum + T.Sqrt(p * (sum + product));
        T isLate = uniform * (root + product) > root;
        T near = a * a;
        return h * (T.Select(isLate, root, near) / (root + T.Select(isLate, b * b, near)));
    }

    // Lays the uniform against the chance of the far wall first, then against that of the near wall first.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Settle(double startToNear, double endToNear, double startToFar, double endToFar, double h, double exponential)
    {
        // As in StaysInside, with four terms of exp(margin) - 1 for the far wall.
        double nearMargin = (2 * startToNear * endToNear / h) - exponential;
        double farMargin = (2 * startToFar * endToFar / h) - exponential;
        if (nearMargin > 0 && nearMargin * farMargin * (24 + (farMargin * (12 + (farMargin * (4 + farMargin))))) > 24)
        {
            return 0;
        }

        double uniform = Math.Exp(-exponential);
        double width = startToNear + startToFar;
        double far = FirstThrough(startToFar, endToFar, width, h);
        return uniform < far ? -1 : endToNear <= 0 || uniform < far + FirstThrough(startToNear, endToNear, width, h) ? 1 : 0;
    }

    // Equation (13), by the method of images. The terms alternate and shrink, and are summed until they no longer count.
    private static double FirstThrough(double a, double b, double width, double h)
    {
        double sum = 0;
        for (double shift = 0; ; shift += width)
        {
            double plus = 2 * (shift + a) * (shift + b) / h;
            double minus = 2 * (shift + width) * (shift + width - a + b) / h;
            if (!(plus < LastExponent))
            {
                return sum;
            }

            sum += Math.Exp(-plus) - (minus < LastExponent ? Math.Exp(-minus) : 0);
        }
    }
}
