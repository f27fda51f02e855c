using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>The solver for a path that starts at or past a level, and so has reached it at once.</summary>
internal sealed class ImmediateHitSolver(StoppedProcess stopped) : Solver(stopped)
{
    private readonly Boundary level = stopped.ReachedAtStart;

    public override string Description => "the path starts on a level";

    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation) => level;
}
