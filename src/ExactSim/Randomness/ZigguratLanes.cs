using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;

namespace ExactSim.Randomness;

/// <summary>One of the two ziggurats, for vectors.</summary>
internal interface IZiggurat
{
    static abstract double[] Edges { get; }

    /// <summary>A point's place across its layer, from a fraction between 1 and 2.</summary>
    static abstract Vector256<double> Position(Vector256<double> fraction);

    static abstract double Finish(ref RandomStream random, ulong bits, double x);
}

/// <summary>Turns many words into normal or exponential variates at once.</summary>
internal static class ZigguratLanes
{
    public const ulong One = 0x3FF0000000000000;
    public const double HalfStep = 1.0 / (1L << 53);

    /// <summary>
    /// Puts a point in the ziggurat for each of four words, and gives the mask of those that need finishing.
    /// Plain loads look up the layers: gather instructions are not portable, and on many processors no faster.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint ProposeFour<TZiggurat>(ref double edges, ref ulong words, ref double values)
        where TZiggurat : struct, IZiggurat
    {
        // A layer's two edges lie side by side, so one load has both.
        (Vector256<double> outer, Vector256<double> inner) = VectorMath.Unpair(
            Vector256.Create(EdgesOf(ref edges, words), EdgesOf(ref edges, Unsafe.Add(ref words, 2))),
            Vector256.Create(EdgesOf(ref edges, Unsafe.Add(ref words, 1)), EdgesOf(ref edges, Unsafe.Add(ref words, 3))));
        Vector256<double> x = TZiggurat.Position(((Vector256.LoadUnsafe(ref words) >> 12) | Vector256.Create(One)).AsDouble()) * outer;
        x.StoreUnsafe(ref values);
        return Vector256.GreaterThanOrEqual(typeof(TZiggurat) == typeof(Normal) ? Vector256.Abs(x) : x, inner).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> EdgesOf(ref double edges, ulong word) => Vector128.LoadUnsafe(ref edges, (nuint)(word % Ziggurat.Layers));

    public readonly struct Normal : IZiggurat
    {
        public static double[] Edges => Ziggurat.NormalEdges;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<double> Position(Vector256<double> fraction) => fraction + fraction - Vector256.Create(3.0) + Vector256.Create(2 * HalfStep);

        public static double Finish(ref RandomStream random, ulong bits, double x) => Ziggurat.FinishNormal(ref random, bits, x);
    }

    public readonly struct Exponential : IZiggurat
    {
        public static double[] Edges => Ziggurat.ExponentialEdges;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<double> Position(Vector256<double> fraction) => fraction - Vector256.Create(1 - HalfStep);

        public static double Finish(ref RandomStream random, ulong bits, double x) => Ziggurat.FinishExponential(ref random, bits, x);
    }
}
