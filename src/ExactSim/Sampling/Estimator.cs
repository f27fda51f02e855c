using ExactSim.Statistics;

namespace ExactSim.Sampling;

/// <summary>Turns a run's moments into an estimate.</summary>
internal static class Estimator
{
    public static Estimate From(Statistic statistic, Moments moments, string method, RunOptions options)
    {
        if (!double.IsFinite(moments.Sum) || double.IsNaN(moments.Squares))
        {
            throw ExactSimException.Limit($"The draws of '{statistic.Name}' are too large to add up, so they have no mean. Look at the draws themselves, with -AsArray or -OutFile.");
        }

        double variance = moments.Variance;
        double error = moments.StandardError(moments.Count);
        (double low, double high) = statistic.IsProbability && ConfidenceInterval.ForProbability(moments.Mean / statistic.Scale, moments.Count, options.Confidence) is var share
            ? (share.Low * statistic.Scale, share.High * statistic.Scale)
            : ConfidenceInterval.ForMean(moments.Mean, error, moments.Count, options.Confidence);
        return new Estimate
        {
            Name = statistic.Name,
            Mean = moments.Mean,
            StandardError = error,
            ConfidenceLow = low,
            ConfidenceHigh = high,
            Variance = variance,
            Minimum = moments.Minimum,
            Maximum = moments.Maximum,
            Count = moments.Count,
            EffectiveCount = moments.Count,
            Method = method,
            Seed = options.Seed,
            Skip = options.Skip,
            Confidence = options.Confidence,
            IsProbability = statistic.IsProbability,
            Scale = statistic.IsProbability ? statistic.Scale : 1,
        };
    }
}
