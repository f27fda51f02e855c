using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ExactSim.Numerics;

/// <summary>What interval arithmetic could not rule out while it bounded a function over a box.</summary>
[Flags]
internal enum Doubts
{
    None = 0,

    /// <summary>The function may have no value somewhere in the box. The bounds hold where it has one.</summary>
    Undefined = 1,

    /// <summary>A comparison or a step changes within the box, so the function may jump there.</summary>
    Switch = 2,
}

/// <summary>A closed interval of reals. Every operation rounds outward, and results that are exact stay exact.</summary>
internal readonly record struct Interval(double Low, double High, Doubts Doubts = Doubts.None)
{
    /// <summary>Below this size a product's rounding error may itself underflow.</summary>
    private const double Tiny = 1e-290;

    // Adding zero turns -0 into +0, so that dividing by an end or a width keeps its sign.
    public double Low { get; } = Low + 0.0;

    public double High { get; } = High + 0.0;

    public static Interval Whole => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>No value at all. Any bounds would hold; zero widens a hull least.</summary>
    public static Interval Nowhere => new(0, 0, Doubts.Undefined);

    public double Width => High - Low;

    public double Middle => (0.5 * Low) + (0.5 * High);

    public double Magnitude => Math.Max(Math.Abs(Low), Math.Abs(High));

    /// <summary>Certainly defined and finite.</summary>
    public bool IsBounded => (Doubts & Doubts.Undefined) == 0 && double.IsFinite(Low) && double.IsFinite(High);

    public static implicit operator Interval(double value) => double.IsNaN(value) ? Nowhere : new(value, value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval operator -(Interval a) => new(-a.High, -a.Low, a.Doubts);

    public static Interval operator +(Interval a, Interval b) => Sum(a.Low, a.High, b.Low, b.High, a.Doubts | b.Doubts);

    public static Interval operator -(Interval a, Interval b) => Sum(a.Low, a.High, -b.High, -b.Low, a.Doubts | b.Doubts);

    public static Interval operator *(Interval a, Interval b) => Product(a.Low, a.High, b.Low, b.High, a.Doubts | b.Doubts);

    public static Interval operator /(Interval a, Interval b)
    {
        Doubts doubts = a.Doubts | b.Doubts;
        if (b.Contains(0))
        {
            return Whole.With(doubts | Doubts.Undefined);
        }

        if (b.High < 0)
        {
            (a, b) = (-a, -b);
        }

        return new(QuotientDown(a.Low, a.Low >= 0 ? b.High : b.Low), -QuotientDown(-a.High, a.High >= 0 ? b.Low : b.High), doubts);
    }

    /// <summary>The interval between two numbers in either order.</summary>
    public static Interval Between(double a, double b) => new(Math.Min(a, b), Math.Max(a, b));

    public bool Contains(double value) => Low <= value && value <= High;

    public Interval With(Doubts doubts) => new(Low, High, Doubts | doubts);

    public Interval Hull(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High), Doubts | other.Doubts);

    /// <summary>Cuts the interval back to a range that the value is known to lie in.</summary>
    public Interval Within(double low, double high) => new(Math.Min(Math.Max(Low, low), high), Math.Max(Math.Min(High, high), low), Doubts);

    /// <summary>Widens each end by at least this many units in the last place. An exact zero stays.</summary>
    public Interval Widen(int ulps)
    {
        double share = ulps * 2.3e-16;
        return new(Lower(Low, share), -Lower(-High, share), Doubts);

        static double Lower(double value, double share) => value switch
        {
            0 => 0,
            double.PositiveInfinity => double.MaxValue,
            _ => Math.BitDecrement(value - (Math.Abs(value) * share)),
        };
    }

    // The operands come as numbers, which travel in registers. Both ends are worked out at once, the upper as the lower of the negated sum.
    // Knuth's two-sum gives the rounding error exactly, and so the direction in which a sum was rounded.
    private static Interval Sum(double aLow, double aHigh, double bLow, double bHigh, Doubts doubts)
    {
        Pair a = Vector128.Create(aLow, -aHigh), b = Vector128.Create(bLow, -bHigh);
        Pair sum = a + b, part = sum - a;
        Pair down = Lowered(sum, a - (sum - part) + (b - part));
        Pair overflow = Vector128.ConditionalSelect(
            Vector128.GreaterThan(sum, Pair.Zero), Vector128.Create(double.MaxValue), Vector128.Create(double.NegativeInfinity));
        down = Vector128.ConditionalSelect(Vector128.LessThanOrEqual(Vector128.Abs(sum), Vector128.Create(double.MaxValue)), down, overflow);
        return new(down[0], -down[1], doubts);
    }

    // The least of the products of the ends, and of their negatives. Only one that underflows or is not finite needs more care.
    private static Interval Product(double aLow, double aHigh, double bLow, double bHigh, Doubts doubts)
    {
        Pair first = Vector128.Create(aLow, -aLow), second = Vector128.Create(aHigh, -aHigh);
        Pair a = Vector128.Create(aLow, aHigh), low = Vector128.Create(bLow), high = Vector128.Create(bHigh);
        if (!Vector128.EqualsAll((IsPlain(a, low) & IsPlain(a, high)).AsInt64(), Vector128<long>.AllBitsSet))
        {
            return ExtremeProduct(new(aLow, aHigh, doubts), new(bLow, bHigh));
        }

        Pair least = Vector128.MinNative(Vector128.MinNative(Down(first, low), Down(first, high)), Vector128.MinNative(Down(second, low), Down(second, high)));
        return new(least[0], -least[1], doubts);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Pair Down(Pair a, Pair b) => Lowered(a * b, Vector128.FusedMultiplyAdd(a, b, -(a * b)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Pair IsPlain(Pair a, Pair b)
        {
            Pair size = Vector128.Abs(a * b);
            Pair hasExactError = Vector128.GreaterThan(size, Vector128.Create(Tiny)) | Vector128.Equals(a, Pair.Zero) | Vector128.Equals(b, Pair.Zero);
            return hasExactError & Vector128.LessThanOrEqual(size, Vector128.Create(double.MaxValue));
        }
    }

    // The next double below each result whose error is not known to be at least zero. No branch could foresee which those are.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pair Lowered(Pair rounded, Pair error)
    {
        Vector128<long> towardLess = Vector128.GreaterThan(rounded, Pair.Zero).AsInt64() | Vector128<long>.One;
        return (rounded.AsInt64() + Vector128.AndNot(towardLess, Vector128.GreaterThanOrEqual(error, Pair.Zero).AsInt64())).AsDouble();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Interval ExtremeProduct(Interval a, Interval b)
    {
        if (a.High <= 0)
        {
            (a, b) = (-a, -b);
        }

        (double low, double high) = a.Low >= 0
            ? (ProductDown(b.Low >= 0 ? a.Low : a.High, b.Low), ProductUp(b.High >= 0 ? a.High : a.Low, b.High))
            : (Math.Min(ProductDown(a.Low, b.High), ProductDown(a.High, b.Low)), Math.Max(ProductUp(a.Low, b.Low), ProductUp(a.High, b.High)));
        return new(low, high, a.Doubts | b.Doubts);
    }

    private static double ProductUp(double a, double b) => -ProductDown(-a, b);

    private static double ProductDown(double a, double b)
    {
        if (a == 0 || b == 0)
        {
            return 0;
        }

        double product = a * b;
        return RoundDown(product, Math.Abs(product) > Tiny && Math.FusedMultiplyAdd(a, b, -product) >= 0);
    }

    private static double QuotientDown(double a, double positive)
    {
        if (a == 0)
        {
            return 0;
        }

        double quotient = a / positive;
        return RoundDown(quotient, Math.Abs(a) > Tiny && Math.FusedMultiplyAdd(-quotient, positive, a) >= 0);
    }

    // A positive result that underflowed to zero is still not below zero.
    private static double RoundDown(double rounded, bool isNotAbove) =>
        double.IsNaN(rounded) ? double.NegativeInfinity
        : isNotAbove || (rounded == 0 && !double.IsNegative(rounded)) ? rounded
        : Math.BitDecrement(rounded);
}
