using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>Functions of <see cref="ILanes{T}"/>. The ratios keep their digits near zero, where each is 1.</summary>
internal static class LaneMath
{
    public const double LargestAngle = 1e12;

    /// <summary>What <see cref="Math.PI"/> lacks of π.</summary>
    private const double PiLow = 1.2246467991473532e-16;

    /// <summary>sin(x + shift π), to an absolute error of about 4e-16 for an angle of up to <see cref="LargestAngle"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sin<T>(T x, T shift)
        where T : struct, ILanes<T> => SinOfReduced(Reduced(x, shift));

    /// <summary>The angle of up to π / 2 in size that has the same sine as x + shift π.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Reduced<T>(T x, T shift)
        where T : struct, ILanes<T>
    {
        // x + shift π = n π + r, and an odd n changes the sign.
        T rounded = T.MultiplyAdd(x, 1 / Math.PI, shift) + VectorMath.Rounder;
        T turns = rounded - VectorMath.Rounder - shift;
        return T.MultiplyAdd(turns, -PiLow, T.MultiplyAdd(turns, -Math.PI, x)) ^ (rounded << 63);
    }

    /// <summary>The sine of such an angle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T SinOfReduced<T>(T r)
        where T : struct, ILanes<T>
    {
        // Taylor's series to r^19, in two chains.
        T s = r * r, w = s * s;
        T even = T.MultiplyAdd(T.MultiplyAdd(-1 / 121645100408832e3, w, -1 / 1307674368e3), w, -1.0 / 39916800);
        even = T.MultiplyAdd(T.MultiplyAdd(even, w, -1.0 / 5040), w, -1.0 / 6);
        T odd = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(1 / 355687428096e3, w, 1.0 / 6227020800), w, 1.0 / 362880), w, 1.0 / 120);
        return T.MultiplyAdd(T.MultiplyAdd(odd, s, even), s * r, r);
    }

    /// <summary>A quick upper bound on -log(u), which is at most 0.06 too high, for a u that is neither subnormal nor above 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T MinusLogCeiling<T>(T u)
        where T : struct, ILanes<T>
    {
        // Read as a number with its point after the exponent, u's bits are 1023 + log2(u) at the powers of two, and the chords between those.
        const double Ln2 = 0.6931471805599454, Offset = 4096, Bias = 1023;
        return (Offset + Bias - ((u >>> 12) | Offset)) * Ln2;
    }

    /// <summary>(exp(x) - 1) / x, for an x of up to 4 in size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ExpRatio<T>(T x)
        where T : struct, ILanes<T>
    {
        // Taylor's series at x / 16, in two chains. Doubling u then multiplies the ratio by (exp(u) + 1) / 2.
        T u = x * (1.0 / 16), s = u * u;
        T even = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(1.0 / 39916800, s, 1.0 / 362880), s, 1.0 / 5040), s, 1.0 / 120), s, 1.0 / 6);
        T odd = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(1.0 / 479001600, s, 1.0 / 3628800), s, 1.0 / 40320), s, 1.0 / 720), s, 1.0 / 24);
        T ratio = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(odd, u, even), u, 0.5), u, 1);
        ratio = T.MultiplyAdd(ratio * (u * 0.5), ratio, ratio);
        ratio = T.MultiplyAdd(ratio * u, ratio, ratio);
        ratio = T.MultiplyAdd(ratio * (u * 2), ratio, ratio);
        return T.MultiplyAdd(ratio * (u * 4), ratio, ratio);
    }

    /// <summary>log(1 + x) / x. Dividing by the x that survives the sum cancels the sum's rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T LogRatio<T>(T x)
        where T : struct, ILanes<T>
    {
        T sum = x + 1, kept = sum - 1;
        return T.Select(T.Abs(kept) > 0, T.Log(sum) / kept, 1);
    }
}
