using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;

namespace ExactSim.Randomness;

/// <summary>
/// The randomness of one block of draws: sixteen xoshiro256++ lanes that vector instructions advance together, and one more
/// stream for the few draws that need more. Word i comes from lane i mod 16 whatever the processor's vector width, and
/// the extra stream is used in the order of the draws. Spans given to it have <see cref="Block"/> elements.
/// </summary>
internal struct LaneStream
{
    public const int Block = 1024, Lanes = 16;

    /// <summary>The extra stream.</summary>
    public RandomStream Scalar;

    private State state;

    /// <summary>A block's streams are numbered as its first seventeen draws.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LaneStream(in StreamFamily streams, long block)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            (state[lane], state[Lanes + lane], state[(2 * Lanes) + lane], state[(3 * Lanes) + lane]) = streams[(block * Block) + lane];
        }

        Scalar = streams[(block * Block) + Lanes];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillBits(Span<ulong> bits)
    {
        Span<Vector<ulong>> words = bits.Vectors(), lanes = ((Span<ulong>)state).Vectors();
        int groups = Lanes / Vector<ulong>.Count;

        // Two vectors at once, since each step waits for the one before it.
        for (int group = 0; group < groups; group += 2)
        {
            Span<Vector<ulong>> a = lanes[group..], b = lanes[(group + 1)..];
            Vector<ulong> a0 = a[0], a1 = a[groups], a2 = a[2 * groups], a3 = a[3 * groups];
            Vector<ulong> b0 = b[0], b1 = b[groups], b2 = b[2 * groups], b3 = b[3 * groups];
            for (int i = group; i < words.Length; i += groups)
            {
                words[i] = Next(ref a0, ref a1, ref a2, ref a3);
                words[i + 1] = Next(ref b0, ref b1, ref b2, ref b3);
            }

            (a[0], a[groups], a[2 * groups], a[3 * groups]) = (a0, a1, a2, a3);
            (b[0], b[groups], b[2 * groups], b[3 * groups]) = (b0, b1, b2, b3);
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
    public void FillNormal(Span<double> values) => Fill<ZigguratLanes.Normal>(values);

    /// <summary>Exponential with rate 1; never 0.</summary>
    public void FillExponential(Span<double> values) => Fill<ZigguratLanes.Exponential>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> ToUniform(Vector<ulong> bits) =>
        Vector.AsVectorDouble((bits >> 12) | new Vector<ulong>(ZigguratLanes.One)) - new Vector<double>(1 - ZigguratLanes.HalfStep);

    /// <summary>One step of xoshiro256++ in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Next(ref Vector<ulong> s0, ref Vector<ulong> s1, ref Vector<ulong> s2, ref Vector<ulong> s3)
    {
        Vector<ulong> sum = s0 + s3, c = s2 ^ s0, d = s3 ^ s1, word = ((sum << 23) | (sum >> 41)) + s0;
        s2 = c ^ (s1 << 17);
        s1 ^= c;
        s0 ^= d;
        s3 = (d << 45) | (d >> 19);
        return word;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    private void Fill<TZiggurat>(Span<double> values)
        where TZiggurat : struct, IZiggurat
    {
        Span<ulong> bits = stackalloc ulong[Block];
        FillBits(bits);
        double[] edges = TZiggurat.Edges;
        foreach (int start in Propose<TZiggurat>(bits, values, new Unsettled(stackalloc short[Unsettled.Capacity])))
        {
            for (int i = start; i < start + Vector256<double>.Count; i++)
            {
                if (Math.Abs(values[i]) >= edges[(int)(bits[i] % Ziggurat.Layers) + 1])
                {
                    values[i] = TZiggurat.Finish(ref Scalar, bits[i], values[i]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static ReadOnlySpan<short> Propose<TZiggurat>(Span<ulong> bits, Span<double> values, Unsettled unsettled)
        where TZiggurat : struct, IZiggurat
    {
        ref double edges = ref MemoryMarshal.GetArrayDataReference(TZiggurat.Edges), points = ref values[..Block][0];
        ref ulong words = ref bits[..Block][0];
        for (nint i = 0; i < Block; i += Vector256<double>.Count)
        {
            uint doubtful = ZigguratLanes.Propose<TZiggurat, FourLanes>(ref edges, ref Unsafe.Add(ref words, i), ref Unsafe.Add(ref points, i));
            unsettled.Note((int)i, doubtful != 0);
        }

        return unsettled.Starts;
    }

    [InlineArray(4 * Lanes)]
    private struct State
    {
        private ulong word;
    }
}
