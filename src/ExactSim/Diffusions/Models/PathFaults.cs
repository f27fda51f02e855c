namespace ExactSim.Diffusions;

/// <summary>Errors that several methods raise in mid-path.</summary>
internal static class PathFaults
{
    /// <summary>A value may pass its bound by this much, as a change of probability, before it counts as more than rounding.</summary>
    public const double Rounding = 1e-9;

    public static ExactSimException Overflow(JumpDiffusionModel model) => ExactSimException.OutOfReach(
        $"The path explodes: under {model.Mu} and {model.Sigma} it grows past the largest number, 1.8e308. Shorten the time, or rescale x.");

    public static ExactSimException Escape() => ExactSimException.OutOfReach($"Passage is not certain: a path has escaped for good. Give a -Horizon.");

    public static InvalidOperationException BrokenBound(string name, JumpDiffusionModel model, double x) => new(FormattableString.Invariant(
        $"The certified bound on {name} failed at x = {x}, so the run was ended. This is a fault in ExactSim; please report it with the model: {model}"));
}
