using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Numerics;

namespace ExactSim.Randomness;

/// <summary>
/// The randomness of one block of draws: eight xoshiro256++ lanes that vector instructions advance together, and a ninth
/// stream for the few draws that need more. Word i comes from lane i mod 8 whatever the processor's vector width, and
/// the ninth stream is used in the order of the draws. Spans given to it have <see cref="Block"/> elements.
/// </summary>
internal struct LaneStream
{
    public const int Block = 1024, Lanes = 8;

    /// <summary>The ninth stream.</summary>
    public RandomStream Scalar;

    private State state;

    /// <summary>A block's streams are numbered as its first nine draws.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LaneStream(in StreamFamily streams, long block)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            (state[lane], state[Lanes + lane], state[(2 * Lanes) + lane], state[(3 * Lanes) + lane]) = streams[(block * Block) + lane];
        }

        Scalar = streams[(block * Block) + Lanes];
    }

    private interface IZiggurat
    {
        static abstract double[] Edges { get; }

        static abstract Vector<double> Position(Vector<ulong> bits);

        static abstract double Finish(ref RandomStream random, ulong bits, double x);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillBits(Span<ulong> bits)
    {
        Span<Vector<ulong>> words = bits.Vectors(), lanes = ((Span<ulong>)state).Vectors();
        int groups = Lanes / Vector<ulong>.Count;
        for (int group = 0; group < groups; group++)
        {
            Vector<ulong> s0 = lanes[group], s1 = lanes[groups + group], s2 = lanes[(2 * groups) + group], s3 = lanes[(3 * groups) + group];
            for (int i = group; i < words.Length; i += groups)
            {
                Vector<ulong> sum = s0 + s3, c = s2 ^ s0, d = s3 ^ s1;
                words[i] = ((sum << 23) | (sum >> 41)) + s0;
                s2 = c ^ (s1 << 17);
                s1 ^= c;
                s0 ^= d;
                s3 = (d << 45) | (d >> 19);
            }

            (lanes[group], lanes[groups + group], lanes[(2 * groups) + group], lanes[(3 * groups) + group]) = (s0, s1, s2, s3);
        }
    }

    /// <summary>Uniform on (0, 1): never 0 or 1, and symmetric about one half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillUniform(Span<double> values)
    {
        FillBits(MemoryMarshal.Cast<double, ulong>(values));
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = ToUniform(Vector.AsVectorUInt64(value));
        }
    }

    /// <summary>Standard normal.</summary>
    public void FillNormal(Span<double> values) => Fill<NormalZiggurat>(values);

    /// <summary>Exponential with rate 1; never 0.</summary>
    public void FillExponential(Span<double> values) => Fill<ExponentialZiggurat>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> ToUniform(Vector<ulong> bits) =>
        Vector.AsVectorDouble((bits >> 12) | new Vector<ulong>(0x3FF0000000000000)) - new Vector<double>(1 - (1.0 / (1L << 53)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill<TZiggurat>(Span<double> values)
        where TZiggurat : struct, IZiggurat
    {
        Span<ulong> bits = stackalloc ulong[Block];
        FillBits(bits);
        Span<Vector<ulong>> words = bits.Vectors();
        Span<Vector<double>> positions = values.Vectors();
        for (int i = 0; i < words.Length; i++)
        {
            positions[i] = TZiggurat.Position(words[i]);
        }

        // Plain loads look the layers up: gather instructions are not portable, and on many processors no faster.
        ReadOnlySpan<double> edges = TZiggurat.Edges.AsSpan(0, Ziggurat.Layers + 1);
        values = values[..Block];
        for (int i = 0; i < Block; i++)
        {
            int layer = (int)bits[i] & (Ziggurat.Layers - 1);
            double x = values[i] * edges[layer];
            values[i] = Math.Abs(x) < edges[layer + 1] ? x : TZiggurat.Finish(ref Scalar, bits[i], x);
        }
    }

    [InlineArray(4 * Lanes)]
    private struct State
    {
        private ulong word;
    }

    private readonly struct NormalZiggurat : IZiggurat
    {
        public static double[] Edges => Ziggurat.NormalEdges;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Position(Vector<ulong> bits) => (2 * ToUniform(bits)) - Vector<double>.One;

        public static double Finish(ref RandomStream random, ulong bits, double x) => Ziggurat.FinishNormal(ref random, bits, x);
    }

    private readonly struct ExponentialZiggurat : IZiggurat
    {
        public static double[] Edges => Ziggurat.ExponentialEdges;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Position(Vector<ulong> bits) => ToUniform(bits);

        public static double Finish(ref RandomStream random, ulong bits, double x) => Ziggurat.FinishExponential(ref random, bits, x);
    }
}
