using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Randomness;

/// <summary>
/// A generator in the lanes of a vector of any width, each of which holds a word's 64 bits. It is Doty-Humphrey's SFC64, which NumPy has too.
/// Without an instruction to rotate by any number of bits, it takes nine where xoshiro256++ takes fourteen.
/// </summary>
internal static class WordLanes
{
    /// <summary>The low bits of a word, which its uniform variate leaves unused, make a coarse one with steps of this size.</summary>
    public const double CoarseStep = 1.0 / (1 << SpareBits);

    /// <summary>The words of a generator's state.</summary>
    public const int StateWords = 4;

    private const int SpareBits = 12;

    /// <summary>Seeds a lane from a path's stream, so that a draw depends neither on its lane nor on the others.</summary>
    /// <param name="first">The lane's first word.</param>
    /// <param name="stride">How far apart its words lie.</param>
    /// <param name="random">The stream.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Seed(ref double first, int stride, ref RandomStream random)
    {
        ref ulong word = ref Unsafe.As<double, ulong>(ref first);
        (word, Unsafe.Add(ref word, stride), Unsafe.Add(ref word, 2 * stride)) = random.NextThree();
        Unsafe.Add(ref word, 3 * stride) = 1;
    }

    /// <summary>One step in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Next<T>(ref T a, ref T b, ref T c, ref T counter)
        where T : struct, ILanes<T>
    {
        T word = T.AddWords(T.AddWords(a, b), counter);
        counter = T.AddWords(counter, T.Word(1));
        a = b ^ (b >>> 11);
        b = T.AddWords(c, c << 3);
        c = T.AddWords(T.RotateBy24(c), word);
        return word;
    }

    /// <summary>Uniform on (0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ToUniform<T>(T word)
        where T : struct, ILanes<T> => ((word >>> SpareBits) | 1.0) - (1 - ZigguratLanes.HalfStep);

    /// <summary>A second uniform variate, rounded down to a <see cref="CoarseStep"/>. A test that this leaves open draws the rest of its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ToCoarseUniform<T>(T word)
        where T : struct, ILanes<T> => ((word << (64 - SpareBits) >>> SpareBits) | 1.0) - 1;
}
