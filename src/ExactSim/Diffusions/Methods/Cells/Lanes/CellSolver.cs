using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Drives the cell method on many paths at once. One path alone keeps the processor waiting, since what it does next is random.
/// Here all make a Gaussian move together, and each later stage is a loop, with few branches, over the lanes that need it.
/// </summary>
internal abstract class CellSolver<TKernel>(StoppedProcess stopped) : BatchSolver(stopped), ILaneKernel
    where TKernel : struct, ICellKernel
{
    /// <summary>The way ahead of a path is examined once this many cells have been built during one stretch of its steps.</summary>
    private const int BusyCells = 200;

    /// <summary>Time as good as stands still over this share of a path's age.</summary>
    private const double ShortWhile = 1.0 / 20;

    /// <summary>Null if there are none.</summary>
    public Detour[]? Detours { get; init; }

    /// <summary>Gives a detour for an x and a time, if there is one. It is asked now and then, for paths that get where nobody foresaw.</summary>
    public Func<double, double, Detour?>? Standby { get; init; }

    /// <summary>The name of the cells, and of what takes over from them.</summary>
    public sealed override string Description => string.Join(", with ", (Detours ?? []).Select(detour => detour.Description).Distinct().Prepend(Cells));

    protected abstract string Cells { get; }

    /// <summary>The kernel's coordinate, which is needed to keep a path's extremes.</summary>
    protected virtual LampertiMap Map => throw new NotSupportedException();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public sealed override bool TryResume(ref PathState path) => (Detours is not null && IsPlacedByDetour(Detours, ref path)) || TryPlace(ref path);

    /// <summary>A kernel with no path in any lane.</summary>
    public abstract TKernel NewKernel();

    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation) => ILaneKernel.Run(this, paths, cancellation);

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public void Advance<T>(Span<SamplePath> paths, in CancellationToken cancellation)
        where T : struct, ILanes<T>
    {
        ref ProposalLanes proposals = ref PerLane.Aligned<ProposalLanes>(stackalloc double[PerLane.RoomFor<ProposalLanes>()], paths.Length);
        TKernel kernel = NewKernel();
        ExtremeLanes? extremes = KeepsExtremes ? new ExtremeLanes(Map, Levels) : null;

        // The lanes that are within a step, those that are between two, and those whose proposals start again.
        uint busy = 0, turning = 0, again = 0;
        for (int next = 0, patience = ProposalLanes.Patience; ;)
        {
            turning |= Enter(ref kernel, ref proposals, ~(busy | turning), paths, ref next, cancellation);
            uint planned = PlanSteps(ref kernel, ref proposals, turning, paths, cancellation);
            busy |= planned;
            if (busy == 0 && next == paths.Length)
            {
                return;
            }

            uint moving = patience > 0 ? busy : ProposalLanes.LowestVector<T>(busy);
            kernel.Ready<T>(ref proposals, moving);
            uint ended = proposals.Move<T>(moving, again | planned, paths);
            uint passed = moving & Test<T>(ref kernel, ref proposals, moving, ended, paths);
            extremes?.Note(ref kernel, ref proposals, passed, ended, paths);
            again = ((again | planned) & ~moving) | (moving & ~passed);

            uint accepted = ended & passed;
            bool isStalled = planned == turning;
            turning = TakeSteps<T>(ref kernel, ref proposals, accepted, paths, cancellation);
            busy &= ~accepted;
            patience = isStalled && turning == accepted ? Math.Max(patience - 1, 0) : ProposalLanes.Patience;
        }
    }

    /// <summary>Gives a path the Y of its X, if that has one.</summary>
    protected abstract bool TryPlace(ref PathState path);

    private static bool IsPlacedByDetour(Detour[] detours, ref PathState path)
    {
        foreach (Detour detour in detours)
        {
            if (detour.TryPlace(ref path))
            {
                return true;
            }
        }

        return false;
    }

    // Gives the lanes that pass.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Test<T>(ref TKernel kernel, ref ProposalLanes proposals, uint lanes, uint ended, Span<SamplePath> paths)
        where T : struct, ILanes<T>
    {
        (uint passed, uint open) = kernel.Squeeze<T>(ref proposals, lanes, ended);
        while (open != 0)
        {
            int lane = ProposalLanes.Pop(ref open);
            passed |= (uint)Branchless.One(kernel.Settle<T>(ref proposals, lane, (ended >> lane & 1) != 0, ref proposals.PathOf(lane, paths))) << lane;
        }

        return passed;
    }

    // Fills idle lanes with the next paths that have a step to take, and gives those lanes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint Enter(ref TKernel kernel, ref ProposalLanes proposals, uint idle, Span<SamplePath> paths, ref int next, in CancellationToken cancellation)
    {
        uint left = idle;
        while (left != 0 && next < paths.Length)
        {
            int lane = BitOperations.TrailingZeroCount(left);
            Proposal proposal = proposals[lane];
            ref SamplePath path = ref paths[next];
            proposals.Assign(lane, next++, ref path.Random);
            path.Reached = Boundary.None;
            proposal.Hazard = Schedule.DrawHazard(ref path.Random);
            kernel.Enter(lane, proposal, path);
            if (!Ends(ref kernel, lane, proposal, ref path, cancellation))
            {
                left &= left - 1;
            }
        }

        return idle ^ left;
    }

    // Plans the next step of each of these lanes, and gives those that have one.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint PlanSteps(ref TKernel kernel, ref ProposalLanes proposals, uint lanes, Span<SamplePath> paths, in CancellationToken cancellation)
    {
        for (uint rest = LookUpSteps(ref kernel, ref proposals, lanes, paths); rest != 0;)
        {
            int lane = ProposalLanes.Pop(ref rest);
            ref SamplePath path = ref proposals.PathOf(lane, paths);
            if ((IsCheckDue(path.State) && EndsOnReview(ref kernel, lane, proposals[lane], ref path, cancellation))
                || !kernel.TryPlanStep(lane, proposals[lane], ref path, cancellation))
            {
                lanes ^= 1u << lane;
            }
        }

        return lanes;
    }

    // Counts a step for each lane, and gives those that need more than a table.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint LookUpSteps(ref TKernel kernel, ref ProposalLanes proposals, uint lanes, Span<SamplePath> paths)
    {
        uint rest = 0;
        while (lanes != 0)
        {
            int lane = ProposalLanes.Pop(ref lanes);
            if (CountStep(ref proposals.PathOf(lane, paths).State) || !kernel.TryLookUpStep(lane, proposals[lane]))
            {
                rest |= 1u << lane;
            }
        }

        return rest;
    }

    // Takes the steps that were accepted, and any events at their ends, and gives the lanes that go on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint TakeSteps<T>(ref TKernel kernel, ref ProposalLanes proposals, uint going, Span<SamplePath> paths, in CancellationToken cancellation)
        where T : struct, ILanes<T>
    {
        uint notable = kernel.TakeTogether<T>(ref proposals, going);
        for (uint lanes = notable; lanes != 0;)
        {
            int lane = ProposalLanes.Pop(ref lanes);
            ref SamplePath path = ref proposals.PathOf(lane, paths);
            path.Reached = kernel.TakeStep(lane, proposals[lane], ref path);
            going ^= (uint)Branchless.One(path.Reached != Boundary.None) << lane;
        }

        for (uint lanes = Schedule.HasRates ? proposals.SpendHazards<T>(going) : 0; lanes != 0;)
        {
            int lane = ProposalLanes.Pop(ref lanes);
            going ^= (uint)Branchless.One(EndsAtCandidate(ref kernel, lane, proposals[lane], ref proposals.PathOf(lane, paths))) << lane;
        }

        for (uint lanes = Detours is null ? going & notable : going; lanes != 0;)
        {
            int lane = ProposalLanes.Pop(ref lanes);
            going ^= (uint)Branchless.One(Ends(ref kernel, lane, proposals[lane], ref proposals.PathOf(lane, paths), cancellation)) << lane;
        }

        return going;
    }

    // Whether a path that is between steps ends on a detour, or because its time is up.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Ends(ref TKernel kernel, int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation) =>
        (Detours is not null && EndsOnDetour(Detours, ref kernel, lane, proposal, ref path, cancellation)) || kernel.TryFinish(lane, proposal, ref path);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool EndsAtCandidate(ref TKernel kernel, int lane, Proposal proposal, ref SamplePath path)
    {
        proposal.Hazard = path.Random.NextExponential();
        Candidate candidate = kernel.CandidateAt(lane, proposal, path);
        if (Schedule.Thin(candidate, ref path.Random) is not { } source)
        {
            return false;
        }

        path.State.X = candidate.X;
        path.State.Elapsed = candidate.Elapsed;
        path.Reached = Fire(source, ref path.State, ref path.Random);
        kernel.MoveTo(lane, proposal, path.State.Y);
        return path.Reached != Boundary.None;
    }

    // Lets the detours move the path for as long as one of them does, and says whether that took it to a level.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool EndsOnDetour(
        ReadOnlySpan<Detour> detours, ref TKernel kernel, int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        for (int i = 0; i < detours.Length && path.State.Elapsed < path.Until; i++)
        {
            (double y, double reading) = kernel.Position(lane, proposal, path);
            if (!detours[i].Covers(y, reading))
            {
                continue;
            }

            // A path that has not moved keeps its X to the last digit.
            (double x, double elapsed) = kernel.Locate(lane, proposal, path);
            path.State.X = y == path.State.Y ? path.State.X : x;
            path.State.Y = y;
            path.State.Elapsed = Math.Min(elapsed, path.Until);
            path.State.Hazard = proposal.Hazard;

            long steps = path.State.Steps;
            long events = path.State.Events;
            path.Reached = detours[i].Advance(ref path.State, path.Until, ref path.Random, cancellation);
            proposal.Hazard = path.State.Hazard;
            if (path.Reached != Boundary.None)
            {
                return true;
            }

            if (path.State.Events != events && !TryResume(ref path.State))
            {
                throw PathFaults.Stranded(Process, path.State.X);
            }

            if (path.State.Steps != steps)
            {
                kernel.Enter(lane, proposal, path);
                i = -1;
            }
        }

        return false;
    }

    // Checks a path that has taken many steps, and offers it to the standby. Says whether that has taken it to its end.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool EndsOnReview(ref TKernel kernel, int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        (double x, double elapsed) = kernel.Locate(lane, proposal, path);
        CheckBudget(path.State.Steps, x, elapsed, cancellation);
        LookAhead(ref path, x, elapsed, cancellation);
        return Standby?.Invoke(x, Process.InitialTime + elapsed) is { } detour
            && (EndsOnDetour([detour, .. Detours ?? []], ref kernel, lane, proposal, ref path, cancellation) || kernel.TryFinish(lane, proposal, ref path));
    }

    // Throws if the path is about to meet a fault, and never changes a draw. An exploding path needs ever more cells.
    private void LookAhead(ref SamplePath path, double x, double elapsed, in CancellationToken cancellation)
    {
        int seenBefore = path.State.CellsSeen;
        path.State.CellsSeen = CellCount;
        double duration = Math.Min(Stopped.Duration - elapsed, ShortWhile * elapsed);
        bool isBusy = seenBefore > 0 && path.State.CellsSeen - seenBefore > BusyCells;
        if (isBusy && duration > 0 && Reachability.FrozenFault(Stopped, elapsed, x, duration, cancellation) is { } refusal)
        {
            throw refusal;
        }
    }
}
