using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Takes paths from cell to cell. Each <see cref="Cell"/> has its walls and its tables ready, so a step needs no planning of its own.
/// A path's place is its proposal's origin and its time is in <see cref="CellRows"/>, so that an ordinary step is tested and taken in vectors.
/// </summary>
internal struct HomogeneousKernel(UnitDiffusion diffusion, CellShelf shelf) : ICellKernel
{
    /// <summary>The last cell of each lane that did not come from the shelf, which this keeps alive.</summary>
    private PerLane<Cell> fetched;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Enter(int lane, Proposal proposal, in SamplePath path)
    {
        proposal[Field.Origin] = path.State.Y;
        proposal[CellRows.Elapsed] = path.State.Elapsed;
        proposal[CellRows.Until] = path.Until;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryFinish(int lane, Proposal proposal, ref SamplePath path)
    {
        if (proposal[CellRows.Elapsed] < path.Until)
        {
            return false;
        }

        // A path that has not moved keeps its X to the last digit.
        double y = proposal.Origin;
        path.State.X = y == path.State.Y ? path.State.X : diffusion.ToX(y);
        path.State.Y = y;
        path.State.Elapsed = path.Until;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryLookUpStep(int lane, Proposal proposal)
    {
        Cell? cell = shelf.Find(proposal.Origin);
        cell?.CopyTo(proposal);
        return cell is not null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        (fetched[lane] = shelf.Fetch(proposal.Origin, cancellation)).CopyTo(proposal);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Ready<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T> => CellRows.SetLimits<T>(ref proposals, lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (uint Passed, uint Open) Squeeze<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T> => CellSqueeze.Test<T>(ref proposals, lanes, ended);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly bool Settle<T>(ref ProposalLanes proposals, int lane, bool isEnd, ref SamplePath path)
        where T : struct, ILanes<T>
    {
        Proposal proposal = proposals[lane];
        Cell cell = shelf.Find(proposal.Origin) ?? fetched[lane];
        return isEnd ? cell.PassesEnd(proposal, ref path.Random) : cell.PassesPoint(proposal.At, proposal.Height);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
        where T : struct, ILanes<T>
    {
        T floor = diffusion.Floor, ceiling = diffusion.Ceiling;
        uint notable = 0;
        for (int lane = 0, count = ProposalLanes.Reach<T>(accepted); lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            T isStopped = vector.Take(T.Mask(accepted >> lane), CellRows.Elapsed, CellRows.Until);
            T y = vector.Vector<T>(Field.At);
            notable |= T.Bits(isStopped | (y <= floor) | (y >= ceiling)) << lane;
        }

        return notable & accepted;
    }

    // All that is left of a step is to see whether it ended on a level, or in the margin along an inaccessible edge.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path)
    {
        double y = proposal.Origin;
        int isUpper = Branchless.One(y >= diffusion.High);
        if ((isUpper | Branchless.One(y <= diffusion.Low)) == 0)
        {
            proposal[Field.Origin] = diffusion.LeaveMargin(y);
            return Boundary.None;
        }

        path.State.Elapsed = proposal[CellRows.Elapsed];
        path.State.Y = y;
        path.State.X = Branchless.Select(isUpper != 0, diffusion.Levels.Upper, diffusion.Levels.Lower);
        return Boundary.Lower - isUpper;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path) => (proposal.Origin, proposal[CellRows.Elapsed]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path) =>
        (diffusion.ToX(proposal.Origin), proposal[CellRows.Elapsed]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path)
    {
        (double x, double elapsed) = Locate(lane, proposal, path);
        return new Candidate(x, elapsed, Time: 0, Cell.EventRateAtEnd(proposal), Pace: 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void MoveTo(int lane, Proposal proposal, double y) => proposal[Field.Origin] = y;
}
