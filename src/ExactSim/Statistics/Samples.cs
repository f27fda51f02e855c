namespace ExactSim.Statistics;

/// <summary>Small operations on arrays of values.</summary>
internal static class Samples
{
    /// <summary>The items at these positions.</summary>
    public static T[] Take<T>(this T[] items, ReadOnlySpan<int> positions)
    {
        var taken = new T[positions.Length];
        for (int i = 0; i < taken.Length; i++)
        {
            taken[i] = items[positions[i]];
        }

        return taken;
    }

    public static double[] Sorted(this double[] values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted;
    }

    /// <summary>The quantile of sorted values that NumPy and R give by default: Hyndman and Fan's (1996) type 7.</summary>
    public static double Quantile(double[] sorted, double probability)
    {
        (int below, double share) = QuantilePlace(sorted.Length, probability);
        return Between(sorted[below], sorted[Math.Min(below + 1, sorted.Length - 1)], share);
    }

    /// <summary>The position, from 0, of the value at or below a quantile, and how far the quantile lies towards the next.</summary>
    public static (int Below, double Share) QuantilePlace(int count, double probability)
    {
        double place = (count - 1) * probability;
        return ((int)place, place - (int)place);
    }

    public static double Between(double low, double high, double share) => Math.Clamp(double.Lerp(low, high, share), low, high);

    public static double CheckProbability(double probability) => probability is >= 0 and <= 1
        ? probability
        : throw ExactSimException.Invalid($"-Quantile is {probability}. Give a fraction from 0 to 1, such as 0.95.");

    /// <summary>
    /// Deviations from the mean, over the range, so that their powers neither overflow nor underflow; null if the values are all equal.
    /// The mean is taken of distances from the least value, which keeps the digits of values that are far from 0.
    /// </summary>
    public static double[]? Standardized(double[] values)
    {
        Moments moments = Moments.Of(values);
        double low = moments.Minimum;
        double range = moments.Maximum - moments.Minimum;
        if (range == 0)
        {
            return null;
        }

        double scale = double.IsFinite(range) ? 1 : 0.5;
        range = (scale * moments.Maximum) - (scale * low);
        double[] shares = new double[values.Length];
        double sum = 0;
        for (int i = 0; i < shares.Length; i++)
        {
            sum += shares[i] = ((scale * values[i]) - (scale * low)) / range;
        }

        foreach (ref double share in shares.AsSpan())
        {
            share -= sum / shares.Length;
        }

        return shares;
    }

    /// <summary>The moment coefficients of skewness and of excess kurtosis; null if the values are all equal.</summary>
    public static (double Skewness, double Kurtosis)? Shape(double[] values)
    {
        if (Standardized(values) is not { } deviations)
        {
            return null;
        }

        double second = 0, third = 0, fourth = 0;
        foreach (double deviation in deviations)
        {
            double square = deviation * deviation;
            second = second + square;
            third = third + (square * deviation);
            fourth = fourth + (square * square);
        }

        return (third / second / Math.Sqrt(second / values.Length), (values.Length * fourth / second / second) - 3);
    }
}
