using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The proposals of several paths, laid out so that vector instructions move them together. A set of lanes is a mask, with a bit for each.
/// A lane's generator is seeded from its path's stream and gives the same words at each move, so a draw depends neither on its lane nor on the others.
/// </summary>
internal struct ProposalLanes
{
    public const int Lanes = 32;

    /// <summary>After this many moves in which no path has ended only a few lanes go on, so that a spent budget is reported sooner.</summary>
    public const int Patience = 1 << 18;

    /// <summary>What is left of a hazard that rounding would have spent too soon. Arithmetic on a subnormal number would be slow.</summary>
    private const double LeastHazard = 1e-100;

    private Table table;
    private StateRows state;
    private WordRows words;

    /// <summary>Where each lane's path lies in the batch, in bytes.</summary>
    private PerLane<long> places;

    public Proposal this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        [UnscopedRef]
        get => new(ref Unsafe.Add(ref table[0], (uint)lane));
    }

    /// <summary>How many lanes, in whole vectors, cover a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Reach<T>(uint lanes)
        where T : struct, ILanes<T> => (Lanes + T.Count - 1 - BitOperations.LeadingZeroCount(lanes)) & -T.Count;

    /// <summary>The part of a set that lies in the same vector as its lowest lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LowestVector<T>(uint lanes)
        where T : struct, ILanes<T> => lanes & (((1u << T.Count) - 1) << (BitOperations.TrailingZeroCount(lanes) & -T.Count));

    /// <summary>Takes the lowest lane out of a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Pop(ref uint lanes)
    {
        int lane = BitOperations.TrailingZeroCount(lanes);
        lanes &= lanes - 1;
        return lane;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref SamplePath PathOf(int lane, Span<SamplePath> paths) =>
        ref Unsafe.AddByteOffset(ref MemoryMarshal.GetReference(paths), (nint)places.Of(lane));

    /// <summary>Gives a lane to the path with this number in the batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Assign(int lane, int number, ref RandomStream random)
    {
        places.Of(lane) = (long)number * Unsafe.SizeOf<SamplePath>();
        WordLanes.Seed(ref Unsafe.Add(ref state[0], (uint)lane), Lanes, ref random);
    }

    /// <summary>
    /// Moves each lane to its next Poisson point, its limit or a wall, and gives those that have come to one of the last two.
    /// Every lane within the set's <see cref="Reach"/> moves, so those that are not in it must be idle.
    /// </summary>
    /// <param name="lanes">The set.</param>
    /// <param name="again">The lanes that start again from their origin.</param>
    /// <param name="paths">The batch.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Move<T>(uint lanes, uint again, Span<SamplePath> paths)
        where T : struct, ILanes<T>
    {
        Draw<T>(lanes, paths);
        (uint last, uint inside, uint leaving) = MoveFreely<T>(lanes, again);
        uint stopped = TryStopOnWalls<T>(lanes & leaving);
        uint open = lanes & ~(inside | stopped);
        return (last & lanes) | stopped | (open == 0 ? 0 : SettleWalls(open, leaving, paths));
    }

    /// <summary>Draws the variates of a move, for every lane within the set's <see cref="Reach"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Draw<T>(uint lanes, Span<SamplePath> paths)
        where T : struct, ILanes<T>
    {
        DrawWords<T>(Reach<T>(lanes));
        Convert<ZigguratLanes.Exponential, T>(Field.Gap, lanes, paths);
        Convert<ZigguratLanes.Normal, T>(Field.Normal, lanes, paths);
    }

    /// <summary>Takes the steps of these lanes, and gives those that are then at their stop or on a level. Each lane has its own in these rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Take<T>(uint lanes, Field times, Field stops, Field lowLevels, Field highLevels)
        where T : struct, ILanes<T>
    {
        uint notable = 0;
        for (int lane = 0, count = Reach<T>(lanes); lane < count; lane += T.Count)
        {
            Proposal vector = this[lane];
            T isStopped = vector.Take(T.Mask(lanes >> lane), times, stops);
            T y = vector.Vector<T>(Field.At);
            notable |= T.Bits(isStopped | (y <= vector.Vector<T>(lowLevels)) | (y >= vector.Vector<T>(highLevels))) << lane;
        }

        return notable & lanes;
    }

    /// <summary>Spends the hazard of the steps in these lanes, and gives those that ended at a candidate event.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public uint SpendHazards<T>(uint lanes)
        where T : struct, ILanes<T>
    {
        uint candidates = 0;
        for (int lane = 0, count = Reach<T>(lanes); lane < count; lane += T.Count)
        {
            Proposal vector = this[lane];
            T used = vector.Vector<T>(Field.Used);
            T spent = T.Mask(lanes >> lane) & (used * vector.Vector<T>(Field.EventRate));
            vector.Vector<T>(Field.Hazard) = T.Max(vector.Vector<T>(Field.Hazard) - spent, LeastHazard);
            candidates |= T.Bits(used >= vector.Vector<T>(Field.EventWait)) << lane;
        }

        return candidates & lanes;
    }

    /// <summary>Two further rows of uniform variates, for a proposal that needs them at every move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DrawUniforms<T>(uint lanes, ref PerLane<double> first, ref PerLane<double> second)
        where T : struct, ILanes<T>
    {
        for (int lane = 0, count = Reach<T>(lanes); lane < count; lane += T.Count)
        {
            ref double states = ref Unsafe.Add(ref state[0], (uint)lane);
            T s0 = Row<T>(ref states, 0, 0), s1 = Row<T>(ref states, 1, 0), s2 = Row<T>(ref states, 2, 0), s3 = Row<T>(ref states, 3, 0);
            first.At<T>(lane) = WordLanes.ToUniform(WordLanes.Next(ref s0, ref s1, ref s2, ref s3));
            second.At<T>(lane) = WordLanes.ToUniform(WordLanes.Next(ref s0, ref s1, ref s2, ref s3));
            (Row<T>(ref states, 0, 0), Row<T>(ref states, 1, 0), Row<T>(ref states, 2, 0), Row<T>(ref states, 3, 0)) = (s0, s1, s2, s3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T Row<T>(ref double rows, int row, int lane) =>
        ref Unsafe.As<double, T>(ref Unsafe.Add(ref Unsafe.Add(ref rows, row * Lanes), (uint)lane));

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DrawWords<T>(int count)
        where T : struct, ILanes<T>
    {
        for (int lane = 0; lane < count; lane += T.Count)
        {
            ref double states = ref Unsafe.Add(ref state[0], (uint)lane);
            ref double kept = ref Unsafe.Add(ref words[0], (uint)lane);
            T s0 = Row<T>(ref states, 0, 0), s1 = Row<T>(ref states, 1, 0), s2 = Row<T>(ref states, 2, 0), s3 = Row<T>(ref states, 3, 0);
            Row<T>(ref kept, (int)Field.Gap, 0) = WordLanes.Next(ref s0, ref s1, ref s2, ref s3);
            Row<T>(ref kept, (int)Field.Crossing, 0) = WordLanes.Next(ref s0, ref s1, ref s2, ref s3);
            Row<T>(ref kept, (int)Field.Normal, 0) = WordLanes.Next(ref s0, ref s1, ref s2, ref s3);
            Row<T>(ref kept, (int)Field.Touch, 0) = WordLanes.Next(ref s0, ref s1, ref s2, ref s3);
            T word = WordLanes.Next(ref s0, ref s1, ref s2, ref s3);
            this[lane].Vector<T>(Field.Height) = WordLanes.ToUniform(word);
            this[lane].Vector<T>(Field.Coarse) = WordLanes.ToCoarseUniform(word);
            Row<T>(ref states, 0, 0) = s0;
            Row<T>(ref states, 1, 0) = s1;
            Row<T>(ref states, 2, 0) = s2;
            Row<T>(ref states, 3, 0) = s3;
        }
    }

    // Turns the words of a row and of the next into variates.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Convert<TZiggurat, T>(Field field, uint lanes, Span<SamplePath> paths)
        where TZiggurat : struct, IZiggurat
        where T : struct, ILanes<T>
    {
        ref double edges = ref MemoryMarshal.GetArrayDataReference(TZiggurat.Edges);
        ref ulong bits = ref Unsafe.As<double, ulong>(ref words[(int)field * Lanes]);
        ref double values = ref table[(int)field * Lanes];
        ulong doubtful = 0;
        for (nint lane = 0, count = Reach<T>(lanes); lane < count; lane += T.Count)
        {
            ref ulong word = ref Unsafe.Add(ref bits, lane);
            ref double point = ref Unsafe.Add(ref values, lane);
            ulong first = ZigguratLanes.Propose<TZiggurat, T>(ref edges, ref word, ref point);
            ulong second = ZigguratLanes.Propose<TZiggurat, T>(ref edges, ref Unsafe.Add(ref word, Lanes), ref Unsafe.Add(ref point, Lanes));
            doubtful |= (first | (second << Lanes)) << (int)lane;
        }

        for (doubtful &= lanes | ((ulong)lanes << Lanes); doubtful != 0; doubtful &= doubtful - 1)
        {
            int place = BitOperations.TrailingZeroCount(doubtful);
            ref double value = ref Unsafe.Add(ref values, place);
            value = TZiggurat.Finish(ref PathOf(place & (Lanes - 1), paths).Random, Unsafe.Add(ref bits, place), value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (uint Last, uint Inside, uint Leaving) MoveFreely<T>(uint lanes, uint again)
        where T : struct, ILanes<T>
    {
        uint last = 0, inside = 0, leaving = 0;
        for (int lane = 0, count = Reach<T>(lanes); lane < count; lane += T.Count)
        {
            Proposal vector = this[lane];
            last |= vector.MoveFreely(T.Mask(again >> lane)) << lane;
            (uint stays, uint leaves) = vector.FindWalls<T>();
            inside |= stays << lane;
            leaving |= leaves << lane;
        }

        return (last, inside, leaving);
    }

    // In a loop of its own, this does not wait for the moves' square roots.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint TryStopOnWalls<T>(uint leaving)
        where T : struct, ILanes<T>
    {
        uint stopped = 0;
        for (int lane = 0, count = Reach<T>(leaving); lane < count; lane += T.Count)
        {
            stopped |= this[lane].TryStopOnWalls(T.Mask(leaving >> lane)) << lane;
        }

        return stopped;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint SettleWalls(uint open, uint tried, Span<SamplePath> paths)
    {
        uint stopped = 0;
        while (open != 0)
        {
            int lane = Pop(ref open);
            stopped |= (uint)Branchless.One(this[lane].MeetsWall(isTried: (tried >> lane & 1) != 0, ref PathOf(lane, paths).Random)) << lane;
        }

        return stopped;
    }

    [InlineArray((int)Field.Count * Lanes)]
    private struct Table
    {
        private double number;
    }

    [InlineArray(WordLanes.StateWords * Lanes)]
    private struct StateRows
    {
        private double word;
    }

    /// <summary>The words that a move keeps for the ziggurats.</summary>
    [InlineArray((int)Field.Height * Lanes)]
    private struct WordRows
    {
        private double word;
    }
}
