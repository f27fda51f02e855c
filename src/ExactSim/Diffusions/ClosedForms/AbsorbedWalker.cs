using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.ClosedForms;

/// <summary>Holds at zero a CEV path that was absorbed there, where zero is not one of the user's levels.</summary>
/// <param name="course">The user's course.</param>
/// <param name="alive">A walker for the same course with its lower level at zero.</param>
internal sealed class AbsorbedWalker(Course course, PathWalker alive) : PathWalker(course)
{
    public override string Description => $"{alive.Description}, absorbed at zero";

    public override PathState Start => alive.Start;

    public override bool TryResume(ref PathState path) => path.X == 0 || alive.TryResume(ref path);

    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        Boundary reached = path.X == 0 ? Boundary.Lower : alive.Advance(ref path, until, ref random, cancellation);
        if (reached != Boundary.Lower || path.X <= Corridor.Lower)
        {
            return reached;
        }

        (path.Elapsed, path.ByJump) = path.X == 0 ? (until, false) : throw Stranded(path.X);
        return Boundary.None;
    }
}
