namespace ExactSim.Statistics;

/// <summary>What the rows of some data are, as far as their properties tell.</summary>
internal enum RowKind
{
    Independent,

    /// <summary>The iterations of Markov chains.</summary>
    Chain,

    /// <summary>Several points of each path.</summary>
    Paths,

    /// <summary>Values with their probabilities.</summary>
    Distribution,
}

/// <summary>A named column of a user's data. It has at least one value, and no NaN.</summary>
internal sealed record SampleColumn(string Name, double[] Values)
{
    /// <summary>For each row, whether its value is only a horizon that the true time lies beyond. Null if none is.</summary>
    public bool[]? Censored { get; init; }

    /// <summary>Whether the values were true and false, which count as 1 and 0.</summary>
    public bool IsFlag { get; init; }

    public RowKind Rows { get; init; }

    public int CensoredCount => Censored?.AsSpan().Count(true) ?? 0;

    /// <summary>The range of the censored values; null if there is none.</summary>
    public (double Least, double Greatest)? Horizons =>
        Censored is { } censored && Values.Where((_, row) => censored[row]) is var times ? (times.Min(), times.Max()) : null;

    /// <summary>False for flags, and for the columns that only number our own records.</summary>
    public bool IsMeasurement => !IsFlag && !(Name is "Index" or "Path" or "Scenario" or "Chain" or "Iteration" && Array.TrueForAll(Values, double.IsInteger));
}
