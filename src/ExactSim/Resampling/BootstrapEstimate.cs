using ExactSim.Statistics;

namespace ExactSim.Resampling;

/// <summary>How a bootstrap interval is made from the replicates.</summary>
public enum BootstrapMethod
{
    /// <summary>Their quantiles at levels that are corrected for bias and skewness (Efron 1987).</summary>
    Bca,

    /// <summary>Their quantiles.</summary>
    Percentile,

    /// <summary>Their quantiles, reflected about the statistic.</summary>
    Basic,
}

/// <summary>
/// A statistic with its bootstrap interval. The mean is the statistic on the data, and the standard error is the standard deviation
/// of its replicates, whose variance, range and count these are too.
/// </summary>
public sealed record BootstrapEstimate : Estimate
{
    /// <summary>The mean of the replicates, less the statistic.</summary>
    public required double Bias { get; init; }

    /// <summary>The number of rows in the data.</summary>
    public required long SampleSize { get; init; }
}
