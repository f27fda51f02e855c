using ExactSim.Statistics;

namespace ExactSim.Inference;

/// <summary>
/// An importance sampling estimate. Its effective count is Kish's: the square of the weights' sum, over the sum of their squares.
/// For a normalised density it is the number of draws from the density itself that would be as precise.
/// </summary>
public sealed record WeightedEstimate : Estimate
{
    /// <summary>The logarithm of the mean weight, which estimates the density's integral.</summary>
    public required double LogIntegral { get; init; }

    /// <summary>The standard error of <see cref="LogIntegral"/>, which is the relative one of the integral.</summary>
    public required double LogIntegralError { get; init; }

    /// <summary>The largest weight, as a share of all.</summary>
    public required double LargestWeight { get; init; }
}
