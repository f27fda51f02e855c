using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Takes paths from cell to cell. Each <see cref="Cell"/> has its walls and its tables ready, so a step needs no planning of its own.</summary>
internal struct HomogeneousKernel(UnitDiffusion diffusion, CellIndex<Cell> index) : ICellKernel
{
    private PerLane<Step> steps;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(int lane, in SamplePath path) => steps[lane].Position = path.State.Y;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryFinish(int lane, ref SamplePath path)
    {
        if (path.State.Elapsed < path.Until)
        {
            return false;
        }

        // A path that has not moved keeps its X to the last digit.
        double y = steps[lane].Position;
        path.State.X = y == path.State.Y ? path.State.X : diffusion.ToX(y);
        path.State.Y = y;
        path.State.Elapsed = path.Until;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary PlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        ref Step step = ref steps[lane];
        Cell cell = index.CellAt(0, 0, step.Position, cancellation);
        step.Cell = cell;
        cell.Begin(proposal, step.Position, path.State.Hazard, path.Until - path.State.Elapsed);
        return Boundary.None;
    }

    public readonly void Ready(ref ProposalLanes proposals, uint lanes)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly uint Test(ref ProposalLanes proposals, uint atPoint, uint ended, Span<SamplePath> paths)
    {
        uint passed = 0;
        while (atPoint != 0)
        {
            int lane = ProposalLanes.Pop(ref atPoint);
            passed |= (uint)Branchless.One(steps[lane].Cell.PassesPoint(proposals[lane].At, proposals[lane].Height)) << lane;
        }

        while (ended != 0)
        {
            int lane = ProposalLanes.Pop(ref ended);
            passed |= (uint)Branchless.One(steps[lane].Cell.PassesEnd(proposals[lane], ref proposals.PathOf(lane, paths).Random)) << lane;
        }

        return passed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path)
    {
        ref Step step = ref steps[lane];
        double y = proposal.At;
        step.Position = y;
        path.State.AdvanceBy(proposal.Used, limit: path.Until);
        return y < diffusion.Ceiling && y > diffusion.Floor ? Boundary.None : MeetEdge(ref step, ref path);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (double Y, double Reading) Position(int lane, in SamplePath path) => (steps[lane].Position, path.State.Elapsed);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (double X, double Elapsed) Locate(int lane, in SamplePath path) =>
        (diffusion.ToX(steps[lane].Position), double.MinNative(path.State.Elapsed, path.Until));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate CandidateAt(int lane, in SamplePath path)
    {
        (double x, double elapsed) = Locate(lane, path);
        return new Candidate(x, elapsed, Time: 0, steps[lane].Cell.EventRateAt(steps[lane].Position), Pace: 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(int lane, double y) => steps[lane].Position = y;

    // A step that ended on a level, or in the margin along an inaccessible edge.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly Boundary MeetEdge(ref Step step, ref SamplePath path)
    {
        double y = step.Position;
        if (y < diffusion.High && y > diffusion.Low)
        {
            step.Position = diffusion.LeaveMargin(y);
            return Boundary.None;
        }

        bool isUpper = y >= diffusion.High;
        path.State.Elapsed = double.MinNative(path.State.Elapsed, path.Until);
        path.State.Y = y;
        path.State.X = isUpper ? diffusion.Levels.Upper : diffusion.Levels.Lower;
        return isUpper ? Boundary.Upper : Boundary.Lower;
    }

    private struct Step
    {
        public Cell Cell;

        /// <summary>Where the path is, in y.</summary>
        public double Position;
    }
}
