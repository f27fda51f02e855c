using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Plans each step around its own start, from its cell's bounds. A step near a level is anchored on it, so that the level is
/// a wall that stands still; its other wall is certified to stay clear of the other level.
/// </summary>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="surface">Its volatility, if that is no product. Otherwise distances in y are those in z.</param>
/// <param name="index">Its cells.</param>
/// <param name="slabs">The index's slabs.</param>
/// <param name="duration">The model's time to the horizon.</param>
/// <param name="anchorShare">The share of a cell's range within which a step is anchored on a level.</param>
internal struct TimeDependentKernel(
    TimeChangedDiffusion diffusion, VolatilitySurface? surface, CellIndex<SpaceTimeCell> index, TimeSlabs slabs, double duration, double anchorShare)
    : ICellKernel
{
    /// <summary>A wall stands at most this share of the way to a level that the step is not anchored on.</summary>
    private const double Clearance = 0.75;

    /// <summary>Its rows: alpha at each step's start; and for a test that is left open, the bounds on psi or what is left of the exponential variate.</summary>
    private const Field Alpha = Field.Own, OpenLow = Alpha + 1, OpenHigh = OpenLow + 1;

    /// <summary>The rest of its rows are room for the <see cref="WeightBounds{T}"/> of one vector after another.</summary>
    private const Field Weights = OpenHigh + 1;

    private PerLane<AnchoredStep> steps;

    private PerLane<Gradient> gradients;

    /// <summary>The sign of y beside each anchor.</summary>
    private static ReadOnlySpan<double> Outward => [0, -1, 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(int lane, Proposal proposal, in SamplePath path)
    {
        ref AnchoredStep step = ref steps[lane];
        step.LastReading = diffusion.LastReading(path, duration);
        step.Reading = diffusion.Clock.ReadingAt(path.State.Elapsed);
        step.Position = path.State.Y;
        step.Now = diffusion.Process.InitialTime + path.State.Elapsed;
        step.LevelTime = double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryFinish(int lane, Proposal proposal, ref SamplePath path)
    {
        ref readonly AnchoredStep step = ref steps[lane];
        if (!(step.Reading >= step.LastReading))
        {
            return false;
        }

        diffusion.Finish(ref path, step.Position);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
    {
        ref AnchoredStep step = ref steps[lane];
        double z = step.Position;
        if (diffusion.MayLeap && (path.Reached = MeetLeap(step, ref path)) != Boundary.None)
        {
            return false;
        }

        SpaceTimeCell cell = index.CellAt(slabs.At(step.Reading), step.Reading, z, cancellation);
        step.Cell = cell;
        double t = cell.Hold(step.Now);
        if (t != step.LevelTime)
        {
            ReadLevels(ref step, t);
            step.Side = Boundary.None;
        }

        double toUpper = step.Upper - z;
        double toLower = z - step.Lower;
        double nearest = double.MinNative(toUpper, toLower);
        if (!(nearest > 0))
        {
            path.Reached = diffusion.Arrive(ref path, toUpper <= toLower ? Boundary.Upper : Boundary.Lower, step.Reading);
            return false;
        }

        if (surface is not null)
        {
            toUpper = step.Side == Boundary.Upper ? -step.FromLevel : Distance(cell, t, z, step.Upper);
            toLower = step.Side == Boundary.Lower ? step.FromLevel : Distance(cell, t, z, step.Lower);
            nearest = double.MinNative(toUpper, toLower);
        }

        // A level that is near enough to anchor on is within the cell, so it has a plan.
        var side = (Boundary)(Branchless.One(nearest < anchorShare * cell.AnchorRange) << Branchless.One(toLower < toUpper));
        StepPlan plan = cell.Plans[(int)side]!;
        double wait = proposal.Hazard / cell.EventRate.High;
        double left = double.MinNative(step.LastReading, cell.End) - step.Reading;
        double limit = double.MinNative(double.MinNative(wait, left), plan.MaxTime);
        step.Side = side;
        step.FromLevel = nearest is < double.PositiveInfinity ? nearest * Outward[(int)side] : 0;
        double closingUp = plan.ClosingUp, closingDown = plan.ClosingDown;
        if (surface is not null)
        {
            closingUp += cell.Shrinking * (toUpper + Math.Abs(step.FromLevel));
            closingDown += cell.Shrinking * (toLower + Math.Abs(step.FromLevel));
        }

        double above = Wall(side == Boundary.Upper, toUpper, plan.Radius, closingUp, ref limit);
        double below = Wall(side == Boundary.Lower, toLower, plan.Radius, closingDown, ref limit);
        proposal.Begin(0, -below, above, double.MinNative(limit, (above + below) * (above + below)));
        proposal.ExpectEvents(cell.EventRate.High, wait);

        Anchor anchor = diffusion.Anchors[(int)side];
        double x = anchor.NeedsX ? cell.Inside(diffusion.Map.ToX(z)) : 0;
        double flow = surface is null || side == Boundary.None ? 0 : surface.Flow(t, side == Boundary.Upper ? step.Upper : step.Lower, z);
        gradients.Of(lane) = plan.Gradient;
        proposal[Alpha] = anchor.Drift.AlphaAt(x, t) + flow;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Ready<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T>
    {
        int count = ProposalLanes.Reach<T>(lanes);
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            ref WeightBounds<T> bounds = ref BoundsAt<T>(ref proposals, lane);
            ref double records = ref Unsafe.As<Gradient, double>(ref gradients.Of(lane));
            bounds.Set(vector.Vector<T>(Alpha), T.Columns(ref records), T.Columns(ref Unsafe.Add(ref records, 2)));
            bounds.Fit(0 - vector.Vector<T>(Field.Low), vector.Vector<T>(Field.High), vector.Vector<T>(Field.Limit));
            vector.Vector<T>(Field.Drift) = bounds.Drift;
            vector.Vector<T>(Field.Rate) = bounds.PsiRange;
            vector.Vector<T>(Field.MeanGap) = 1 / bounds.PsiRange;
        }

        FitCeilings<T>(ref proposals, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public readonly (uint Passed, uint Open) Squeeze<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T>
    {
        uint passed = 0, hopeful = 0;
        for (int lane = 0, count = ProposalLanes.Reach<T>(lanes); lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            ref readonly WeightBounds<T> bounds = ref BoundsAt<T>(ref proposals, lane);
            (T low, T high) = bounds.Psi(vector.Vector<T>(Field.At), vector.Vector<T>(Field.Used));
            (T least, T doubt) = bounds.Shortfall(vector.Vector<T>(Field.At), vector.Vector<T>(Field.Used));
            T isEnd = T.Mask(ended >> lane);
            T variate = T.Select(isEnd, vector.Spares<T>() - least, vector.Heights<T>());
            passed |= T.Bits(variate >= T.Select(isEnd, doubt, high)) << lane;
            hopeful |= T.Bits(variate >= T.Select(isEnd, 0, low)) << lane;
            vector.Vector<T>(OpenLow) = T.Select(isEnd, variate, low);
            vector.Vector<T>(OpenHigh) = high;
        }

        return (passed, hopeful & ~passed & lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public bool Settle<T>(ref ProposalLanes proposals, int lane, bool isEnd, ref SamplePath path)
        where T : struct, ILanes<T>
    {
        Proposal proposal = proposals[lane];
        ref readonly WeightBounds<T> bounds = ref BoundsAt<T>(ref proposals, lane & -T.Count);
        var test = new ExactWeightTest(diffusion, surface, steps.Of(lane), proposal, gradients.Of(lane), bounds.Offset.Lane(lane));
        return isEnd
            ? test.PassesRemainder(proposal[OpenLow], ref path.Random)
            : test.PassesPoint(bounds.PsiLow.Lane(lane), proposal[OpenLow], proposal[OpenHigh], ref path.Random);
    }

    public readonly bool TryLookUpStep(int lane, Proposal proposal) => false;

    public readonly uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
        where T : struct, ILanes<T> => accepted;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path)
    {
        ref AnchoredStep step = ref steps[lane];
        double stop = double.MinNative(step.LastReading, step.Cell.End);
        step.Reading = proposal.Used >= stop - step.Reading ? stop : step.Reading + proposal.Used;
        double y = step.FromLevel + proposal.At;
        if (y == 0 && step.Side != Boundary.None)
        {
            return diffusion.Arrive(ref path, step.Side, step.Reading);
        }

        step.Now = diffusion.Clock.TimeAt(step.Reading);
        ReadLevels(ref step, step.Cell.Hold(step.Now));
        double level = Branchless.Select(step.Side == Boundary.Upper, step.Upper, step.Lower);
        double anchor = Branchless.Select(step.Side == Boundary.None, step.Position, level);
        double z = surface is null ? anchor + y : surface.Travel(step.LevelTime, anchor, y);
        step.Position = z;
        step.FromLevel = y;
        if (z < diffusion.Floor)
        {
            MoveTo(lane, proposal, diffusion.LeaveMargin(z, step.LevelTime));
        }

        return Boundary.None;
    }

    public readonly (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path) => (steps[lane].Position, steps[lane].Reading);

    public readonly (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path) =>
        (diffusion.Map.ToX(steps[lane].Position), steps[lane].Now - diffusion.Process.InitialTime);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path)
    {
        ref readonly AnchoredStep step = ref steps[lane];
        double x = step.Cell.Inside(diffusion.Map.ToX(step.Position));
        double elapsed = Math.Min(diffusion.Clock.ElapsedAt(step.Reading), path.Until);
        return new Candidate(x, elapsed, step.LevelTime, step.Cell.EventRate, diffusion.PaceAt(step.LevelTime));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(int lane, Proposal proposal, double y)
    {
        steps[lane].Position = y;
        steps[lane].Side = Boundary.None;
    }

    // The distance to the wall on one side. It shortens the step if the wall could otherwise meet a level that is not its anchor.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Wall(bool isAnchor, double gap, double radius, double closing, ref double limit)
    {
        if (double.IsPositiveInfinity(gap))
        {
            return radius;
        }

        // A level outside the cell needs no care, and its closing speed is given as zero.
        double clear = double.MinNative(radius, Clearance * gap);
        limit = double.MinNative(limit, Branchless.Select(isAnchor, limit, (gap - clear) / closing));
        return Branchless.Select(isAnchor, Branchless.Select(gap <= SpaceTimeCell.Snap * radius, gap, radius), clear);
    }

    // From z to a level, in y. For one that is too far to anchor on, a lower bound will do.
    private readonly double Distance(SpaceTimeCell cell, double t, double z, double level)
    {
        double least = Math.Min(Math.Abs(level - z) / cell.Stretch, SpaceTimeCell.Reach / SpaceTimeCell.WallReach * cell.AnchorRange);
        return least < cell.AnchorRange ? Math.Abs(surface!.Distance(t, z, level)) : least;
    }

    // The level that has just leapt past the path, if one has. The path stays where it is.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly Boundary MeetLeap(in AnchoredStep step, ref SamplePath path)
    {
        double x = diffusion.StateAt(path, step.Position);
        Boundary passed = diffusion.ReachedAfter(x, step.Reading);
        if (passed != Boundary.None)
        {
            path.State.X = x;
            path.State.Elapsed = Math.Min(diffusion.Clock.ElapsedAt(step.Reading), path.Until);
        }

        return passed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void ReadLevels(ref AnchoredStep step, double t)
    {
        step.LevelTime = t;
        step.Upper = diffusion.UpperAt(t);
        step.Lower = diffusion.LowerAt(t);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void FitCeilings<T>(ref ProposalLanes proposals, int count)
        where T : struct, ILanes<T>
    {
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            BoundsAt<T>(ref proposals, lane).FitCeiling(0 - vector.Vector<T>(Field.Low), vector.Vector<T>(Field.High), vector.Vector<T>(Field.Limit));
        }
    }

    // Those of the vector that begins with this lane.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref WeightBounds<T> BoundsAt<T>(ref ProposalLanes proposals, int lane)
        where T : struct, ILanes<T> => ref Unsafe.As<double, WeightBounds<T>>(ref Unsafe.Add(ref proposals[0][Weights], (uint)lane * WeightBounds<T>.Size));
}
