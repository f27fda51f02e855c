using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Takes paths through <see cref="SlabCell"/>s, so that an ordinary step evaluates no formula. A path's place is its proposal's origin:
/// its y in a chart, or its z while it has none.
/// </summary>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="atlas">Its cells.</param>
/// <param name="duration">The model's time to the horizon.</param>
internal struct SlabKernel(TimeChangedDiffusion diffusion, SlabAtlas atlas, double duration) : ICellKernel
{
    private PerLane<Chart?> charts;

    /// <summary>The cell of each lane's present or last step. This keeps its bins alive.</summary>
    private PerLane<SlabCell> cells;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(int lane, Proposal proposal, in SamplePath path)
    {
        proposal[SlabRows.CycleStart] = 0;
        proposal[SlabRows.Reading] = diffusion.Clock.ReadingAt(path.State.Elapsed);
        proposal[SlabRows.LastReading] = diffusion.LastReading(path, duration);
        MoveTo(lane, proposal, path.State.Y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryFinish(int lane, Proposal proposal, ref SamplePath path)
    {
        if (!(proposal[SlabRows.Reading] >= proposal[SlabRows.LastReading]))
        {
            return false;
        }

        diffusion.Finish(ref path, PlaceOf(lane, proposal));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryLookUpStep(int lane, Proposal proposal)
    {
        if (charts.Of(lane)?.Find(proposal[SlabRows.Reading], proposal.Origin) is not { } cell)
        {
            return false;
        }

        (cells.Of(lane) = cell).Begin(proposal);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        if (proposal[SlabRows.Reading] >= atlas.Cycle)
        {
            Rewind(lane, proposal);
        }

        double reading = proposal[SlabRows.Reading];
        SlabCell? cell = charts[lane]?.Fetch(reading, proposal.Origin, cancellation);
        if (cell is null)
        {
            double z = PlaceOf(lane, proposal);
            if (atlas.Place(reading, z, cancellation) is not { } place)
            {
                // The path is left with time to go, so that another solver takes it on.
                path.State.X = diffusion.StateAt(path, z);
                path.State.Y = z;
                path.State.Elapsed = Math.Min(Math.Max(diffusion.Clock.ElapsedBy(Now(proposal)), path.State.Elapsed), Math.BitDecrement(path.Until));
                return false;
            }

            Put(lane, proposal, place.Chart, place.Y);
            cell = place.Cell;
        }

        (cells[lane] = cell).Begin(proposal);
        return true;
    }

    public readonly void Ready<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T>
    {
        // A step is planned whole when its cell is found.
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (uint Passed, uint Open) Squeeze<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T> => SlabSqueeze.Test<T>(ref proposals, lanes, ended);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly bool Settle<T>(ref ProposalLanes proposals, int lane, bool isEnd, ref SamplePath path)
        where T : struct, ILanes<T>
    {
        Proposal proposal = proposals[lane];
        var test = new SlabTest(charts[lane]!.Frame, cells[lane], proposal);
        return isEnd ? test.PassesRemainder(ref path.Random) : test.PassesPoint(ref path.Random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
        where T : struct, ILanes<T> => proposals.Take<T>(accepted, SlabRows.Reading, SlabRows.Stop, SlabRows.LowLevel, SlabRows.HighLevel);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path)
    {
        double y = proposal.Origin;
        if (y >= proposal[SlabRows.HighLevel] || y <= proposal[SlabRows.LowLevel])
        {
            return diffusion.Arrive(ref path, y >= proposal[SlabRows.HighLevel] ? Boundary.Upper : Boundary.Lower, Now(proposal));
        }

        if (cells[lane].EndsAtBreak)
        {
            MoveTo(lane, proposal, PlaceOf(lane, proposal));
        }

        return Boundary.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path) => (PlaceOf(lane, proposal), Now(proposal));

    public readonly (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path) =>
        (diffusion.Map.ToX(PlaceOf(lane, proposal)), diffusion.Clock.ElapsedBy(Now(proposal)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path)
    {
        SlabCell cell = cells[lane];
        double x = cell.Inside(diffusion.Map.ToX(PlaceOf(lane, proposal)));
        double elapsed = diffusion.Clock.ElapsedAt(Now(proposal));
        double t = cell.Hold(proposal[SlabRows.CycleStart] > 0 ? diffusion.Clock.TimeAt(proposal[SlabRows.Reading]) : diffusion.Process.InitialTime + elapsed);
        return new Candidate(x, Math.Min(elapsed, path.Until), t, cell.EventRateAt(proposal.At), diffusion.PaceAt(t));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(int lane, Proposal proposal, double y) => Put(lane, proposal, atlas.Only, y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Now(Proposal proposal) => proposal[SlabRows.CycleStart] + proposal[SlabRows.Reading];

    // Counts the path's readings from the start of its present cycle. The frame may leap there.
    private void Rewind(int lane, Proposal proposal)
    {
        MoveTo(lane, proposal, PlaceOf(lane, proposal));
        double reading = proposal[SlabRows.Reading];
        double within = reading % atlas.Cycle;
        proposal[SlabRows.CycleStart] += reading - within;
        proposal[SlabRows.Reading] = within;
        proposal[SlabRows.LastReading] = Math.Max(proposal[SlabRows.LastReading] - (reading - within), Math.BitIncrement(within));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int lane, Proposal proposal, Chart? chart, double y)
    {
        charts.Of(lane) = chart;
        proposal[Field.Origin] = y;
        if (chart is not null)
        {
            proposal[SlabRows.LowLevel] = chart.Frame.Low;
            proposal[SlabRows.HighLevel] = chart.Frame.High;
        }
    }

    // The path's z between steps.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double PlaceOf(int lane, Proposal proposal) =>
        charts[lane]?.Frame is { IsFixed: false } frame ? PlaceIn(frame, cells[lane], proposal) : proposal.Origin;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double PlaceIn(Frame frame, SlabCell cell, Proposal proposal)
    {
        double t = cell.Hold(frame.Diffusion.Clock.TimeAt(proposal[SlabRows.Reading]));
        return frame.ToZ(t, frame.AnchorAt(t), proposal.Origin);
    }
}
