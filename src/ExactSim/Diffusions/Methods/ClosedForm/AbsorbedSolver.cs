using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Holds at zero a CEV path that was absorbed there, where zero is not one of the user's levels.</summary>
/// <param name="stopped">The process with the user's levels.</param>
/// <param name="alive">A solver for the same process with its lower level at zero.</param>
internal sealed class AbsorbedSolver(StoppedProcess stopped, Solver alive) : BatchSolver(stopped)
{
    public override string Description => $"{alive.Description}, absorbed at zero";

    public override double StartY => alive.StartY;

    public override bool TryResume(ref PathState path) => path.X == 0 || alive.TryResume(ref path);

    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        // A path whose time is up is left as it is.
        foreach (ref SamplePath path in paths)
        {
            path.State.Elapsed = path.State.X == 0 ? path.Until : path.State.Elapsed;
        }

        alive.Advance(paths, cancellation);
        foreach (ref SamplePath path in paths)
        {
            if (path.Reached == Boundary.Lower && path.State.X > Levels.Lower)
            {
                path.State.Elapsed = path.State.X == 0 ? path.Until : throw PathFaults.Stranded(Process, path.State.X);
                path.State.ByEvent = false;
                path.Reached = Boundary.None;
            }
        }
    }
}
