namespace ExactSim.Diffusions;

/// <summary>A model as text: its <see cref="Equation"/>, or the short form dX = Drift dt + Volatility dB + JumpSize dN.</summary>
public sealed record ModelDefinition
{
    /// <summary>Statements such as <c>dX = -X dt + dW; X(0) = 1</c>, in place of the formulas, the walls and the initial time below.</summary>
    public string? Equation { get; init; }
    /// <summary>A formula in t and x.</summary>
    public string Drift { get; init; } = "0";

    /// <summary>A formula in t and x.</summary>
    public string Volatility { get; init; } = "1";

    /// <summary>A formula in t and x; null for a model without jumps.</summary>
    public string? JumpRate { get; init; }

    /// <summary>A formula in t, x and z, which a jump adds to x. With a <see cref="JumpMark"/>, it is z by default.</summary>
    public string? JumpSize { get; init; }

    /// <summary>The law of z, such as <c>Normal(0, 1)</c>.</summary>
    public string? JumpMark { get; init; }

    /// <summary>Where the path starts. With an <see cref="Equation"/>, it replaces the first variable's start if it is given.</summary>
    public double InitialValue
    {
        get => GivenStart ?? 0;
        init => GivenStart = value;
    }

    /// <summary>When the path starts.</summary>
    public double InitialTime { get; init; }

    /// <summary>A wall below which paths cannot go: they are reflected, and a jump past it lands on it. A number, or a formula in the constants.</summary>
    public string? LowerWall { get; init; }

    /// <summary>A wall above which paths cannot go, likewise.</summary>
    public string? UpperWall { get; init; }

    /// <summary>Named constants for the formulas.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Parameter { get; init; }

    internal double? GivenStart { get; private init; }

    /// <summary>The parameter that errors in the equations name.</summary>
    internal string EquationParameter { get; init; } = nameof(Equation);

    /// <summary>The constants that a preset supplied, and the user did not.</summary>
    internal IReadOnlyList<string> Defaults { get; init; } = [];
}
