using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>Functions of <see cref="ILanes{T}"/> that keep their digits near zero, where each is 1.</summary>
internal static class LaneMath
{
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
