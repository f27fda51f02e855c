using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>The cell method where nothing depends on time: it takes paths from cell to cell, and thins their jumps.</summary>
internal sealed class CellWalker(Course course, Frame frame) : PathWalker(course)
{
    private readonly Atlas atlas = new(frame, course.Duration);

    public override string Description => "Girsanov rejection on cells";

    public override PathState Start => new() { X = Model.InitialValue, Y = frame.Start };

    public override int CellCount => atlas.CellCount;

    public override double NextLook(in PathState path) => path.Elapsed > 0 ? base.NextLook(path) : atlas.CellAt(path.Y, default).MaxTime;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        (double y, double elapsed) = (path.Y, path.Elapsed);

        // The hazard left until the next jump candidate. It is fixed before a step, and so holds through the step's rejections.
        double hazard = Model.Jumps is null ? 1 : random.NextExponential();
        while (elapsed < until)
        {
            if (CountStep(ref path))
            {
                Check(path.Steps, frame.ToX(y), elapsed, cancellation);
                Lookout.Watch(this, ref path, frame.ToX(y), elapsed, cancellation);
            }

            Cell cell = atlas.CellAt(y, cancellation);
            double wait = hazard * cell.MeanJumpGap, remaining = until - elapsed;
            double taken = cell.Step(frame, ref y, double.MinNative(double.MinNative(wait, remaining), cell.MaxTime), ref random);
            elapsed = taken >= remaining ? until : elapsed + taken;
            if (y >= frame.Ceiling || y <= frame.Floor)
            {
                if (y >= frame.High || y <= frame.Low)
                {
                    (path.Y, path.Elapsed, path.X) = (y, Math.Min(elapsed, until), y >= frame.High ? Corridor.Upper : Corridor.Lower);
                    return y >= frame.High ? Boundary.Upper : Boundary.Lower;
                }

                y = frame.Cushion(y);
            }

            if (taken < wait)
            {
                hazard = double.MaxNative(hazard - (taken * cell.JumpRateBound), double.Epsilon);
                continue;
            }

            hazard = random.NextExponential();
            if (cell.IsJump(frame, y, ref random))
            {
                (path.X, path.Elapsed) = (frame.ToX(y), elapsed);
                if (Jump(ref path, ref random) is var crossed and not Boundary.None)
                {
                    return crossed;
                }

                y = path.Y;
            }
        }

        // A path that has not moved keeps its X to the last digit.
        (path.X, path.Y, path.Elapsed) = (y == path.Y ? path.X : frame.ToX(y), y, until);
        return Boundary.None;
    }

    public override bool TryResume(ref PathState path)
    {
        double y = frame.Map.ToY(path.X);
        path.Y = y > frame.Low && y < frame.High ? y : Math.Clamp(y, Math.BitIncrement(frame.Low), Math.BitDecrement(frame.High));
        return double.IsFinite(y);
    }
}
