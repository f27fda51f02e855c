using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ExactSim.Statistics;

/// <summary>
/// The count, sum, spread and range of a run of values. Deviations near 1e-200 or 1e200 have squares that no double holds,
/// so they are then counted in a unit near their range. That unit is a power of two, and changes no digit.
/// </summary>
/// <param name="Count">How many values.</param>
/// <param name="Sum">Their sum, which is exact for counts and indicators.</param>
/// <param name="ScaledSquares">The sum of squared deviations from their mean, each counted in the unit.</param>
/// <param name="Minimum">The smallest.</param>
/// <param name="Maximum">The largest.</param>
/// <param name="Exponent">The unit is 2 to this power.</param>
internal readonly record struct Moments(long Count, double Sum, double ScaledSquares, double Minimum, double Maximum, int Exponent = 0)
{
    /// <summary>A range from 2^-400 to 2^400 keeps the unit 1, since any number of its squares can be added up.</summary>
    private const int MostPlainExponent = 400;

    /// <summary>Up to here, both the unit and its reciprocal are normal doubles.</summary>
    private const int MostExponent = 1000;

    public double Mean => Math.Clamp(Sum / Count, Minimum, Maximum);

    /// <summary>The sum of squared deviations from the mean, which may underflow or overflow.</summary>
    public double Squares => SquaresIn(0);

    /// <summary>The unbiased variance; infinite for one value. One that is too small to hold is rounded up, so that 0 always means equal values.</summary>
    public double Variance => ScaledVariance > 0 ? Math.Max(Math.ScaleB(ScaledVariance, 2 * Exponent), double.Epsilon) : ScaledVariance;

    public double StandardDeviation => StandardError(1);

    private double ScaledVariance => Count > 1 ? ScaledSquares / (Count - 1) : double.PositiveInfinity;

    /// <summary>The exponent of the unit for values in this range.</summary>
    public static int ExponentFor(double minimum, double maximum)
    {
        int exponent = minimum == maximum ? 0 : Math.Clamp(Math.ILogB(maximum - minimum), -MostExponent, MostExponent);
        return Math.Abs(exponent) <= MostPlainExponent ? 0 : exponent;
    }

    /// <summary>Whether a variance has all its digits: it neither underflowed nor overflowed.</summary>
    public static bool IsHeld(double variance) => variance == 0 || double.IsNormal(variance);

    /// <summary>The standard deviation of an estimate's draws. Its standard error has it where its variance cannot.</summary>
    public static double StandardDeviationOf(Estimate estimate) =>
        IsHeld(estimate.Variance) ? Math.Sqrt(estimate.Variance) : estimate.StandardError * Math.Sqrt(estimate.EffectiveCount);

    /// <summary>The moments that a plain estimate was made from, given the sum of its draws.</summary>
    public static Moments Of(Estimate estimate, double sum)
    {
        long count = estimate.Count;
        if (count == 1 || IsHeld(estimate.Variance))
        {
            return new Moments(count, sum, count > 1 ? estimate.Variance * (count - 1) : 0, estimate.Minimum, estimate.Maximum);
        }

        int exponent = ExponentFor(estimate.Minimum, estimate.Maximum);
        double error = Math.ScaleB(estimate.StandardError, -exponent);
        return new Moments(count, sum, error * error * count * (count - 1), estimate.Minimum, estimate.Maximum, exponent);
    }

    /// <summary>Two passes over at least one value. The four lanes are fixed, so that rounding does not depend on the processor's vector width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Moments Of(ReadOnlySpan<double> values)
    {
        int whole = values.Length & ~3;
        Vector256<double> sums = default, lows = Vector256.Create(values[0]), highs = lows;
        for (int i = 0; i < whole; i += 4)
        {
            var lane = Vector256.Create(values[i..]);
            sums += lane;
            lows = Vector256.MinNative(lows, lane);
            highs = Vector256.MaxNative(highs, lane);
        }

        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        double low = Math.Min(Math.Min(lows[0], lows[1]), Math.Min(lows[2], lows[3]));
        double high = Math.Max(Math.Max(highs[0], highs[1]), Math.Max(highs[2], highs[3]));
        foreach (double value in values[whole..])
        {
            sum += value;
            low = Math.Min(low, value);
            high = Math.Max(high, value);
        }

        double mean = low == high ? low : sum / values.Length;
        int exponent = ExponentFor(low, high);
        double squares = exponent == 0 ? SquaresAbout(mean, values) : SquaresAbout(Math.ScaleB(mean, -exponent), InUnit(values, exponent));
        return new Moments(values.Length, sum, squares, low, high, exponent);
    }

    /// <summary>The values, counted in a unit of 2 to this power.</summary>
    public static double[] InUnit(ReadOnlySpan<double> values, int exponent) => Array.ConvertAll(values.ToArray(), value => Math.ScaleB(value, -exponent));

    /// <summary>The standard error of a mean of this many independent values.</summary>
    public double StandardError(double effectiveCount) => Math.ScaleB(Math.Sqrt(ScaledVariance / effectiveCount), Exponent);

    /// <summary>The sum of squared deviations, each counted in a unit of 2 to this power.</summary>
    public double SquaresIn(int exponent) => exponent == Exponent ? ScaledSquares : Math.ScaleB(ScaledSquares, 2 * (Exponent - exponent));

    /// <summary>The moments of both runs together (Chan, Golub and LeVeque 1979).</summary>
    public Moments Merge(in Moments other)
    {
        double low = Math.Min(Minimum, other.Minimum), high = Math.Max(Maximum, other.Maximum);
        int exponent = ExponentFor(low, high);
        double gap = exponent == 0 ? other.Mean - Mean : Math.ScaleB(other.Mean, -exponent) - Math.ScaleB(Mean, -exponent);
        double weight = (double)Count * other.Count / (Count + other.Count);
        double squares = SquaresIn(exponent) + other.SquaresIn(exponent) + (gap * gap * weight);
        return new Moments(Count + other.Count, Sum + other.Sum, squares, low, high, exponent);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double SquaresAbout(double mean, ReadOnlySpan<double> values)
    {
        int whole = values.Length & ~3;
        Vector256<double> lanes = default;
        for (int i = 0; i < whole; i += 4)
        {
            Vector256<double> deviation = Vector256.Create(values[i..]) - Vector256.Create(mean);
            lanes += deviation * deviation;
        }

        double squares = lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
        foreach (double value in values[whole..])
        {
            squares += (value - mean) * (value - mean);
        }

        return squares;
    }
}
