using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Moves a path by a closed form. The only level that it can watch is the zero that absorbs a CEV process.</summary>
internal sealed class TransitionSolver(StoppedProcess stopped, Transition transition) : EventToEventSolver(stopped)
{
    private readonly CevTransition? watched = stopped.Levels.Lower == 0 ? (CevTransition)transition : null;

    public override string Description => $"the closed form of {transition.Name}";

    public Transition Transition => transition;

    public override bool TryResume(ref PathState path) => transition.Admits(path.X);

    protected override Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        double time = stop - path.Elapsed;
        if (watched is null)
        {
            path.X = transition.Move(path.X, transition.Over(time), ref random);
        }
        else if (watched.MoveUntilAbsorbed(ref path.X, time, ref random) is var taken && path.X == 0)
        {
            path.Elapsed = double.IsFinite(taken) ? Math.Min(path.Elapsed + taken, stop) : throw PathFaults.Escape();
            return Boundary.Lower;
        }

        path.Elapsed = stop;
        return Boundary.None;
    }
}
