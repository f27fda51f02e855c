using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// Fills the rows of a table of paths with variates, from the <see cref="WordLanes"/> generator that each lane has.
/// The generators lie in rows too: one for each word of their states, and one for their output.
/// </summary>
internal static class LaneVariates
{
    public const int Rows = WordLanes.StateWords + 1;

    private const int Width = LaneTable.Width;

    /// <summary>Seeds the generator that begins here from a path's stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Seed(ref double generator, ref RandomStream random) => WordLanes.Seed(ref generator, Width, ref random);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void DrawUniforms(ref double row, ref double generators, uint busy)
    {
        if (EightLanes.ArePreferred)
        {
            DrawUniforms<EightLanes>(ref row, ref generators, busy);
        }
        else
        {
            DrawUniforms<FourLanes>(ref row, ref generators, busy);
        }
    }

    /// <summary>
    /// Fills a row with uniform variates u, and the next with upper bounds on -log(u). That is the quicker way to exponential variates
    /// whose values are seldom needed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void DrawCeilings(ref double rows, ref double generators, uint busy)
    {
        if (EightLanes.ArePreferred)
        {
            DrawCeilings<EightLanes>(ref rows, ref generators, busy);
        }
        else
        {
            DrawCeilings<FourLanes>(ref rows, ref generators, busy);
        }
    }

    /// <summary>Fills a row with a ziggurat's variates. The few that need more than one word take it from their path's own stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Draw<TZiggurat>(ref double row, ref double generators, uint busy, Span<SamplePath> paths, Span<int> numbers)
        where TZiggurat : struct, IZiggurat
    {
        uint doubtful = EightLanes.ArePreferred
            ? Propose<TZiggurat, EightLanes>(ref row, ref generators, busy)
            : Propose<TZiggurat, FourLanes>(ref row, ref generators, busy);
        for (; doubtful != 0; doubtful &= doubtful - 1)
        {
            int lane = BitOperations.TrailingZeroCount(doubtful);
            ulong word = Row<ulong>(ref Unsafe.Add(ref generators, lane), WordLanes.StateWords);
            Unsafe.Add(ref row, lane) = TZiggurat.Finish(ref paths[numbers[lane]].Random, word, Unsafe.Add(ref row, lane));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DrawUniforms<T>(ref double row, ref double generators, uint busy)
        where T : struct, ILanes<T>
    {
        for (nint lane = 0, reach = Reach(busy); lane < reach; lane += T.Count)
        {
            Row<T>(ref Unsafe.Add(ref row, lane), 0) = WordLanes.ToUniform(Next<T>(ref Unsafe.Add(ref generators, lane)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DrawCeilings<T>(ref double rows, ref double generators, uint busy)
        where T : struct, ILanes<T>
    {
        for (nint lane = 0, reach = Reach(busy); lane < reach; lane += T.Count)
        {
            T uniform = WordLanes.ToUniform(Next<T>(ref Unsafe.Add(ref generators, lane)));
            Row<T>(ref Unsafe.Add(ref rows, lane), 0) = uniform;
            Row<T>(ref Unsafe.Add(ref rows, lane), 1) = LaneMath.MinusLogCeiling(uniform);
        }
    }

    // Gives the lanes whose points need finishing. Two short loops keep more vectors in flight than one long one.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static uint Propose<TZiggurat, T>(ref double row, ref double generators, uint busy)
        where TZiggurat : struct, IZiggurat
        where T : struct, ILanes<T>
    {
        nint reach = Reach(busy);
        for (nint lane = 0; lane < reach; lane += T.Count)
        {
            ref double states = ref Unsafe.Add(ref generators, lane);
            T word = Next<T>(ref states);
            Row<T>(ref states, WordLanes.StateWords) = word;
        }

        ref double edges = ref MemoryMarshal.GetArrayDataReference(TZiggurat.Edges);
        ref ulong words = ref Row<ulong>(ref generators, WordLanes.StateWords);
        uint doubtful = 0;
        for (nint lane = 0; lane < reach; lane += T.Count)
        {
            doubtful |= ZigguratLanes.Propose<TZiggurat, T>(ref edges, ref Unsafe.Add(ref words, lane), ref Unsafe.Add(ref row, lane)) << (int)lane;
        }

        return doubtful & busy;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Next<T>(ref double states)
        where T : struct, ILanes<T>
    {
        T a = Row<T>(ref states, 0), b = Row<T>(ref states, 1), c = Row<T>(ref states, 2), counter = Row<T>(ref states, 3);
        T word = WordLanes.Next(ref a, ref b, ref c, ref counter);
        Row<T>(ref states, 0) = a;
        Row<T>(ref states, 1) = b;
        Row<T>(ref states, 2) = c;
        Row<T>(ref states, 3) = counter;
        return word;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Reach(uint busy) => Width - BitOperations.LeadingZeroCount(busy);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T Row<T>(ref double lane, int row) => ref Unsafe.As<double, T>(ref Unsafe.Add(ref lane, row * Width));
}
