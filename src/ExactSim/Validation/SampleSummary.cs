using System.Diagnostics.CodeAnalysis;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Validation;

/// <summary>The mean of a given sample with its interval, and the sample's spread and shape. It made no draws, so its seed is 0.</summary>
public sealed record SampleSummary : Estimate
{
    private readonly double[] quantiles;

    [SetsRequiredMembers]
    private SampleSummary(Estimate mean, double[] quantiles)
        : base(mean) => this.quantiles = quantiles;

    /// <summary>The root of the variance. It has all its digits even where the variance is too small or too large to hold.</summary>
    public double StandardDeviation => Moments.StandardDeviationOf(this);

    /// <summary>The middle value, or the mean of the two middle ones.</summary>
    public double Median { get; private init; }

    /// <summary>The third central moment over the 1.5th power of the second; null if all values are equal.</summary>
    public double? Skewness { get; private init; }

    /// <summary>The excess kurtosis, which is 0 for a normal law; null if all values are equal.</summary>
    public double? Kurtosis { get; private init; }

    /// <summary>How many values are only a horizon that the true time lies beyond.</summary>
    public long Censored { get; private init; }

    /// <summary>The least of those; null if there is none.</summary>
    public double? Horizon { get; private init; }

    /// <summary>The quantiles, in the order in which they were asked for.</summary>
    public IReadOnlyList<double> GetQuantiles() => quantiles.AsReadOnly();

    internal static SampleSummary Of(SampleColumn column, double[] probabilities, double confidence)
    {
        var options = new RunOptions { Seed = 0, Confidence = confidence };
        options.Validate();
        Moments moments = Moments.Of(column.Values);
        if (!double.IsFinite(moments.Sum) || !double.IsFinite(moments.Maximum - moments.Minimum))
        {
            throw ExactSimException.Limit($"The values of '{column.Name}' are too large to add up. Rescale them, or measure their logarithms.");
        }

        double[] sorted = column.Values.Sorted();
        (double Skewness, double Kurtosis)? shape = Samples.Shape(column.Values);
        Estimate mean = Estimator.From(
            new Statistic(column.Name, IsProbability: column.IsFlag), moments, column.Censored is null ? "Sample" : "Censored sample", options);
        return new SampleSummary(mean, Array.ConvertAll(probabilities, probability => Samples.Quantile(sorted, Samples.CheckProbability(probability))))
        {
            Median = Samples.Quantile(sorted, 0.5),
            Skewness = shape?.Skewness,
            Kurtosis = shape?.Kurtosis,
            Censored = column.CensoredCount,
            Horizon = column.Horizons?.Least,
        };
    }
}
