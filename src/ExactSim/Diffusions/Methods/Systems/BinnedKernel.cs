using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// The steps of a <see cref="BinnedSolver"/>. They are those of <see cref="HomogeneousKernel"/>, but each lane has the cells of its own bin,
/// its own levels, and its own clock, which reads the elapsed time times the path's pace.
/// </summary>
internal struct BinnedKernel(UnitDiffusion diffusion, ValueBins bins, BinnedPlaces places) : ICellKernel
{
    /// <summary>The rows of the path's levels, in y.</summary>
    private const Field LowLevel = CellRows.Bin + 1, HighLevel = LowLevel + 1;

    private PerLane<CellShelf> shelves;

    /// <summary>The last cell of each lane that did not come from its shelf, which this keeps alive.</summary>
    private PerLane<Cell> fetched;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(int lane, Proposal proposal, in SamplePath path)
    {
        double[] row = path.State.Auxiliary.Variables!;
        shelves[lane] = bins.BinOf(row.AsSpan(places.Start + CarriedValues.First)).Shelf;
        proposal[Field.Origin] = path.State.Y;
        proposal[CellRows.Elapsed] = path.State.Elapsed * row[places.Pace];
        proposal[CellRows.Until] = path.Until * row[places.Pace];
        (proposal[LowLevel], proposal[HighLevel]) = places.LevelsIn(diffusion, row);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryFinish(int lane, Proposal proposal, ref SamplePath path)
    {
        if (proposal[CellRows.Elapsed] < proposal[CellRows.Until])
        {
            return false;
        }

        path.State.X = proposal.Origin == path.State.Y ? path.State.X : StateAt(proposal.Origin, path);
        path.State.Elapsed = path.Until;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryLookUpStep(int lane, Proposal proposal)
    {
        Cell? cell = shelves[lane].Find(proposal.Origin);
        cell?.CopyTo(proposal);
        return cell is not null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        (fetched[lane] = shelves[lane].Fetch(proposal.Origin, cancellation)).CopyTo(proposal);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Ready<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T>
    {
        CellRows.SetLimits<T>(ref proposals, lanes);
        if (places.HasRandomLevel)
        {
            StopAtOwnLevels<T>(ref proposals, lanes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (uint Passed, uint Open) Squeeze<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T> => CellSqueeze.Test<T>(ref proposals, lanes, ended);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly bool Settle<T>(ref ProposalLanes proposals, int lane, bool isEnd, ref SamplePath path)
        where T : struct, ILanes<T>
    {
        Proposal proposal = proposals[lane];
        Cell cell = shelves[lane].Find(proposal.Origin) ?? fetched[lane];
        var row = new CarriedRow(path.State.Auxiliary.Variables, places.Start);
        return isEnd
            ? cell.PassesEnd(proposal, ref path.Random, row, hasOwnWalls: cell.Low < proposal.Low || cell.High > proposal.High)
            : cell.PassesPoint(proposal.At, proposal.Height, row);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
        where T : struct, ILanes<T> => proposals.Take<T>(accepted, CellRows.Elapsed, CellRows.Until, LowLevel, HighLevel);

    // All that is left of a step is to see whether it ended on a level.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path)
    {
        int isUpper = Branchless.One(proposal.Origin >= proposal[HighLevel]);
        if ((isUpper | Branchless.One(proposal.Origin <= proposal[LowLevel])) == 0)
        {
            return Boundary.None;
        }

        path.State.Elapsed = ElapsedOf(proposal, path);
        path.State.X = path.State.Auxiliary.Variables![places.Lower + (isUpper * (places.Upper - places.Lower))];
        return Boundary.Lower - isUpper;
    }

    public readonly (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path) => (proposal.Origin, proposal[CellRows.Elapsed]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path) =>
        (StateAt(proposal.Origin, path), ElapsedOf(proposal, path));

    // Every candidate stops the path. The system's solver thins it, with the path's own rates.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path)
    {
        double[] row = path.State.Auxiliary.Variables!;
        double bound = proposal[Field.EventRate];
        LegNotes.Of(row).Bound = bound * row[places.Pace];
        (double x, double elapsed) = Locate(lane, proposal, path);
        return new Candidate(x, elapsed, Time: 0, bound, Pace: 1);
    }

    public readonly void MoveTo(int lane, Proposal proposal, double y) => proposal[Field.Origin] = y;

    // A level within a cell is a wall of the step, on which phi may be as high as anywhere.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void StopAtOwnLevels<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T>
    {
        for (int lane = 0, count = ProposalLanes.Reach<T>(lanes); lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            T low = vector.Vector<T>(LowLevel), high = vector.Vector<T>(HighLevel);
            T isCut = (vector.Vector<T>(Field.Low) < low) | (vector.Vector<T>(Field.High) > high);
            vector.Vector<T>(CellRows.WallPeak) = T.Select(isCut, vector.Vector<T>(CellRows.Peak), vector.Vector<T>(CellRows.WallPeak));
            vector.Vector<T>(Field.Low) = T.Max(vector.Vector<T>(Field.Low), low);
            vector.Vector<T>(Field.High) = T.Min(vector.Vector<T>(Field.High), high);
        }
    }

    // Strictly between the path's levels.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double StateAt(double y, in SamplePath path)
    {
        double[] row = path.State.Auxiliary.Variables!;
        double x = diffusion.ToX(y);
        return x <= row[places.Lower] ? Math.BitIncrement(row[places.Lower]) : x >= row[places.Upper] ? Math.BitDecrement(row[places.Upper]) : x;
    }

    // Rounding must take the time neither back nor past its end.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double ElapsedOf(Proposal proposal, in SamplePath path) =>
        double.MinNative(double.MaxNative(proposal[CellRows.Elapsed] / path.State.Auxiliary.Variables![places.Pace], path.State.Elapsed), path.Until);
}

/// <summary>Where a path's row holds what a <see cref="BinnedKernel"/> reads.</summary>
/// <param name="Start">The place of its own x, t and z, which the values that it carries follow.</param>
/// <param name="Pace">That of the time on its clock for each unit of the model's.</param>
/// <param name="Lower">That of its lower level.</param>
/// <param name="Upper">That of its upper level.</param>
/// <param name="HasRandomLevel">Whether the levels differ from path to path.</param>
internal readonly record struct BinnedPlaces(int Start, int Pace, int Lower, int Upper, bool HasRandomLevel)
{
    /// <summary>A path's levels in y. One that the map does not reach can be passed only by a jump.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Low, double High) LevelsIn(UnitDiffusion diffusion, double[] row) => !HasRandomLevel ? (diffusion.Low, diffusion.High) : (
        double.MaxNumber(diffusion.Map.TryToY(row[Lower]), diffusion.Low),
        double.MinNumber(diffusion.Map.TryToY(row[Upper]), diffusion.High));
}
