using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// Whether, where and when a Brownian bridge leaves an interval. Each question is settled by comparing one exponential variate
/// with a series; a bound on the series' first term settles nearly all without calling exp. The equations are those of docs/cell-method.md.
/// </summary>
internal static class Bridge
{
    /// <summary>A term with a larger exponent than this, or below that size, is less than the smallest uniform variate.</summary>
    private const double LastExponent = 42, LastTerm = 1e-18;

    /// <summary>A double's bits, read as a whole number and scaled by the first, are its logarithm plus a constant, less at most the second.</summary>
    private const double LogPerBit = 0.6931471805599454 / (1L << 52), LogSlack = 0.061;

    /// <summary>For four bridges, the mask of those for which <see cref="ExitSide"/> is 0 by a wide margin, as most are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Four StaysInside(Four startToHigh, Four endToHigh, Four startToLow, Four endToLow, Four h, Four exponential)
    {
        Four scale = Vector256.Create(2.0) / h;
        Four high = (startToHigh * endToHigh * scale) - exponential;
        Four low = (startToLow * endToLow * scale) - exponential;
        Four near = Vector256.MaxNative(Vector256.MinNative(high, low), default);
        Four far = Vector256.MaxNative(high, low);

        // One term of exp(near) - 1, and three of exp(far) - 1.
        var six = Vector256.Create(6.0);
        return Vector256.GreaterThan(near * far * (six + (far * (Vector256.Create(3.0) + far))), six);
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
        return (exponential + logRatio) * s < 2 * width * (width - a) || Math.Exp(-exponential) > OtherWallFirst(a, width, s);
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

    /// <summary>The same for four bridges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Four TouchTime(Four a, Four b, Four h, Four normal, Four uniform)
    {
        Four p = normal * normal * h / (a + a);
        Four root = b + p + Vector256.Sqrt(p * (p + b + b));
        Four isLate = Vector256.GreaterThan(uniform * (root + b), root);
        Four scaled = Vector256.ConditionalSelect(isLate, a * root, a);
        return h * (scaled / (scaled + Vector256.ConditionalSelect(isLate, b * b, root)));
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

    // Equation (15). Images n and -n are taken together, since they cancel when the start is near the wall.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double OtherWallFirst(double a, double width, double s)
    {
        double sum = 0;
        for (double shift = width; ; shift += width)
        {
            double lead = Math.Exp(-2 * shift * (shift - a) / s);
            double change = Elementary.ExpM1(-4 * shift * a / s);
            double term = lead * ((-2 * shift / a * change) - 2 - change);
            sum += term;
            if (!(Math.Abs(term) > LastTerm))
            {
                return sum;
            }
        }
    }
}
