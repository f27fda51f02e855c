using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.ClosedForms;

/// <summary>A closed form between jumps. The only level that it can watch is the zero that absorbs a CEV process.</summary>
internal sealed class TransitionWalker(Course course, Transition transition) : JumpingWalker(course)
{
    private readonly CevTransition? watched = course.Corridor.Lower == 0 ? (CevTransition)transition : null;

    public override string Description => $"the closed form of {transition.Name}";

    public Transition Transition => transition;

    public override bool TryResume(ref PathState path) => transition.Admits(path.X);

    protected override Boundary Diffuse(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        double time = until - path.Elapsed;
        if (watched is null)
        {
            path.X = transition.Move(path.X, transition.Over(time), ref random);
        }
        else if (watched.MoveUntilAbsorbed(ref path.X, time, ref random) is var taken && path.X == 0)
        {
            path.Elapsed = double.IsFinite(taken) ? Math.Min(path.Elapsed + taken, until) : throw PathFaults.Escape();
            return Boundary.Lower;
        }

        path.Elapsed = until;
        return Boundary.None;
    }
}
