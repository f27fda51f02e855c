using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ExactSim.Inference.Proposals;

/// <summary>The mean and variance of values under weights, with the weights' sum held as a logarithm.</summary>
internal readonly record struct WeightedMoments(double LogTotal, double Mean, double Variance)
{
    public static WeightedMoments None => new(double.NegativeInfinity, 0, 0);

    /// <summary>
    /// Two passes over weights that were divided by exp(<paramref name="logScale"/>), and are not all 0. They come in whole fours, one for each of four
    /// fixed lanes, so that rounding does not depend on the processor's vector width.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static WeightedMoments Of(ReadOnlySpan<Vector256<double>> values, ReadOnlySpan<Vector256<double>> weights, double logScale)
    {
        Vector256<double> totals = default, sums = default, squares = default;
        for (int i = 0; i < values.Length; i++)
        {
            totals += weights[i];
            sums += weights[i] * values[i];
        }

        double total = Sum(totals), mean = Sum(sums) / total;
        for (int i = 0; i < values.Length; i++)
        {
            Vector256<double> gap = values[i] - Vector256.Create(mean);
            squares += weights[i] * gap * gap;
        }

        return new WeightedMoments(logScale + Math.Log(total), mean, Sum(squares) / total);

        static double Sum(Vector256<double> lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
    }

    /// <summary>The weighted mean square distance from a point.</summary>
    public double About(double point) => Variance + ((Mean - point) * (Mean - point));

    public WeightedMoments Merge(in WeightedMoments other)
    {
        if (other.LogTotal > LogTotal)
        {
            return other.Merge(this);
        }

        double odds = double.IsNegativeInfinity(other.LogTotal) ? 0 : Math.Exp(other.LogTotal - LogTotal), share = odds / (1 + odds), gap = other.Mean - Mean;
        return new WeightedMoments(
            LogTotal + Numerics.Elementary.Log1P(odds), Mean + (share * gap), ((1 - share) * (Variance + (share * gap * gap))) + (share * other.Variance));
    }
}
