using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Statistics;

namespace ExactSim.Inference.Chains;

/// <summary>Split R-hat and the effective count of a mean, as Stan defines them, from the halves of all chains.</summary>
internal static class Diagnostics
{
    /// <summary>The least length of a chain whose halves have autocorrelations to speak of.</summary>
    public const int ShortestChain = 12;

    /// <summary>1 if every value is the same, and infinite if each half is constant but they differ.</summary>
    public static double RHat(IEnumerable<Trace> chains)
    {
        Moments[] halves = [.. Halves(chains).Select(half => half.Moments)];
        (double within, double pooled) = Variances(halves, ExponentFor(halves));
        return pooled > 0 ? Math.Sqrt(pooled / within) : 1;
    }

    /// <summary>The effective count; null if every value is the same. Batch means have the same mean as the draws, so they give its variance.</summary>
    public static double? EffectiveCount(IEnumerable<Trace> chains)
    {
        BatchedMoments[] halves = [.. Halves(chains)];
        Moments[] moments = Array.ConvertAll(halves, half => half.Moments);
        int exponent = ExponentFor(moments);
        double[][] means = Array.ConvertAll(halves, half => Moments.InUnit(half.BatchMeans, exponent));
        Moments[] batches = Array.ConvertAll(means, values => Moments.Of(values));
        double pooled = Variances(moments, exponent).Pooled, draws = halves.Length * (double)moments[0].Count;
        (double within, double ofBatches) = Variances(batches, 0);
        if (!(ofBatches > 0))
        {
            return pooled > 0 ? draws : null;
        }

        double[][] centred = [.. means.Select((values, i) => Array.ConvertAll(values, value => value - batches[i].Mean))];
        int length = centred[0].Length;
        double Autocovariance(int lag) => centred.Average(values => LaggedProducts(values, lag)) / length;
        double time = CorrelationTime(lag => lag == 0 ? 1 : 1 - ((within - Autocovariance(lag)) / ofBatches), length);
        return Math.Min(halves.Length * length / Math.Max(time, 0) * (pooled / ofBatches), draws * Math.Log10(draws));
    }

    private static IEnumerable<BatchedMoments> Halves(IEnumerable<Trace> chains) => chains.SelectMany(chain => chain.Halves);

    // Both diagnostics are ratios of variances, so any unit serves in which those can be held.
    private static int ExponentFor(Moments[] halves) => Moments.ExponentFor(halves.Min(half => half.Minimum), halves.Max(half => half.Maximum));

    // The mean variance within a half, and the estimate of the target's variance that allows for the differences between halves.
    private static (double Within, double Pooled) Variances(Moments[] halves, int exponent)
    {
        double length = halves[0].Count, squares = halves.Average(half => half.SquaresIn(exponent));
        double between = Moments.Of(Array.ConvertAll(halves, half => half.Mean)).SquaresIn(exponent) / (halves.Length - 1);
        return (squares / (length - 1), (squares / length) + between);
    }

    // Geyer's (1992) initial monotone sequence: correlations are added in pairs while a pair is positive, each held to the one before.
    private static double CorrelationTime(Func<int, double> correlation, int length)
    {
        double time = -1, least = double.PositiveInfinity;
        for (int lag = 0; ; lag += 2)
        {
            double even = correlation(lag), pair = even + correlation(lag + 1);
            if (lag >= length - 5 || pair <= 0)
            {
                return time + (pair >= 0 ? even : Math.Max(even, 0));
            }

            time += 2 * (least = Math.Min(least, pair));
        }
    }

    // Four fixed lanes, so that rounding does not depend on the processor.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double LaggedProducts(ReadOnlySpan<double> values, int lag)
    {
        Vector256<double> lanes = default;
        int i = lag;
        for (; i + 4 <= values.Length; i += 4)
        {
            lanes += Vector256.Create(values[i..]) * Vector256.Create(values[(i - lag)..]);
        }

        double sum = lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
        for (; i < values.Length; i++)
        {
            sum += values[i] * values[i - lag];
        }

        return sum;
    }
}
