using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.Walking;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Cells.Proposal;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// The cell method where the model or a level depends on time. A step near a level is anchored on it, so that the level is
/// a wall that stands still; its other wall is certified to stay clear of the other level.
/// </summary>
internal sealed class MovingCellWalker(Course course, MovingFrame frame) : FleetWalker<MovingSteps>(course)
{
    /// <summary>A wall stands at most this share of the way to a level that the step is not anchored on.</summary>
    private const double Clearance = 0.75;

    private readonly MovingAtlas atlas = new(frame);

    /// <summary>The sign of y beside each anchor.</summary>
    private static ReadOnlySpan<double> Outward => [0, -1, 1];

    public override string Description => "Girsanov rejection on cells in time and space";

    public override PathState Start => new() { X = Model.InitialValue, Y = frame.Start };

    public override int CellCount => atlas.CellCount;

    public override double NextLook(in PathState path)
    {
        double reading = frame.Clock.ReadingAt(path.Elapsed);
        double next = frame.Clock.ElapsedAt(reading + (16 * atlas.CellAt(atlas.SlabAt(reading), reading, path.Y, default).LongestStep));
        return double.IsNaN(next) ? Course.Duration : Math.Max(next, Math.BitIncrement(path.Elapsed));
    }

    public override bool TryResume(ref PathState path) => double.IsFinite(path.Y = frame.Map.ToY(path.X));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Turn(ref Trip trip, ref MovingSteps steps, int lane, Proposal proposal, bool isFirst, in CancellationToken cancellation)
    {
        ref MovingStep step = ref steps.Steps[lane];
        if (isFirst)
        {
            step.Last = trip.Until == Course.Duration || frame.Clock.ReadingAt(trip.Until) is not (>= 0 and var reached) ? frame.Duration : double.MinNative(reached, frame.Duration);
            (step.Reading, step.Hazard) = (frame.Clock.ReadingAt(trip.Path.Elapsed), Model.Jumps is null ? 1 : trip.Random.NextExponential());
            return Plan(ref trip, ref steps, lane, proposal, trip.Path.Y, Model.InitialTime + trip.Path.Elapsed, double.NaN, 0, 0, cancellation);
        }

        MovingCell cell = step.Cell;
        double taken = proposal.Used, stop = double.MinNative(step.Last, cell.End), y = step.Start + proposal.At;
        step.Reading = taken >= stop - step.Reading ? stop : step.Reading + taken;
        if (y == 0 && step.Side != Boundary.None)
        {
            return Arrive(ref trip, step.Side, step.Reading);
        }

        double now = frame.Clock.TimeAt(step.Reading), t = cell.Hold(now), upper = frame.UpperAt(t), lower = frame.LowerAt(t);
        double z = Branchless.Select(step.Side == Boundary.None, step.Z, Branchless.Select(step.Side == Boundary.Upper, upper, lower)) + y;
        z = z < frame.Floor ? frame.Cushion(z, t) : z;
        if (Model.Jumps is null || taken < step.Hazard / cell.JumpRate.High)
        {
            step.Hazard = double.MaxNative(step.Hazard - (taken * cell.JumpRate.High), double.Epsilon);
            return Plan(ref trip, ref steps, lane, proposal, z, now, t, upper, lower, cancellation);
        }

        step.Hazard = trip.Random.NextExponential();
        double x = cell.Inside(frame.Map.ToX(z)), height = trip.Random.NextUniform() * cell.JumpRate.High;
        if (height < cell.JumpRate.Low || (frame.PaceAt(t) is var pace && height * pace < Model.Jumps.RateWithin(cell.JumpRate.High * pace, x, t, Model)))
        {
            (trip.Path.X, trip.Path.Elapsed) = (x, Math.Min(frame.Clock.ElapsedAt(step.Reading), trip.Until));
            if ((trip.Reached = Jump(ref trip.Path, ref trip.Random)) != Boundary.None)
            {
                return false;
            }

            z = trip.Path.Y;
        }

        return Plan(ref trip, ref steps, lane, proposal, z, now, t, upper, lower, cancellation);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Ready(ref MovingSteps steps, ref Fleet fleet, uint lanes)
    {
        for (int lane = 0, count = Fleet.Reach(lanes); lane < count; lane += 4)
        {
            Proposal four = fleet[lane];
            ref Envelope envelope = ref steps.Envelopes[lane >> 2];
            envelope.Fit(-four.Four(Field.Low), four.Four(Field.High), four.Four(Field.Limit));
            four.Four(Field.Drift) = envelope.Drift;
            four.Four(Field.Rate) = envelope.PsiRange;
            four.Four(Field.MeanGap) = Vector256<double>.One / envelope.PsiRange;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override uint Test(ref MovingSteps steps, ref Fleet fleet, uint atPoint, uint ended, Span<Trip> trips)
    {
        uint passed = 0, hopeful = 0;
        for (int lane = 0, count = Fleet.Reach(atPoint | ended); lane < count; lane += 4)
        {
            Proposal four = fleet[lane];
            ref Envelope envelope = ref steps.Envelopes[lane >> 2];
            (Vector256<double> low, Vector256<double> high) = envelope.Psi(four.Four(Field.At), four.Four(Field.Used));
            (Vector256<double> least, Vector256<double> doubt) = envelope.Shortfall(four.Four(Field.At), four.Four(Field.Used));
            Vector256<double> height = four.Four(Field.Height), spare = four.FourSpare() - least;
            passed |= ((AtLeast(height, high) << lane) & atPoint) | ((AtLeast(spare, doubt) << lane) & ended);
            hopeful |= ((AtLeast(height, low) << lane) & atPoint) | ((AtLeast(spare, default) << lane) & ended);
        }

        for (uint open = hopeful & ~passed; open != 0;)
        {
            int lane = Fleet.Pop(ref open);
            passed |= (uint)Branchless.One(Settle(ref steps, ref fleet, lane, (ended >> lane & 1) != 0, ref fleet.TripOf(lane, trips))) << lane;
        }

        return passed;

        static uint AtLeast(Vector256<double> a, Vector256<double> b) => Vector256.GreaterThanOrEqual(a, b).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Settle(ref MovingSteps steps, ref Fleet fleet, int lane, bool isEnd, ref Trip trip)
    {
        Proposal four = fleet[lane & ~3];
        ref Envelope envelope = ref steps.Envelopes[lane >> 2];
        var call = new CloseCall(frame, steps.Steps[lane], fleet[lane], envelope.Of(lane & 3));
        if (isEnd)
        {
            return call.PassesRemainder(fleet[lane].Spare - envelope.Shortfall(four.Four(Field.At), four.Four(Field.Used)).Least[lane & 3], ref trip.Random);
        }

        (Vector256<double> low, Vector256<double> high) = envelope.Psi(four.Four(Field.At), four.Four(Field.Used));
        return call.PassesPoint(envelope.PsiLow[lane & 3], low[lane & 3], high[lane & 3], ref trip.Random);
    }

    // The levels are known at the model's time t, which is the present unless rounding has put that in another cell.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Plan(ref Trip trip, ref MovingSteps steps, int lane, Proposal proposal, double z, double now, double t, double upper, double lower, in CancellationToken cancellation)
    {
        ref MovingStep step = ref steps.Steps[lane];
        if (step.Reading >= step.Last)
        {
            (trip.Path.X, trip.Path.Y, trip.Path.Elapsed, trip.Reached) = (z == trip.Path.Y ? trip.Path.X : frame.Map.ToX(z), z, trip.Until, Boundary.None);
            return false;
        }

        if (CountStep(ref trip.Path))
        {
            Lookout.Watch(this, ref trip.Path, frame.Map.ToX(z), now - Model.InitialTime, cancellation);
        }

        MovingCell cell = step.Cell = atlas.CellAt(atlas.SlabAt(step.Reading), step.Reading, z, cancellation);
        if (cell.Hold(now) is var held && held != t)
        {
            (t, upper, lower) = (held, frame.UpperAt(held), frame.LowerAt(held));
        }

        double toUpper = upper - z, toLower = z - lower, nearest = double.MinNative(toUpper, toLower);
        var side = (Boundary)(Branchless.One(nearest < cell.Grip) << Branchless.One(toLower < toUpper));
        if (!(nearest > 0))
        {
            return Arrive(ref trip, toUpper <= toLower ? Boundary.Upper : Boundary.Lower, step.Reading);
        }

        // A level that is within the grip is within the region, so it has a stance.
        Stance stance = cell.Stances[(int)side]!;
        double limit = double.MinNative(double.MinNative(step.Hazard / cell.JumpRate.High, double.MinNative(step.Last, cell.End) - step.Reading), stance.MaxTime);
        double above = Wall(side == Boundary.Upper, toUpper, stance.Radius, stance.ClosingUp, ref limit);
        double below = Wall(side == Boundary.Lower, toLower, stance.Radius, stance.ClosingDown, ref limit);
        limit = double.MinNative(limit, (above + below) * (above + below));

        Anchor anchor = frame.Anchors[(int)side];
        (step.Side, step.Z, step.Start) = (side, z, nearest is < double.PositiveInfinity ? nearest * Outward[(int)side] : 0);
        proposal.Begin(0, -below, above, limit);
        steps.Envelopes[lane >> 2].Set(lane & 3, stance.Gradient, anchor.Alpha(anchor.NeedsX ? cell.Inside(frame.Map.ToX(z)) : 0, t, 0));
        return true;
    }

    // The distance to the wall on one side. It shortens the step if the wall could otherwise meet a level that is not its anchor.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Wall(bool isAnchor, double gap, double radius, double closing, ref double limit)
    {
        if (double.IsPositiveInfinity(gap))
        {
            return radius;
        }

        // A level outside the region needs no care, and its closing speed is given as zero.
        double clear = double.MinNative(radius, Clearance * gap);
        limit = double.MinNative(limit, Branchless.Select(isAnchor, limit, (gap - clear) / closing));
        return Branchless.Select(isAnchor, Branchless.Select(gap <= MovingCell.Snap * radius, gap, radius), clear);
    }

    private bool Arrive(ref Trip trip, Boundary side, double reading)
    {
        double elapsed = Math.Min(frame.Clock.ElapsedAt(reading), trip.Until), t = Model.InitialTime + elapsed;
        (trip.Path.Elapsed, trip.Path.X, trip.Reached) = (elapsed, side == Boundary.Upper ? Corridor.UpperAt(t) : Corridor.LowerAt(t), side);
        return false;
    }
}
