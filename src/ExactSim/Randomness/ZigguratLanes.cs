using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Randomness;

/// <summary>One of the two ziggurats, for vectors.</summary>
internal interface IZiggurat
{
    static abstract double[] Edges { get; }

    static abstract double Finish(ref RandomStream random, ulong bits, double x);
}

/// <summary>Turns many words into normal or exponential variates at once.</summary>
internal static class ZigguratLanes
{
    public const ulong One = 0x3FF0000000000000;
    public const double HalfStep = 1.0 / (1L << 53);

    /// <summary>
    /// Puts a point in the ziggurat for each word of a vector, and gives the mask of those that need finishing.
    /// Plain loads look up the layers: gather instructions are not portable, and on many processors no faster.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Propose<TZiggurat, T>(ref double edges, ref ulong words, ref double values)
        where TZiggurat : struct, IZiggurat
        where T : struct, ILanes<T>
    {
        // A layer's two edges lie side by side, so one load has both.
        (T outer, T inner) = T.Pairs(ref edges, ref words, Ziggurat.Layers - 1);
        T uniform = WordLanes.ToUniform(Unsafe.As<ulong, T>(ref words));
        T x = (typeof(TZiggurat) == typeof(Normal) ? uniform + uniform - 1 : uniform) * outer;
        Unsafe.As<double, T>(ref values) = x;
        return T.Bits((typeof(TZiggurat) == typeof(Normal) ? T.Abs(x) : x) >= inner);
    }

    public readonly struct Normal : IZiggurat
    {
        public static double[] Edges => Ziggurat.NormalEdges;

        public static double Finish(ref RandomStream random, ulong bits, double x) => Ziggurat.FinishNormal(ref random, bits, x);
    }

    public readonly struct Exponential : IZiggurat
    {
        public static double[] Edges => Ziggurat.ExponentialEdges;

        public static double Finish(ref RandomStream random, ulong bits, double x) => Ziggurat.FinishExponential(ref random, bits, x);
    }
}
