using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Inference.Proposals;

/// <summary>All that an importance estimate needs to know of a run of proposals: one statistic's moments under the weights and under their squares.</summary>
internal readonly record struct WeightedTally(WeightedMoments ByWeight, WeightedMoments BySquare, double LogLargest, double Minimum, double Maximum)
{
    public static WeightedTally None =>
        new(WeightedMoments.None, WeightedMoments.None, double.NegativeInfinity, double.PositiveInfinity, double.NegativeInfinity);

    public bool IsEmpty => double.IsNegativeInfinity(LogLargest);

    /// <summary>Kish's effective count.</summary>
    public double EffectiveCount => Math.Max(1, Math.Exp((2 * ByWeight.LogTotal) - BySquare.LogTotal));

    /// <summary>
    /// Two passes over weights that were divided by the largest, whose logarithm is given. They come in whole fours, one for each of four fixed lanes,
    /// so that rounding does not depend on the processor's vector width.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static WeightedTally Of(ReadOnlySpan<Vector256<double>> values, ReadOnlySpan<Vector256<double>> weights, double logLargest)
    {
        Vector256<double> totals = default, sums = default, squareTotals = default, squareSums = default, lows = values[0], highs = lows;
        for (int i = 0; i < values.Length; i++)
        {
            Vector256<double> value = values[i], weight = weights[i], square = weight * weight;
            totals += weight;
            sums += weight * value;
            squareTotals += square;
            squareSums += square * value;
            lows = Vector256.MinNative(lows, value);
            highs = Vector256.MaxNative(highs, value);
        }

        double total = Sum(totals), squareTotal = Sum(squareTotals), mean = Sum(sums) / total, squareMean = Sum(squareSums) / squareTotal;
        double least = Math.Min(Math.Min(lows[0], lows[1]), Math.Min(lows[2], lows[3]));
        double most = Math.Max(Math.Max(highs[0], highs[1]), Math.Max(highs[2], highs[3]));
        Vector256<double> spreads = default, squareSpreads = default;
        for (int i = 0; i < values.Length; i++)
        {
            Vector256<double> gap = values[i] - Vector256.Create(mean), weightedGap = weights[i] * (values[i] - Vector256.Create(squareMean));
            spreads += weights[i] * gap * gap;
            squareSpreads += weightedGap * weightedGap;
        }

        (double spread, double squareSpread) = (Sum(spreads) / total, Sum(squareSpreads) / squareTotal);
        WeightedMoments byWeight = new(logLargest + Math.Log(total), mean, spread);
        WeightedMoments bySquare = new((2 * logLargest) + Math.Log(squareTotal), squareMean, squareSpread);
        return new(byWeight, bySquare, logLargest, least, most);

        static double Sum(Vector256<double> lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
    }

    /// <summary>The tally that an estimate was made from.</summary>
    public static WeightedTally Of(WeightedEstimate shard)
    {
        double logTotal = shard.LogIntegral + Math.Log(shard.Count);
        return new(
            new(logTotal, shard.WeightedMean, shard.WeightedVariance),
            new(shard.LogSquareSum, shard.SquareWeightedMean, shard.SquareWeightedVariance),
            logTotal + Math.Log(shard.LargestWeight),
            shard.Minimum,
            shard.Maximum);
    }

    public WeightedTally Merge(in WeightedTally other) => new(
        ByWeight.Merge(other.ByWeight),
        BySquare.Merge(other.BySquare),
        Math.Max(LogLargest, other.LogLargest),
        Math.Min(Minimum, other.Minimum),
        Math.Max(Maximum, other.Maximum));

    /// <summary>
    /// The estimate: the mean of weight times value for a normalised density, and otherwise that over the mean weight, with the delta method's error.
    /// </summary>
    public WeightedEstimate ToEstimate(Statistic statistic, bool isNormalized, string method, RunOptions options)
    {
        double count = options.Count, effective = Math.Min(EffectiveCount, count), logIntegral = ByWeight.LogTotal - Math.Log(count);
        double scale = isNormalized ? Math.Exp(logIntegral) : 1, mean = Math.Clamp(ByWeight.Mean, Minimum, Maximum);
        double spread = isNormalized ? Math.Max(0, (BySquare.About(0) / effective) - (mean * mean / count)) : BySquare.About(mean) / effective;
        if (!double.IsFinite(scale * mean) || double.IsNaN(spread + ByWeight.Variance))
        {
            throw ExactSimException.Limit(
                $"The weighted values of '{statistic.Name}' are too large to add up. Rescale it{(isNormalized ? ", or leave out -Normalized" : "")}.");
        }

        // Shards merge by their weighted variances, which must therefore have their digits.
        if (Moments.ExponentFor(Minimum, Maximum) < 0 && !double.IsNormal(BySquare.About(mean)))
        {
            throw ExactSimException.Limit($"The values of '{statistic.Name}' differ too little for a variance. Multiply it by {1 / (Maximum - Minimum):0e0}.");
        }

        double unbias = count / (count - 1);
        double error = count == 1 || (effective == 1 && !isNormalized) ? double.PositiveInfinity : scale * Math.Sqrt(spread * unbias);
        double variance = isNormalized ? Math.Max(0, scale * (ByWeight.Variance + ((1 - scale) * mean * mean))) : ByWeight.Variance;
        (double low, double high) = statistic.IsProbability && error == 0
            ? ConfidenceInterval.ForProbability(mean, (long)Math.Round(effective), options.Confidence)
            : ConfidenceInterval.ForMean(scale * mean, error, isNormalized ? options.Count : (long)Math.Ceiling(effective), options.Confidence);

        // An event that was always seen, under equal weights, has their size for its probability.
        (low, high) = statistic.IsProbability && error == 0 && mean > 0 ? (scale * low, scale * high) : (low, high);
        return new WeightedEstimate
        {
            Name = statistic.Name,
            Mean = scale * mean,
            StandardError = error,
            ConfidenceLow = statistic.IsProbability ? Math.Clamp(low, 0, scale * mean) : low,
            ConfidenceHigh = statistic.IsProbability ? Math.Min(high, Math.Max(1, scale * mean)) : high,
            Variance = variance,
            Minimum = Minimum,
            Maximum = Maximum,
            Count = options.Count,
            EffectiveCount = isNormalized && variance / error / error is > 0 and < double.PositiveInfinity and var asPrecise ? asPrecise : effective,
            Method = method,
            Seed = options.Seed,
            Skip = options.Skip,
            Confidence = options.Confidence,
            LogIntegral = logIntegral,
            LogIntegralError = count == 1 ? double.PositiveInfinity : Math.Sqrt(Math.Max(0, (1 / effective) - (1 / count)) * unbias),
            LargestWeight = Math.Exp(LogLargest - ByWeight.LogTotal),
            IsProbability = statistic.IsProbability,
            WeightedMean = ByWeight.Mean,
            WeightedVariance = ByWeight.Variance,
            LogSquareSum = BySquare.LogTotal,
            SquareWeightedMean = BySquare.Mean,
            SquareWeightedVariance = BySquare.Variance,
        };
    }
}
