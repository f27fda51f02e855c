namespace ExactSim.Inference;

/// <summary>A density in x that is known up to a constant, and a law to propose from.</summary>
public abstract record ProposalProblem
{
    private protected ProposalProblem()
    {
    }

    /// <summary>The density, as a formula in x. Give this or <see cref="LogDensity"/>.</summary>
    public string? Density { get; init; }

    /// <summary>The logarithm of the density.</summary>
    public string? LogDensity { get; init; }

    /// <summary>A continuous law, such as <c>StudentT(3)</c>.</summary>
    public required string Proposal { get; init; }

    /// <summary>The density is 0 below this; by default, below the proposal's range.</summary>
    public double? Lower { get; init; }

    /// <summary>The density is 0 above this; by default, above the proposal's range.</summary>
    public double? Upper { get; init; }

    /// <summary>Formulas in x whose means are estimated; by default x itself, named Value.</summary>
    public IReadOnlyList<string>? Statistic { get; init; }

    /// <summary>Named constants for the formulas.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Parameter { get; init; }

    /// <summary>Receives warnings, on the caller's thread.</summary>
    public Action<string>? Warn { get; init; }
}
