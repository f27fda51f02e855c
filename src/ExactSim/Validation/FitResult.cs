namespace ExactSim.Validation;

/// <summary>A test of fit.</summary>
public enum FitMethod
{
    /// <summary>Chi-square for a discrete law, if the sample fills two cells, and otherwise Kolmogorov-Smirnov.</summary>
    Auto,

    /// <summary>The greatest distance between the distribution functions.</summary>
    KolmogorovSmirnov,

    /// <summary>Their mean squared distance, with more weight on the tails.</summary>
    AndersonDarling,

    /// <summary>Pearson's comparison of counts in cells.</summary>
    ChiSquare,
}

/// <summary>How a p-value was found.</summary>
public enum PValueKind
{
    /// <summary>From the statistic's law for this very sample size, ties and horizon.</summary>
    Exact,

    /// <summary>From its law for large samples.</summary>
    Asymptotic,

    /// <summary>The true p-value is no greater.</summary>
    UpperBound,
}

/// <summary>The outcome of a test of fit.</summary>
public sealed record FitResult
{
    internal FitResult(FitMethod method, double statistic, (double Value, PValueKind Kind) p)
    {
        Method = method;
        Statistic = statistic;
        PValue = Math.Clamp(p.Value, 0, 1);
        PValueKind = p.Kind;
    }

    /// <summary>The column that was tested.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>What it was compared with.</summary>
    public string Against { get; internal init; } = "";

    /// <summary>The test.</summary>
    public FitMethod Method { get; }

    /// <summary>Its statistic: D, A² or chi-square.</summary>
    public double Statistic { get; }

    /// <summary>The chance that a right sample gives a statistic at least as large.</summary>
    public double PValue { get; }

    /// <summary>Whether the p-value is at least <see cref="Significance"/>, and no value is <see cref="Impossible"/>.</summary>
    public bool Passed => PValue >= Significance && Impossible == 0;

    /// <summary>The share of right samples that fail.</summary>
    public double Significance { get; internal init; }

    /// <summary>How the p-value was found.</summary>
    public PValueKind PValueKind { get; }

    /// <summary>The degrees of freedom of a chi-square test; null for the others.</summary>
    public int? DegreesOfFreedom { get; internal init; }

    /// <summary>The size of the sample.</summary>
    public long Count { get; internal init; }

    /// <summary>The size of the reference sample; null if there is none.</summary>
    public long? ReferenceCount { get; internal init; }

    /// <summary>The time from which on values were only counted; null if there is none.</summary>
    public double? Horizon { get; internal init; }

    /// <summary>How many of the sample's values are at or beyond the horizon.</summary>
    public long Censored { get; internal init; }

    /// <summary>How many of the sample's values the law never takes.</summary>
    public long Impossible { get; internal init; }

    /// <summary>One line, for the message of a failed assertion.</summary>
    public override string ToString() => ExactSimException.Join(
        $"{Method} of {Count} values of {Name} against {Against}:",
        $"statistic {Statistic:G4}, p-value {PValue:G3}{(Impossible > 0 ? $", {Impossible} impossible values" : "")}");
}
