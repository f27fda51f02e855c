using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ExactSim.Statistics;

/// <summary>The count, sum, spread and range of a run of values.</summary>
/// <param name="Count">How many values.</param>
/// <param name="Sum">Their sum, which is exact for counts and indicators.</param>
/// <param name="Squares">The sum of squared deviations from their mean.</param>
/// <param name="Minimum">The smallest.</param>
/// <param name="Maximum">The largest.</param>
internal readonly record struct Moments(long Count, double Sum, double Squares, double Minimum, double Maximum)
{
    public double Mean => Math.Clamp(Sum / Count, Minimum, Maximum);

    /// <summary>Two passes over at least one value. The four lanes are fixed, so that rounding does not depend on the processor's vector width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Moments Of(ReadOnlySpan<double> values)
    {
        int whole = values.Length & ~3;
        Vector256<double> sums = default, lows = Vector256.Create(values[0]), highs = lows, squares = default;
        for (int i = 0; i < whole; i += 4)
        {
            var lane = Vector256.Create(values[i..]);
            (sums, lows, highs) = (sums + lane, Vector256.MinNative(lows, lane), Vector256.MaxNative(highs, lane));
        }

        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        double low = Math.Min(Math.Min(lows[0], lows[1]), Math.Min(lows[2], lows[3]));
        double high = Math.Max(Math.Max(highs[0], highs[1]), Math.Max(highs[2], highs[3]));
        foreach (double value in values[whole..])
        {
            (sum, low, high) = (sum + value, Math.Min(low, value), Math.Max(high, value));
        }

        double mean = low == high ? low : sum / values.Length;
        for (int i = 0; i < whole; i += 4)
        {
            Vector256<double> deviation = Vector256.Create(values[i..]) - Vector256.Create(mean);
            squares += deviation * deviation;
        }

        double spread = squares[0] + squares[1] + (squares[2] + squares[3]);
        foreach (double value in values[whole..])
        {
            spread += (value - mean) * (value - mean);
        }

        return new Moments(values.Length, sum, spread, low, high);
    }

    /// <summary>The moments of both runs together (Chan, Golub and LeVeque 1979).</summary>
    public Moments Merge(in Moments other)
    {
        double gap = other.Mean - Mean, weight = (double)Count * other.Count / (Count + other.Count);
        return new Moments(
            Count + other.Count, Sum + other.Sum, Squares + other.Squares + (gap * gap * weight), Math.Min(Minimum, other.Minimum), Math.Max(Maximum, other.Maximum));
    }
}
