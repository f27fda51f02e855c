using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>
/// The proposals of several paths, laid out so that vector instructions move them together. A set of lanes is a mask, with a bit for each.
/// A lane's generator is seeded from its path's stream and gives four words a move, so a draw does not depend on its lane or on the others.
/// </summary>
internal struct Fleet
{
    public const int Lanes = 32;

    private const int Words = 4;

    private Table table;
    private WordRows state, words;
    private PerLane<int> boarded;

    public Proposal this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        [UnscopedRef]
        get => new(ref Unsafe.Add(ref table[0], (uint)lane));
    }

    /// <summary>How many lanes, in whole fours, cover a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Reach(uint lanes) => (Lanes + 3 - BitOperations.LeadingZeroCount(lanes)) & ~3;

    /// <summary>Takes the lowest lane out of a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Pop(ref uint lanes)
    {
        int lane = BitOperations.TrailingZeroCount(lanes);
        lanes &= lanes - 1;
        return lane;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Trip TripOf(int lane, Span<Trip> trips) => ref Unsafe.Add(ref MemoryMarshal.GetReference(trips), (uint)Unsafe.Add(ref boarded[0], (uint)lane));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Board(int lane, int number, ref RandomStream random)
    {
        boarded[lane] = number;
        (state[lane], state[Lanes + lane], state[(2 * Lanes) + lane], state[(3 * Lanes) + lane]) = StreamFamily.Spawn(ref random);
    }

    /// <summary>Moves every lane within the set's <see cref="Reach"/>, so those that are not in it must be idle. The masks say which may have met a wall, and which are at their limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (uint NearWall, uint Last) Move(uint lanes, Span<Trip> trips)
    {
        int count = Reach(lanes);
        DrawWords(count);
        Convert<ZigguratLanes.Exponential>(Proposal.Field.Gap, count, lanes, trips);
        Convert<ZigguratLanes.Exponential>(Proposal.Field.Crossing, count, lanes, trips);
        Convert<ZigguratLanes.Normal>(Proposal.Field.Normal, count, lanes, trips);
        uint inside = 0, last = 0;
        for (int lane = 0; lane < count; lane += 4)
        {
            (uint isInside, uint isLast) = this[lane].MoveFour();
            (inside, last) = (inside | (isInside << lane), last | (isLast << lane));
        }

        return (lanes & ~inside, lanes & last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector<ulong> Row(ref WordRows rows, int row, int lane) => ref Unsafe.As<ulong, Vector<ulong>>(ref Unsafe.Add(ref rows[row * Lanes], (uint)lane));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DrawWords(int count)
    {
        for (int lane = 0; lane < count; lane += Vector<ulong>.Count)
        {
            Vector<ulong> s0 = Row(ref state, 0, lane), s1 = Row(ref state, 1, lane), s2 = Row(ref state, 2, lane), s3 = Row(ref state, 3, lane);
            Row(ref words, 0, lane) = LaneStream.Next(ref s0, ref s1, ref s2, ref s3);
            Row(ref words, 1, lane) = LaneStream.Next(ref s0, ref s1, ref s2, ref s3);
            Row(ref words, 2, lane) = LaneStream.Next(ref s0, ref s1, ref s2, ref s3);
            LaneStream.ToUniform(LaneStream.Next(ref s0, ref s1, ref s2, ref s3)).StoreUnsafe(ref table[(int)Proposal.Field.Height * Lanes], (nuint)lane);
            (Row(ref state, 0, lane), Row(ref state, 1, lane), Row(ref state, 2, lane), Row(ref state, 3, lane)) = (s0, s1, s2, s3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Convert<TZiggurat>(Proposal.Field field, int count, uint lanes, Span<Trip> trips)
        where TZiggurat : struct, IZiggurat
    {
        int row = (int)field * Lanes;
        uint doubtful = 0;
        ref double edges = ref MemoryMarshal.GetArrayDataReference(TZiggurat.Edges);
        for (int lane = 0; lane < count; lane += 4)
        {
            doubtful |= ZigguratLanes.ProposeFour<TZiggurat>(ref edges, ref Unsafe.Add(ref words[row], (uint)lane), ref Unsafe.Add(ref table[row], (uint)lane)) << lane;
        }

        for (doubtful &= lanes; doubtful != 0;)
        {
            int lane = Pop(ref doubtful);
            table[row + lane] = TZiggurat.Finish(ref TripOf(lane, trips).Random, words[row + lane], table[row + lane]);
        }
    }

    [InlineArray((int)Proposal.Field.Count * Lanes)]
    private struct Table
    {
        private double number;
    }

    [InlineArray(Words * Lanes)]
    private struct WordRows
    {
        private ulong word;
    }
}
