using ExactSim.Numerics;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Resampling;

/// <summary>Efron's bootstrap of statistics of a table's rows. All of them see the same resamples.</summary>
internal sealed class Bootstrap
{
    /// <summary>Replicates are kept, for their quantiles.</summary>
    public const long MostReplicates = 100_000_000;

    private readonly IReadOnlyList<RowStatistic> statistics;
    private readonly Resampler resampler;

    public Bootstrap(int size, IReadOnlyList<RowStatistic> statistics) => (this.statistics, resampler) = size > 1
        ? (statistics, new Resampler([[.. Enumerable.Range(0, size)]], statistics))
        : throw ExactSimException.Invalid($"The bootstrap needs two or more rows, but the data has {size}. Give more.");

    /// <summary>The bootstrap in which each group is resampled by itself, and so keeps its size.</summary>
    public Bootstrap(RowGroups groups, IReadOnlyList<RowStatistic> statistics) =>
        (this.statistics, resampler) = (statistics, new Resampler(groups.Rows, statistics));

    /// <summary>Receives what the user should know to read the result.</summary>
    public Action<FormattableString>? Warn { get; init; }

    /// <summary>For each statistic, its value on each resample.</summary>
    public double[][] Replicates(RunOptions options)
    {
        options.Validate();
        return options.Count <= MostReplicates / statistics.Count ? resampler.Replicates(options) : throw ExactSimException.Limit(
            $"-Count is {options.Count}, but at most {MostReplicates:N0} replicates are kept, over all statistics.",
            $"Lower it: 1e5 resamples fix an interval to about two digits.");
    }

    public IReadOnlyList<BootstrapEstimate> Estimate(BootstrapMethod method, RunOptions options)
    {
        if (options.Count < 2)
        {
            throw ExactSimException.Invalid($"-Count is {options.Count}, but an interval needs many resamples. Ask for 1000 or more.");
        }

        double[] observed = resampler.Observed();
        double[][] replicates = Replicates(options);
        double[][][]? jackknife = method == BootstrapMethod.Bca ? resampler.Jackknife(options) : null;
        return [.. statistics.Select((statistic, i) => Summarize(statistic, observed[i], replicates[i], jackknife?[i]))];

        BootstrapEstimate Summarize(RowStatistic statistic, double value, double[] values, double[][]? leftOut)
        {
            string name = statistic.Name;
            Moments moments = Moments.Of(values);
            if (!double.IsFinite(moments.Sum) || !double.IsFinite(moments.StandardDeviation))
            {
                throw ExactSimException.Limit($"The replicates of {name} are too large to add up. Rescale the data.");
            }

            Array.Sort(values);
            (double low, double high) = Interval(name, method, value, values, leftOut, options.Confidence);
            return new BootstrapEstimate
            {
                Name = name,
                Mean = value,
                StandardError = moments.StandardDeviation,
                ConfidenceLow = low,
                ConfidenceHigh = high,
                Variance = moments.Variance,
                Minimum = moments.Minimum,
                Maximum = moments.Maximum,
                Count = values.Length,
                EffectiveCount = values.Length,
                Method = method.ToString(),
                Seed = options.Seed,
                Skip = options.Skip,
                Confidence = options.Confidence,
                Bias = moments.Mean - value,
                SampleSize = statistic.SampleSize ?? resampler.Size,
            };
        }
    }

    /// <summary>
    /// BCa's acceleration, from the jackknife's values for each group: a sixth of the skewness of the statistic's linear part.
    /// The groups' terms of that are independent, so their third moments and their variances add up.
    /// </summary>
    public static double Acceleration(double[][] jackknife)
    {
        double[] errors = Array.ConvertAll(jackknife, values => Moments.Of(values).StandardDeviation * Math.Pow(values.Length - 1, 1.5) / values.Length);
        double total = errors.Aggregate(double.Hypot);
        double Term(double[] values, double error) =>
            Samples.Shape(values) is var (skewness, _) && error > 0 ? -skewness / (6 * Math.Sqrt(values.Length)) * Math.Pow(error / total, 3) : 0;
        return jackknife.Zip(errors, Term).Sum();
    }

    /// <summary>The interval from sorted replicates, and for BCa the jackknife's values.</summary>
    public (double Low, double High) Interval(string name, BootstrapMethod method, double observed, double[] sorted, double[][]? jackknife, double confidence)
    {
        double tail = (1 - confidence) / 2;
        bool varies = sorted[0] < sorted[^1];
        (double lower, double upper) =
            jackknife is not null && varies ? Corrected(tail, BiasScore(name, observed, sorted), Acceleration(jackknife)) : (tail, 1 - tail);
        if (!varies)
        {
            Warn?.Invoke(
                $"{name} is {sorted[0]} on every resample, so its interval has no width. That shows what the data lacks, not that the value is certain.");
        }
        else if (Math.Min(lower, 1 - upper) * sorted.Length < 1)
        {
            Warn?.Invoke($"The interval of {name} ends at its most extreme replicates, so it may be too short. Raise -Count, or lower -Confidence.");
        }

        double low = Samples.Quantile(sorted, lower);
        double high = Samples.Quantile(sorted, upper);
        return method == BootstrapMethod.Basic ? (observed - (high - observed), observed - (low - observed)) : (low, high);
    }

    /// <summary>The normal score of the statistic among its replicates. Those that equal it, up to the rounding of another order of sums, count half.</summary>
    private static double BiasScore(string name, double observed, double[] sorted)
    {
        double rounding = Math.Max(1e-9 * (Samples.Quantile(sorted, 0.9) - Samples.Quantile(sorted, 0.1)), 1e-15 * Math.Abs(observed));
        double share = sorted.Sum(value => value < observed - rounding ? 1 : value <= observed + rounding ? 0.5 : 0) / sorted.Length;
        return share is > 0 and < 1 ? StandardNormal.Quantile(Tails.FromLower(share)) : throw ExactSimException.OutOfReach(
            $"Every replicate of {name} is {(share == 0 ? "above" : "below")} its value on the data, so BCa's correction is infinite.",
            $"Raise -Count, or use -Method Percentile or Basic.");
    }

    private static (double Lower, double Upper) Corrected(double tail, double bias, double acceleration)
    {
        double z = StandardNormal.Quantile(Tails.FromLower(tail));

        // Past its pole the formula turns round, and the level has reached its end.
        double Level(double score) =>
            acceleration * score >= 1 ? Math.Max(0, Math.Sign(score)) : StandardNormal.Tails(bias + (score / (1 - (acceleration * score)))).Lower;
        return (Level(bias + z), Level(bias - z));
    }
}
