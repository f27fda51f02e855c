using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Frames;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>Where a path is, and what has happened to it.</summary>
internal struct PathState
{
    /// <summary>The time since the start. Keeping the initial time out of it keeps the digits of short steps.</summary>
    public double Elapsed;

    /// <summary>The state, which is up to date whenever the walker returns.</summary>
    public double X;

    /// <summary>The state in the walker's frame.</summary>
    public double Y;

    public long Jumps;

    /// <summary>Steps taken, for the work budget.</summary>
    public long Steps;

    /// <summary>Whether a jump took the path to the level that stopped it.</summary>
    public bool ByJump;
}

/// <summary>Takes paths from cell to cell and through their jumps, until a level or a given time.</summary>
internal sealed class CellWalker(Frame frame, double duration, long maxStep)
{
    private const int StepsBetweenChecks = 4096;

    private readonly JumpLaw? jumps = frame.Model.Jumps;

    public Frame Frame => frame;

    public Atlas Atlas { get; } = new(frame, duration);

    public PathState Start => new() { X = frame.Model.InitialValue, Y = frame.Start };

    /// <summary>Advances a path that is strictly between the levels. It returns None at the elapsed time <paramref name="until"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        (double y, double elapsed) = (path.Y, path.Elapsed);

        // The hazard left until the next jump candidate. It is fixed before a step, and so holds through the step's rejections.
        double hazard = jumps is null ? 1 : random.NextExponential();
        while (elapsed < until)
        {
            if (++path.Steps > maxStep || path.Steps % StepsBetweenChecks == 0)
            {
                CheckBudget(path.Steps, y, elapsed, cancellation);
            }

            Cell cell = Atlas.CellAt(y, cancellation);
            double wait = hazard * cell.MeanJumpGap, remaining = until - elapsed;
            double taken = cell.Step(frame, ref y, double.MinNative(double.MinNative(wait, remaining), cell.MaxTime), ref random);
            elapsed = taken >= remaining ? until : elapsed + taken;
            if (y >= frame.High || y <= frame.Floor)
            {
                if (y >= frame.High || y <= frame.Low)
                {
                    (path.Y, path.Elapsed, path.X) = (y, Math.Min(elapsed, until), y >= frame.High ? frame.Corridor.Upper : frame.Corridor.Lower);
                    return y >= frame.High ? Boundary.Upper : Boundary.Lower;
                }

                y = frame.Floor;
            }

            if (taken < wait)
            {
                hazard = double.MaxNative(hazard - (taken * cell.JumpRateBound), double.Epsilon);
                continue;
            }

            hazard = random.NextExponential();
            if (cell.IsJump(frame, y, ref random))
            {
                (path.Y, path.Elapsed) = (y, elapsed);
                if (Jump(ref path, ref random) is var crossed and not Boundary.None)
                {
                    return crossed;
                }

                y = path.Y;
            }
        }

        (path.X, path.Y, path.Elapsed) = (frame.ToX(y), y, until);
        return Boundary.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Boundary Jump(ref PathState path, ref RandomStream random)
    {
        double from = frame.ToX(path.Y);
        path.X = jumps!.Land(from, frame.Model.InitialTime + path.Elapsed, ref random);
        path.Jumps++;
        Boundary crossed = frame.Corridor.Reached(path.X);
        path.ByJump = crossed != Boundary.None;
        if (!path.ByJump)
        {
            double y = frame.Map.ToY(path.X);
            path.Y = y > frame.Low && y < frame.High ? y
                : double.IsFinite(y) ? Math.Clamp(y, Math.BitIncrement(frame.Low), Math.BitDecrement(frame.High))
                : throw Diagnosis.Landing(frame.Model, from, path.X);
        }

        return crossed;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CheckBudget(long steps, double y, double elapsed, in CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (steps > maxStep)
        {
            string cause = double.IsFinite(duration)
                ? "The model is very stiff, or its jumps very frequent or exploding: shorten -Horizon"
                : "Passage may not be certain, or may take extremely long: give a -Horizon";
            throw ExactSimException.Limit(
                $"A path used up its -MaxStep budget of {maxStep:N0} steps, at t = {frame.Model.InitialTime + elapsed:G6} and x = {frame.ToX(y):G6}. Dropping it would bias the sample, so the run has ended. {cause}, or raise -MaxStep.");
        }
    }
}
