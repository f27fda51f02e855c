using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>
/// Logarithms of gamma functions and of Poisson probabilities, split as Loader (2000) does so that no large terms cancel.
/// A "gap" is a difference of two other arguments, which the caller often knows more exactly than they give it.
/// </summary>
internal static class Saddlepoint
{
    private const int SeriesFrom = 16;

    private static readonly double[] WholeErrors = [.. Enumerable.Range(0, SeriesFrom).Select(n => ErrorByRecurrence(n))];

    /// <summary>log Γ(x + 1) less Stirling's formula, (x + 1/2) log x - x + log √(2π).</summary>
    public static double StirlingError(double x)
    {
        if (x < SeriesFrom)
        {
            return double.IsInteger(x) ? WholeErrors[(int)x] : ErrorByRecurrence(x);
        }

        double r = 1 / x, s = r * r;
        return r * ((1.0 / 12) - (s * ((1.0 / 360) - (s * ((1.0 / 1260) - (s * ((1.0 / 1680) - (s / 1188))))))));
    }

    /// <summary>x log(x / mean) - gap, where the gap is x - mean. The logarithm of the mean is needed only where the mean may have underflowed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Deviance(double x, double mean, double gap, double? logMean = null)
    {
        double v = gap / (x + mean), s = v * v;
        if (s < 0.01)
        {
            double series = (1.0 / 9) + (s * ((1.0 / 11) + (s * ((1.0 / 13) + (s * ((1.0 / 15) + (s / 17)))))));
            return (gap * v) + (2 * v * s * x * ((1.0 / 3) + (s * ((1.0 / 5) + (s * ((1.0 / 7) + (s * series)))))));
        }

        double ratio = x / mean;
        return (x * (mean > 1e-200 && double.IsNormal(ratio) ? Math.Log(ratio) : Math.Log(x) - (logMean ?? Math.Log(mean)))) - gap;
    }

    /// <summary>log(rate^x exp(-rate) / Γ(x + 1)) for any real x from 0 on, where the gap is x - rate.</summary>
    public static double LogPoisson(double x, double rate, double gap, double? logRate = null) =>
        x == 0 ? -rate : -StirlingError(x) - Deviance(x, rate, gap, logRate) - (0.5 * Math.Log(Math.Tau * x));

    /// <summary>log(Γ(to) / (Γ(from) from^gap)), where the gap is to - from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LogRise(double from, double to, double gap) =>
        Deviance(to, from, gap) - (0.5 * Math.Log(to / from)) + (StirlingError(to) - StirlingError(from));

    /// <summary>log(x / y), where the gap is x - y.</summary>
    public static double LogQuotient(double x, double y, double gap) => Math.Abs(gap) < 0.5 * y ? Elementary.Log1P(gap / y) : Math.Log(x) - Math.Log(y);

    private static double ErrorByRecurrence(double x)
    {
        double top = x + SeriesFrom, product = 1;
        for (int i = 1; i <= SeriesFrom; i++)
        {
            product *= (x + i) / top;
        }

        return StirlingError(top) + ((x + 0.5) * (Math.Log(top) - Math.Log(x))) - (SeriesFrom + Math.Log(product));
    }
}
