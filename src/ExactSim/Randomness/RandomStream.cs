using System.Numerics;
using System.Runtime.CompilerServices;

namespace ExactSim.Randomness;

/// <summary>xoshiro256++ (Blackman and Vigna 2021), and the three variates that every sampler builds on. Pass it by reference.</summary>
internal struct RandomStream(ulong s0, ulong s1, ulong s2, ulong s3)
{
    private const double Ulp52 = 1.0 / (1L << 52);

    private ulong s0 = s0, s1 = s1, s2 = s2, s3 = s3;

    public readonly void Deconstruct(out ulong word0, out ulong word1, out ulong word2, out ulong word3) => (word0, word1, word2, word3) = (s0, s1, s2, s3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong a = s0, b = s1, c = s2 ^ a, d = s3;
        ulong result = BitOperations.RotateLeft(a + d, 23) + a;
        d ^= b;
        s0 = a ^ d;
        s1 = b ^ c;
        s2 = c ^ (b << 17);
        s3 = BitOperations.RotateLeft(d, 45);
        return result;
    }

    /// <summary>Three words, with one trip to memory for the state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (ulong, ulong, ulong) NextThree()
    {
        RandomStream copy = this;
        (ulong, ulong, ulong) words = (copy.NextBits(), copy.NextBits(), copy.NextBits());
        this = copy;
        return words;
    }

    /// <summary>Uniform on (0, 1): never 0 or 1, and symmetric about one half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextUniform() => ToUniform(NextBits());

    /// <summary>Standard normal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextNormal() => ToNormal(NextBits());

    /// <summary>Exponential with rate 1; never 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextExponential() => ToExponential(NextBits());

    /// <summary>The normal variate for a word. A few words are not enough alone, and take more from the stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToNormal(ulong bits)
    {
        ref double edge = ref Ziggurat.NormalEdge(bits);
        double x = (((long)bits >> 11) + 0.5) * Ulp52 * edge;
        return Math.Abs(x) < Unsafe.Add(ref edge, 1) ? x : Ziggurat.FinishNormal(ref this, bits, x);
    }

    /// <summary>The exponential variate for a word, likewise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToExponential(ulong bits)
    {
        ref double edge = ref Ziggurat.ExponentialEdge(bits);
        double x = ToUniform(bits) * edge;
        return x < Unsafe.Add(ref edge, 1) ? x : Ziggurat.FinishExponential(ref this, bits, x);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToUniform(ulong bits) => BitConverter.UInt64BitsToDouble((bits >> 12) | ZigguratLanes.One) - (1 - ZigguratLanes.HalfStep);
}
