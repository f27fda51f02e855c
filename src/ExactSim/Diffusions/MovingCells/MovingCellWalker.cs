using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// The cell method where the model or a level depends on time. A step near a level is anchored on it, so that the level is
/// a wall that stands still; its other wall is certified to stay clear of the other level.
/// </summary>
internal sealed class MovingCellWalker(Course course, MovingFrame frame) : PathWalker(course)
{
    /// <summary>A wall stands at most this share of the way to a level that the step is not anchored on.</summary>
    private const double Clearance = 0.75;

    private readonly MovingAtlas atlas = new(frame);

    public override string Description => "Girsanov rejection on cells in time and space";

    public override PathState Start => new() { X = Model.InitialValue, Y = frame.Start };

    public override int CellCount => atlas.CellCount;

    public override double NextLook(in PathState path)
    {
        double reading = frame.Clock.ReadingAt(path.Elapsed);
        double next = frame.Clock.ElapsedAt(reading + (16 * atlas.CellAt(atlas.SlabAt(reading, 0), reading, path.Y, default).LongestStep));
        return double.IsNaN(next) ? Course.Duration : Math.Max(next, Math.BitIncrement(path.Elapsed));
    }

    public override bool TryResume(ref PathState path) => double.IsFinite(path.Y = frame.Map.ToY(path.X));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        Clock clock = frame.Clock;
        double z = path.Y, reading = clock.ReadingAt(path.Elapsed), hazard = Model.Jumps is null ? 1 : random.NextExponential();
        double last = until == Course.Duration || clock.ReadingAt(until) is not (>= 0 and var reached) ? frame.Duration : double.MinNative(reached, frame.Duration);

        // The levels at the model's time t, kept from the end of one step to the start of the next.
        double now = Model.InitialTime + path.Elapsed, t = double.NaN, upper = 0, lower = 0;
        for (int slab = 0; reading < last;)
        {
            if (CountStep(ref path))
            {
                Check(path.Steps, frame.Map.ToX(z), now - Model.InitialTime, cancellation);
                Lookout.Watch(this, ref path, frame.Map.ToX(z), now - Model.InitialTime, cancellation);
            }

            MovingCell cell = atlas.CellAt(slab = atlas.SlabAt(reading, slab), reading, z, cancellation);
            if (cell.Hold(now) is var held && held != t)
            {
                (t, upper, lower) = (held, frame.UpperAt(held), frame.LowerAt(held));
            }

            double toUpper = upper - z, toLower = z - lower;
            Boundary side = double.MinNative(toUpper, toLower) >= cell.Grip ? Boundary.None : toUpper <= toLower ? Boundary.Upper : Boundary.Lower;
            if (!(double.MinNative(toUpper, toLower) > 0))
            {
                return Arrive(ref path, side, reading, until);
            }

            // A level that is within the grip is within the region, so it has a stance.
            Stance stance = cell.Stances[(int)side]!;
            double wait = hazard / cell.JumpRate.High, stop = double.MinNative(last, cell.End), limit = double.MinNative(double.MinNative(wait, stop - reading), stance.MaxTime);
            double above = Wall(side == Boundary.Upper, cell.Stances[1] is not null, toUpper, stance.Radius, stance.ClosingUp, ref limit);
            double below = Wall(side == Boundary.Lower, cell.Stances[2] is not null, toLower, stance.Radius, stance.ClosingDown, ref limit);
            limit = double.MinNative(limit, (above + below) * (above + below));

            Anchor anchor = frame.Anchors[(int)side];
            double start = side == Boundary.Upper ? -toUpper : side == Boundary.Lower ? toLower : 0;
            double alpha = anchor.Alpha(anchor.NeedsX ? cell.Inside(frame.Map.ToX(z)) : 0, t, 0);
            var step = new MovingStep(frame, cell, side, stance.Gradient, reading, z, start, alpha, below, above, limit);
            double taken = step.Take(out double moved, ref random);
            reading = taken >= stop - reading ? stop : reading + taken;
            if (side != Boundary.None && start + moved == 0)
            {
                return Arrive(ref path, side, reading, until);
            }

            t = cell.Hold(now = clock.TimeAt(reading));
            (upper, lower) = (frame.UpperAt(t), frame.LowerAt(t));
            z = (side == Boundary.Upper ? upper : side == Boundary.Lower ? lower : z) + (start + moved);
            if (taken < wait)
            {
                hazard = double.MaxNative(hazard - (taken * cell.JumpRate.High), double.Epsilon);
                continue;
            }

            hazard = random.NextExponential();
            double x = cell.Inside(frame.Map.ToX(z)), height = random.NextUniform() * cell.JumpRate.High;
            if (height < cell.JumpRate.Low || (frame.PaceAt(t) is var pace && height * pace < Model.Jumps!.RateWithin(cell.JumpRate.High * pace, x, t, Model)))
            {
                (path.X, path.Elapsed) = (x, Math.Min(clock.ElapsedAt(reading), until));
                if (Jump(ref path, ref random) is var crossed and not Boundary.None)
                {
                    return crossed;
                }

                z = path.Y;
            }
        }

        (path.X, path.Y, path.Elapsed) = (z == path.Y ? path.X : frame.Map.ToX(z), z, until);
        return Boundary.None;
    }

    // The distance to the wall on one side. It shortens the step if the wall could otherwise meet a level that is not its anchor.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Wall(bool isAnchor, bool isNear, double gap, double radius, double closing, ref double limit)
    {
        if (isAnchor)
        {
            return gap <= MovingCell.Snap * radius ? gap : radius;
        }

        if (isNear)
        {
            radius = double.MinNative(radius, Clearance * gap);
            limit = double.MinNative(limit, (gap - radius) / closing);
        }

        return radius;
    }

    private Boundary Arrive(ref PathState path, Boundary side, double reading, double until)
    {
        double elapsed = Math.Min(frame.Clock.ElapsedAt(reading), until), t = Model.InitialTime + elapsed;
        (path.Elapsed, path.X) = (elapsed, side == Boundary.Upper ? Corridor.UpperAt(t) : Corridor.LowerAt(t));
        return side;
    }
}
