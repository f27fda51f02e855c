namespace ExactSim.Credit;

/// <summary>The ways to estimate a statistic of a portfolio's defaults. The first three are Giesecke and Shkolnik's algorithms 3, 2 and 1.</summary>
public enum JamMethod
{
    /// <summary>The jump approximation method with exact weights. It has no bias.</summary>
    Exact,

    /// <summary>The same trials, with weights integrated on a grid.</summary>
    Plain,

    /// <summary>Each name's intensity is integrated on a grid until it passes an exponential variate.</summary>
    TimeScaling,

    /// <summary>Exact trials without weights, at a cost that follows the defaults.</summary>
    Cascade,
}
