using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Cells;

/// <summary>The cell method where nothing depends on time: it takes paths from cell to cell, and thins their jumps.</summary>
internal sealed class CellWalker(Course course, Frame frame) : FleetWalker<PerLane<CellWalker.Step>>(course)
{
    private readonly Atlas atlas = new(frame, course.Duration);

    public override string Description => "Girsanov rejection on cells";

    public override PathState Start => new() { X = Model.InitialValue, Y = frame.Start };

    public override int CellCount => atlas.CellCount;

    public override double NextLook(in PathState path) => path.Elapsed > 0 ? base.NextLook(path) : atlas.CellAt(path.Y, default).MaxTime;

    public override bool TryResume(ref PathState path)
    {
        double y = frame.Map.ToY(path.X);
        path.Y = y > frame.Low && y < frame.High ? y : Math.Clamp(y, Math.BitIncrement(frame.Low), Math.BitDecrement(frame.High));
        return double.IsFinite(y);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Turn(ref Trip trip, ref PerLane<Step> steps, int lane, Proposal proposal, bool isFirst, in CancellationToken cancellation)
    {
        ref PathState path = ref trip.Path;
        ref Step step = ref steps[lane];
        if (isFirst)
        {
            (step.Y, step.Hazard, trip.Reached) = (path.Y, Model.Jumps is null ? 1 : trip.Random.NextExponential(), Boundary.None);
        }
        else
        {
            (double y, double taken) = (proposal.At, proposal.Used);
            (step.Y, path.Elapsed) = (y, taken >= trip.Until - path.Elapsed ? trip.Until : path.Elapsed + taken);
            if (taken < step.Hazard * step.Cell.MeanJumpGap && y < frame.Ceiling && y > frame.Floor)
            {
                step.Hazard = double.MaxNative(step.Hazard - (taken * step.Cell.JumpRateBound), double.Epsilon);
            }
            else if ((trip.Reached = Interrupt(ref trip, ref step, taken)) != Boundary.None)
            {
                return false;
            }
        }

        if (path.Elapsed >= trip.Until)
        {
            // A path that has not moved keeps its X to the last digit.
            (path.X, path.Y, path.Elapsed) = (step.Y == path.Y ? path.X : frame.ToX(step.Y), step.Y, trip.Until);
            return false;
        }

        if (CountStep(ref path))
        {
            Lookout.Watch(this, ref path, frame.ToX(step.Y), path.Elapsed, cancellation);
        }

        Cell cell = step.Cell = atlas.CellAt(step.Y, cancellation);
        cell.Begin(proposal, step.Y, double.MinNative(double.MinNative(step.Hazard * cell.MeanJumpGap, trip.Until - path.Elapsed), cell.MaxTime));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override uint Test(ref PerLane<Step> steps, ref Fleet fleet, uint atPoint, uint ended, Span<Trip> trips)
    {
        uint passed = 0;
        while (atPoint != 0)
        {
            int lane = Fleet.Pop(ref atPoint);
            passed |= (uint)Branchless.One(steps[lane].Cell.PassesPoint(fleet[lane].At, fleet[lane].Height)) << lane;
        }

        while (ended != 0)
        {
            int lane = Fleet.Pop(ref ended);
            passed |= (uint)Branchless.One(steps[lane].Cell.PassesEnd(fleet[lane], ref fleet.TripOf(lane, trips).Random)) << lane;
        }

        return passed;
    }

    // A step that ended on a level, in a cushion or at a jump candidate.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Boundary Interrupt(ref Trip trip, ref Step step, double taken)
    {
        ref PathState path = ref trip.Path;
        path.Elapsed = double.MinNative(path.Elapsed, trip.Until);
        if (step.Y >= frame.High || step.Y <= frame.Low)
        {
            (path.Y, path.X) = (step.Y, step.Y >= frame.High ? Corridor.Upper : Corridor.Lower);
            return step.Y >= frame.High ? Boundary.Upper : Boundary.Lower;
        }

        step.Y = frame.Cushion(step.Y);
        if (taken < step.Hazard * step.Cell.MeanJumpGap)
        {
            step.Hazard = double.MaxNative(step.Hazard - (taken * step.Cell.JumpRateBound), double.Epsilon);
            return Boundary.None;
        }

        step.Hazard = trip.Random.NextExponential();
        if (!step.Cell.IsJump(step.Y, ref trip.Random))
        {
            return Boundary.None;
        }

        path.X = frame.ToX(step.Y);
        Boundary crossed = Jump(ref path, ref trip.Random);
        step.Y = path.Y;
        return crossed;
    }

    internal struct Step
    {
        public Cell Cell;

        /// <summary>Where the path is.</summary>
        public double Y;

        /// <summary>The hazard left until the next jump candidate. It is fixed before a step, and so holds through the step's rejections.</summary>
        public double Hazard;
    }
}
