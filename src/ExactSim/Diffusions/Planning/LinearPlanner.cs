using ExactSim.Diffusions.Methods.Linear;
using ExactSim.Diffusions.Methods.Systems;
using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Planning;

/// <summary>Reads a system's noisy part as a linear one.</summary>
internal sealed class LinearPlanner
{
    private readonly LinearSystem? linear;
    private readonly string? spoiler;

    public LinearPlanner(NoisyPart part) => linear = LinearSystem.Read(part, out spoiler);

    /// <summary>The part, its method, and the structure that allows it; null unless it is linear.</summary>
    public (NoisyPart Part, INoiseMethod Method, string Reason)? Choice =>
        linear is null ? null : (linear.Part, new LinearSolver(linear), $"the model is a linear Gaussian system in {linear.Form}");

    /// <summary>The term that keeps it from being linear.</summary>
    public string? Spoiler => spoiler;

    /// <summary>Paths that are conditioned to go through some points.</summary>
    /// <param name="stopped">The problem, with its system.</param>
    /// <param name="known">The points, and the times.</param>
    /// <param name="slots">The slots that are wanted beside the observed one.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static PathSource Bridges(StoppedProcess stopped, KnownPoints known, int[] slots, CancellationToken cancellation)
    {
        string parameter = known.Parameter;
        ModelSystem system = stopped.Observed!.System;
        int[] moving = [.. system.Noisy.Union(system.Flowing).Select(variable => variable.Slot).Order()];
        string? obstacle = system.Sources.Length > 0 ? "this one has events"
            : system.HasRandomStart ? "this one has a random constant or start"
            : !system.Noisy.Any() ? "this one has no noise"
            : null;
        LinearSystem? linear = obstacle is null ? LinearSystem.Read(new NoisyPart(stopped, moving), out obstacle) : null;
        return linear is null
            ? throw ExactSimException.OutOfReach(
                $"-{parameter} needs a model without jumps that is linear in its variables or their logarithms, as Brownian motion, geometric Brownian",
                $"motion and the Ornstein-Uhlenbeck process are, but {obstacle}. Change the model, or leave -{parameter} out.")
            : LinearPaths.Pinned(linear, known, [stopped.Observed.Slot, .. slots], cancellation)
            ?? throw ExactSimException.Limit(
                $"With -{parameter}, the steps between {known.Stops.Count:N0} times would take too much memory. Ask for fewer times.");
    }
}
