namespace ExactSim.Diffusions.Walking;

/// <summary>What a walker is prepared for.</summary>
/// <param name="Model">The model.</param>
/// <param name="Corridor">The levels, which the start lies strictly between.</param>
/// <param name="Duration">The time from the start to the horizon, which may be infinite.</param>
/// <param name="MaxStep">One path's work budget.</param>
internal sealed record Course(JumpDiffusionModel Model, Corridor Corridor, double Duration, long MaxStep)
{
    /// <summary>Whether paths are kept only if they reach no level, so that the budget covers the discarded ones too.</summary>
    public bool IsConditioned { get; init; }
}
