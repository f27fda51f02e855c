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

    /// <summary>The values' mean under the weights. A merge of shards needs this and the four columns after it.</summary>
    public required double WeightedMean { get; init; }

    /// <summary>Their variance under the weights.</summary>
    public required double WeightedVariance { get; init; }

    /// <summary>The logarithm of the sum of the squared weights.</summary>
    public required double LogSquareSum { get; init; }

    /// <summary>The values' mean under the squared weights.</summary>
    public required double SquareWeightedMean { get; init; }

    /// <summary>Their variance under the squared weights.</summary>
    public required double SquareWeightedVariance { get; init; }
}
