namespace ExactSim.Plots;

/// <summary>The pictures.</summary>
internal enum PlotKind
{
    /// <summary>Whichever suits the rows.</summary>
    Auto,
    Histogram,
    Survival,
    Paths,
    Scatter,
    Loss,
    Trace,
    Line,
    Interval,
}
