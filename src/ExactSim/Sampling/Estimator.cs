using ExactSim.Statistics;

namespace ExactSim.Sampling;

/// <summary>Turns a run's moments into an estimate.</summary>
internal static class Estimator
{
    public static Estimate From(Statistic statistic, Moments moments, string method, RunOptions options)
    {
        if (!double.IsFinite(moments.Sum) || double.IsNaN(moments.Squares))
        {
            throw ExactSimException.Limit(
                $"The draws of '{statistic.Name}' are too large to add up, so they have no mean.",
                $"Count them in a larger unit, or look at the draws themselves where the cmdlet has -AsArray or -OutFile.");
        }

        double error = moments.StandardError(moments.Count);
        (double low, double high) = Interval(statistic, moments, error, options.Confidence);
        return new Estimate
        {
            Name = statistic.Name,
            Mean = moments.Mean,
            StandardError = error,
            ConfidenceLow = low,
            ConfidenceHigh = high,
            Variance = moments.Variance,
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

    private static (double Low, double High) Interval(Statistic statistic, Moments moments, double error, double confidence)
    {
        if (!statistic.IsProbability)
        {
            return ConfidenceInterval.ForMean(moments.Mean, error, moments.Count, confidence);
        }

        (double low, double high) = ConfidenceInterval.ForProbability(moments.Mean / statistic.Scale, moments.Count, confidence);
        return (low * statistic.Scale, high * statistic.Scale);
    }
}
