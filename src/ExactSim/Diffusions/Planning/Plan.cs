using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Planning;

/// <summary>The method that the user named, with its settings.</summary>
/// <param name="Method">Exact leaves the choice to the planner.</param>
/// <param name="StepSize">The step of Euler's scheme.</param>
/// <param name="BridgeCorrection">Whether Euler's scheme also looks for a level between its steps.</param>
internal readonly record struct MethodChoice(PathMethod Method, double? StepSize = null, bool BridgeCorrection = false);

/// <summary>A solver, and why it was chosen.</summary>
/// <param name="Solver">The solver.</param>
/// <param name="Reason">What in the problem's structure led to it; null if the user named it, or it speaks for itself.</param>
internal sealed record Plan(Solver Solver, string? Reason = null)
{
    /// <summary>How the draws are made and why, for -Verbose and Test-JumpDiffusionModel.</summary>
    public string Explanation => PathSource.Explain(Solver.Description, Reason);

    /// <summary>The source of paths at these times, which is a faster one for a closed form that has nothing to do between them.</summary>
    /// <param name="grid">The times.</param>
    /// <param name="beyond">The plan for going on from a level, if paths do.</param>
    /// <param name="slots">The slots of a system's state that are wanted beside the variable that is observed.</param>
    public PathSource PathsAt(TimeGrid grid, Plan? beyond = null, int[]? slots = null)
    {
        if (Solver.PathsAt(grid, slots ?? []) is { } own)
        {
            own.Reason = Reason;
            return own;
        }

        Process process = Solver.Stopped.Process;
        if (Solver is not TransitionSolver { Transition: var transition } || process.HasEvents || !Solver.Stopped.Levels.IsOpen)
        {
            return new SolvedPaths(grid, Solver, beyond?.Solver, slots ?? []) { Reason = Reason };
        }

        return transition is CevTransition cev && process.InitialValue > 0 && grid.Count <= CevPaths.MaxTimes
            ? new CevPaths(grid, process, cev) { Reason = Reason }
            : new TracedPaths(grid, process, transition, [.. grid.Gaps.Select(transition.Over)]) { Reason = Reason };
    }
}
