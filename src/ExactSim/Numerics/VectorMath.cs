using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ExactSim.Numerics;

/// <summary>
/// Functions of vectors, good to about one unit in the last place. They use only operations that IEEE 754 defines
/// exactly, so every lane has the same bits at any width and without acceleration. Vector.Exp and Vector.Log do not.
/// </summary>
internal static class VectorMath
{
    /// <summary>Adding this rounds to a whole number, and leaves that number in the low bits.</summary>
    public const double Rounder = 1.5 * (1L << 52);

    private const double Ln2High = 6.93147180369123816490e-01, Ln2Low = 1.90821492927058770002e-10;

    /// <summary>The whole vectors in a span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<T>> Vectors<T>(this Span<T> values)
        where T : struct => MemoryMarshal.Cast<T, Vector<T>>(values);

    /// <summary>A bit for each lane of a mask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Bits(Vector<double> mask) =>
        Vector<double>.Count == 4 ? mask.AsVector256().ExtractMostSignificantBits()
        : Vector<double>.Count == 2 ? mask.AsVector128().ExtractMostSignificantBits()
        : (uint)mask.AsVector512().ExtractMostSignificantBits();

    /// <summary>The numbers at four places, and those just after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector256<double> First, Vector256<double> Second) LoadPairs(ref double a, ref double b, ref double c, ref double d) => Unpair(
        Vector256.Create(Vector128.LoadUnsafe(ref a), Vector128.LoadUnsafe(ref c)), Vector256.Create(Vector128.LoadUnsafe(ref b), Vector128.LoadUnsafe(ref d)));

    /// <summary>The first and the second numbers of four pairs, given the even pairs and the odd ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<double> First, Vector256<double> Second) Unpair(Vector256<double> even, Vector256<double> odd) => Avx.IsSupported
        ? (Avx.UnpackLow(even, odd), Avx.UnpackHigh(even, odd))
        : (Vector256.Create(even[0], odd[0], even[2], odd[2]), Vector256.Create(even[1], odd[1], even[3], odd[3]));

    /// <summary>The same from a table, at the places that the masked bits of four words give.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector256<double> First, Vector256<double> Second) LoadPairs(ref double table, ref ulong words, uint mask) => Unpair(
        Vector256.Create(PairAt(ref table, words, mask), PairAt(ref table, Unsafe.Add(ref words, 2), mask)),
        Vector256.Create(PairAt(ref table, Unsafe.Add(ref words, 1), mask), PairAt(ref table, Unsafe.Add(ref words, 3), mask)));

    /// <summary>The same for four records of four numbers each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector256<double> First, Vector256<double> Second) LoadColumns(ref double records) =>
        LoadPairs(ref records, ref Unsafe.Add(ref records, 4), ref Unsafe.Add(ref records, 8), ref Unsafe.Add(ref records, 12));

    /// <summary>The same for records at four addresses, so many numbers into each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe (Vector256<double> First, Vector256<double> Second) LoadColumns(ref nint addresses, int skipped) => LoadPairs(
        ref ((double*)addresses)[skipped],
        ref ((double*)Unsafe.Add(ref addresses, 1))[skipped],
        ref ((double*)Unsafe.Add(ref addresses, 2))[skipped],
        ref ((double*)Unsafe.Add(ref addresses, 3))[skipped]);

    /// <summary>Whole numbers from 0 to 2^51 as integers, for which many processors have no instruction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<long> ToWhole(Vector<double> x) =>
        Vector.AsVectorInt64(x + new Vector<double>(Rounder)) - Vector.AsVectorInt64(new Vector<double>(Rounder));

    /// <summary>The way back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> FromWhole(Vector<long> x) =>
        Vector.AsVectorDouble(x + Vector.AsVectorInt64(new Vector<double>(Rounder))) - new Vector<double>(Rounder);

    /// <summary>The exponentials of four numbers, at any width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Exp(Vector256<double> x) => Vector<double>.Count == 2
        ? Vector256.Create(Exp(x.GetLower().AsVector()).AsVector128(), Exp(x.GetUpper().AsVector()).AsVector128())
        : Exp(x.AsVector()).AsVector256();

    /// <summary>Their logarithms, likewise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Log(Vector256<double> x) => Vector<double>.Count == 2
        ? Vector256.Create(Log(x.GetLower().AsVector()).AsVector128(), Log(x.GetUpper().AsVector()).AsVector128())
        : Log(x.AsVector()).AsVector256();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Exp(Vector<double> x)
    {
        // Beyond these ends the result is 0 or infinite. NaN is put back at the end.
        Vector<double> held = Vector.MinNative(Vector.MaxNative(x, new Vector<double>(-750)), new Vector<double>(710));
        Vector<double> rounded = Step(held, new(1.4426950408889634), Rounder), n = rounded - new Vector<double>(Rounder);
        Vector<double> r = Vector.FusedMultiplyAdd(n, new(-Ln2Low), Vector.FusedMultiplyAdd(n, new(-Ln2High), held));

        // Taylor's series to r^13, with |r| at most log(2) / 2. Its even and odd terms are independent chains.
        Vector<double> s = r * r;
        Vector<double> even = Step(Step(Step(Step(Step(new(1.0 / 479001600), s, 1.0 / 3628800), s, 1.0 / 40320), s, 1.0 / 720), s, 1.0 / 24), s, 0.5);
        Vector<double> odd = Step(Step(Step(Step(Step(new(1.0 / 6227020800), s, 1.0 / 39916800), s, 1.0 / 362880), s, 1.0 / 5040), s, 1.0 / 120), s, 1.0 / 6);
        Vector<double> power = Vector.FusedMultiplyAdd(Vector.FusedMultiplyAdd(odd, r, even), s, r) + Vector<double>.One;

        // 2^n in two factors, so that subnormal and infinite results come out of the last product.
        Vector<ulong> biased = Vector.AsVectorUInt64(rounded) - new Vector<ulong>(BitConverter.DoubleToUInt64Bits(Rounder) - 2046), half = biased >> 1;
        Vector<double> result = power * Vector.AsVectorDouble(half << 52) * Vector.AsVectorDouble((biased - half) << 52);
        return Vector.ConditionalSelect(Vector.IsNaN(x), x, result);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Log(Vector<double> x)
    {
        const ulong RootHalf = 0x3FE6A09E667F3BCD, One = 0x3FF0000000000000, Fraction = (1UL << 52) - 1;

        // x = 2^n (1 + f), with 1 + f between √½ and √2.
        Vector<long> tiny = Vector.LessThan(x, new Vector<double>(1e-300));
        Vector<ulong> bits = Vector.AsVectorUInt64(Vector.ConditionalSelect(tiny, x * (1L << 54), x)) + new Vector<ulong>(One - RootHalf);
        Vector<double> n = Vector.AsVectorDouble((bits >> 52) | Vector.AsVectorUInt64(new Vector<double>(Rounder)))
            - Vector.ConditionalSelect(tiny, new Vector<double>(Rounder + 1023 + 54), new Vector<double>(Rounder + 1023));
        Vector<double> f = Vector.AsVectorDouble((bits & new Vector<ulong>(Fraction)) + new Vector<ulong>(RootHalf)) - Vector<double>.One;

        // log(1 + f) = 2 atanh(s) = f - s (f - rest), where rest = 2 s^2/3 + 2 s^4/5 + ...; and s f = f^2/2 - s f^2/2.
        Vector<double> s = f / (f + new Vector<double>(2)), z = s * s, w = z * z, halfSquare = 0.5 * f * f;
        Vector<double> even = Step(Step(Step(Step(new(2.0 / 19), w, 2.0 / 15), w, 2.0 / 11), w, 2.0 / 7), w, 2.0 / 3);
        Vector<double> odd = Step(Step(Step(Step(new(2.0 / 21), w, 2.0 / 17), w, 2.0 / 13), w, 2.0 / 9), w, 2.0 / 5);
        Vector<double> small = Vector.FusedMultiplyAdd(s, Vector.FusedMultiplyAdd(Vector.FusedMultiplyAdd(odd, z, even), z, halfSquare), n * Ln2Low);
        Vector<double> result = Vector.FusedMultiplyAdd(n, new(Ln2High), f - (halfSquare - small));
        if (Vector.LessThanAll(x, new Vector<double>(double.PositiveInfinity)) && Vector.GreaterThanAll(x, Vector<double>.Zero))
        {
            return result;
        }

        Vector<long> isZero = Vector.Equals(x, Vector<double>.Zero);
        Vector<double> edge = Vector.ConditionalSelect(isZero, new Vector<double>(double.NegativeInfinity), new Vector<double>(double.NaN));
        result = Vector.ConditionalSelect(Vector.Equals(x, new Vector<double>(double.PositiveInfinity)), x, result);
        return Vector.ConditionalSelect(Vector.GreaterThan(x, Vector<double>.Zero), result, edge);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> PairAt(ref double table, ulong word, uint mask) => Vector128.LoadUnsafe(ref table, (nuint)(word & mask));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Step(Vector<double> sum, Vector<double> x, double coefficient) => Vector.FusedMultiplyAdd(sum, x, new(coefficient));
}
