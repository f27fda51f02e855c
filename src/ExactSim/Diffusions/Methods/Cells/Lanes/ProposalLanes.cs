using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The proposals of several paths, laid out so that vector instructions move them together. A set of lanes is a mask, with a bit for each.
/// A lane's generator is seeded from its path's stream and gives four words a move, so a draw does not depend on its lane or on the others.
/// </summary>
internal struct ProposalLanes
{
    public const int Lanes = 32;

    /// <summary>After this many moves in which no path has ended only four lanes go on, so that a spent budget is reported sooner.</summary>
    public const int Patience = 1 << 18;

    /// <summary>The words of a generator's state; and those that a move keeps, for the ziggurats. Its fourth becomes a height at once.</summary>
    private const int StateWords = 4, KeptWords = 3;

    private Table table;
    private StateRows state;
    private WordRows words;
    private PerLane<int> pathNumbers;

    public Proposal this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        [UnscopedRef]
        get => new(ref Unsafe.Add(ref table[0], (uint)lane));
    }

    /// <summary>How many lanes, in whole fours, cover a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Reach(uint lanes) => (Lanes + 3 - BitOperations.LeadingZeroCount(lanes)) & ~3;

    /// <summary>The part of a set that lies in the same four as its lowest lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LowestFour(uint lanes) => lanes & (0xFu << (BitOperations.TrailingZeroCount(lanes) & ~3));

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
        ref Unsafe.Add(ref MemoryMarshal.GetReference(paths), (uint)Unsafe.Add(ref pathNumbers[0], (uint)lane));

    /// <summary>Gives a lane to the path with this number in the batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Assign(int lane, int number, ref RandomStream random)
    {
        pathNumbers[lane] = number;
        (state[lane], state[Lanes + lane], state[(2 * Lanes) + lane], state[(3 * Lanes) + lane]) = StreamFamily.Spawn(ref random);
    }

    /// <summary>
    /// Moves every lane within the set's <see cref="Reach"/>, so those that are not in it must be idle.
    /// The masks say which may have met a wall, and which are at their limit.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (uint NearWall, uint Last) Move(uint lanes, Span<SamplePath> paths)
    {
        int count = Reach(lanes);
        Draw<ZigguratLanes.Exponential>(lanes, paths);
        uint inside = 0, last = 0;
        for (int lane = 0; lane < count; lane += 4)
        {
            (uint isInside, uint isLast) = this[lane].MoveFour();
            inside |= isInside << lane;
            last |= isLast << lane;
        }

        return (lanes & ~inside, lanes & last);
    }

    /// <summary>Draws the variates of a move, for every lane within the set's <see cref="Reach"/>.</summary>
    /// <typeparam name="TGap">The law of the first: exponential, unless the move has no Poisson points and another use for it.</typeparam>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Draw<TGap>(uint lanes, Span<SamplePath> paths)
        where TGap : struct, IZiggurat
    {
        int count = Reach(lanes);
        DrawWords(count);
        Convert<TGap>(Proposal.Field.Gap, count, lanes, paths);
        Convert<ZigguratLanes.Exponential>(Proposal.Field.Crossing, count, lanes, paths);
        Convert<ZigguratLanes.Normal>(Proposal.Field.Normal, count, lanes, paths);
    }

    /// <summary>Likewise two more rows of uniform variates, for a proposal that needs them at every move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DrawUniforms(uint lanes, ref double first, ref double second)
    {
        ref ulong states = ref state[0];
        for (int lane = 0, count = Reach(lanes); lane < count; lane += Vector<ulong>.Count)
        {
            Vector<ulong> s0 = Row(ref states, 0, lane), s1 = Row(ref states, 1, lane), s2 = Row(ref states, 2, lane), s3 = Row(ref states, 3, lane);
            LaneStream.ToUniform(LaneStream.Next(ref s0, ref s1, ref s2, ref s3)).StoreUnsafe(ref first, (nuint)lane);
            LaneStream.ToUniform(LaneStream.Next(ref s0, ref s1, ref s2, ref s3)).StoreUnsafe(ref second, (nuint)lane);
            Row(ref states, 0, lane) = s0;
            Row(ref states, 1, lane) = s1;
            Row(ref states, 2, lane) = s2;
            Row(ref states, 3, lane) = s3;
        }
    }

    /// <summary>Those of these lanes whose last move did meet a wall, where they now stand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public uint MeetWalls(uint lanes, Span<SamplePath> paths)
    {
        uint met = 0;
        while (lanes != 0)
        {
            int lane = Pop(ref lanes);
            met |= this[lane].MeetsWall(ref PathOf(lane, paths).Random) ? 1u << lane : 0;
        }

        return met;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector<ulong> Row(ref ulong rows, int row, int lane) =>
        ref Unsafe.As<ulong, Vector<ulong>>(ref Unsafe.Add(ref Unsafe.Add(ref rows, row * Lanes), (uint)lane));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DrawWords(int count)
    {
        ref ulong states = ref state[0];
        ref ulong kept = ref words[0];
        for (int lane = 0; lane < count; lane += Vector<ulong>.Count)
        {
            Vector<ulong> s0 = Row(ref states, 0, lane), s1 = Row(ref states, 1, lane), s2 = Row(ref states, 2, lane), s3 = Row(ref states, 3, lane);
            Row(ref kept, 0, lane) = LaneStream.Next(ref s0, ref s1, ref s2, ref s3);
            Row(ref kept, 1, lane) = LaneStream.Next(ref s0, ref s1, ref s2, ref s3);
            Row(ref kept, 2, lane) = LaneStream.Next(ref s0, ref s1, ref s2, ref s3);
            LaneStream.ToUniform(LaneStream.Next(ref s0, ref s1, ref s2, ref s3)).StoreUnsafe(ref table[(int)Proposal.Field.Height * Lanes], (nuint)lane);
            Row(ref states, 0, lane) = s0;
            Row(ref states, 1, lane) = s1;
            Row(ref states, 2, lane) = s2;
            Row(ref states, 3, lane) = s3;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Convert<TZiggurat>(Proposal.Field field, int count, uint lanes, Span<SamplePath> paths)
        where TZiggurat : struct, IZiggurat
    {
        int row = (int)field * Lanes;
        uint doubtful = 0;
        ref double edges = ref MemoryMarshal.GetArrayDataReference(TZiggurat.Edges);
        for (int lane = 0; lane < count; lane += 4)
        {
            ref ulong bits = ref Unsafe.Add(ref words[row], (uint)lane);
            doubtful |= ZigguratLanes.ProposeFour<TZiggurat>(ref edges, ref bits, ref Unsafe.Add(ref table[row], (uint)lane)) << lane;
        }

        for (doubtful &= lanes; doubtful != 0;)
        {
            int lane = Pop(ref doubtful);
            table[row + lane] = TZiggurat.Finish(ref PathOf(lane, paths).Random, words[row + lane], table[row + lane]);
        }
    }

    [InlineArray((int)Proposal.Field.Count * Lanes)]
    private struct Table
    {
        private double number;
    }

    [InlineArray(StateWords * Lanes)]
    private struct StateRows
    {
        private ulong word;
    }

    [InlineArray(KeptWords * Lanes)]
    private struct WordRows
    {
        private ulong word;
    }
}
