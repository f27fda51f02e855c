using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Walking;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Cells;

/// <summary>
/// Runs the cell method on many paths at once. One path alone keeps the processor waiting, since what it does next is random.
/// Here all make a Gaussian move together, and each later stage is a loop, with few branches, over the lanes that need it.
/// </summary>
/// <typeparam name="TSteps">What a subclass keeps about the lanes' steps.</typeparam>
internal abstract class FleetWalker<TSteps>(Course course) : BatchWalker(course)
    where TSteps : struct
{
    /// <summary>After this many moves in which no trip has ended, only four lanes go on, so that a spent budget is reported before all have spent theirs.</summary>
    private const int Patience = 1 << 18;

    private long moveCount;

    public sealed override long MoveCount => moveCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Advance(Span<Trip> trips, in CancellationToken cancellation)
    {
        Fleet fleet = default;
        TSteps steps = default;
        uint busy = 0;
        long moves = 0;
        for (int next = 0, patience = Patience; ;)
        {
            for (uint idle = ~busy; idle != 0 && next < trips.Length; next++)
            {
                int lane = Fleet.Pop(ref idle);
                fleet.Board(lane, next, ref trips[next].Random);
                busy |= Turn(ref trips[next], ref steps, lane, fleet[lane], isFirst: true, cancellation) ? 1u << lane : 0;
            }

            if (busy == 0 && next == trips.Length)
            {
                Interlocked.Add(ref moveCount, moves);
                return;
            }

            uint before = busy, moving = patience > 0 ? busy : busy & (0xFu << (BitOperations.TrailingZeroCount(busy) & ~3));
            moves += BitOperations.PopCount(moving);
            Ready(ref steps, ref fleet, moving);
            (uint nearWall, uint ended) = fleet.Move(moving, trips);
            ended |= MeetWalls(ref fleet, nearWall, trips);
            uint passed = Test(ref steps, ref fleet, moving & ~ended, ended, trips);
            for (uint failed = moving & ~passed; failed != 0;)
            {
                fleet[Fleet.Pop(ref failed)].Restart();
            }

            for (uint accepted = ended & passed; accepted != 0;)
            {
                int lane = Fleet.Pop(ref accepted);
                busy ^= (uint)Branchless.One(!Turn(ref fleet.TripOf(lane, trips), ref steps, lane, fleet[lane], isFirst: false, cancellation)) << lane;
            }

            patience = busy == before ? Math.Max(patience - 1, 0) : Patience;
        }
    }

    /// <summary>Takes the step that was accepted, if the trip has had one, and any jump at its end; then plans the next. False if the trip is over.</summary>
    protected abstract bool Turn(ref Trip trip, ref TSteps steps, int lane, Proposal proposal, bool isFirst, in CancellationToken cancellation);

    /// <summary>Does any planning that is left for all lanes together.</summary>
    protected virtual void Ready(ref TSteps steps, ref Fleet fleet, uint lanes)
    {
    }

    /// <summary>The lanes that pass: those at a Poisson point that survive it, and those at their end that are accepted.</summary>
    protected abstract uint Test(ref TSteps steps, ref Fleet fleet, uint atPoint, uint ended, Span<Trip> trips);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static uint MeetWalls(ref Fleet fleet, uint lanes, Span<Trip> trips)
    {
        uint stopped = 0;
        while (lanes != 0)
        {
            int lane = Fleet.Pop(ref lanes);
            stopped |= fleet[lane].MeetsWall(ref fleet.TripOf(lane, trips).Random) ? 1u << lane : 0;
        }

        return stopped;
    }
}

/// <summary>One item for each lane of a <see cref="Fleet"/>.</summary>
[InlineArray(Fleet.Lanes)]
internal struct PerLane<T>
{
    private T item;
}
