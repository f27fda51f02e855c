using MathNet.Numerics;

namespace ExactSim.Statistics;

/// <summary>Two-sided confidence intervals.</summary>
internal static class ConfidenceInterval
{
    /// <summary>Beyond so many degrees of freedom, Student's quantile is found from the normal one.</summary>
    private const double ManyDegrees = 1e4;

    /// <summary>Student's interval for a mean.</summary>
    public static (double Low, double High) ForMean(double mean, double standardError, long count, double confidence)
    {
        double reach = count < 2 ? double.PositiveInfinity : StudentQuantile(count - 1, confidence) * standardError;
        return (mean - reach, mean + reach);
    }

    /// <summary>Wilson's (1927) score interval, which has a width even for an event that was never seen.</summary>
    public static (double Low, double High) ForProbability(double share, long count, double confidence)
    {
        double z = NormalQuantile(confidence), pull = z * z / count;
        double reach = Math.Sqrt(pull * ((share * (1 - share)) + (pull / 4)));

        // The lower root as a quotient, so that it is exactly 0 where the share is.
        double Lower(double p) => p * p / (p + (pull / 2) + reach);
        return (Lower(share), 1 - Lower(1 - share));
    }

    private static double NormalQuantile(double confidence) => Math.Sqrt(2) * SpecialFunctions.ErfcInv(1 - confidence);

    private static double StudentQuantile(double freedom, double confidence)
    {
        double z = NormalQuantile(confidence);
        if (freedom > ManyDegrees)
        {
            // Abramowitz and Stegun 26.7.5.
            double z2 = z * z;
            return z * (1 + ((z2 + 1) / (4 * freedom)) + (((((5 * z2) + 16) * z2) + 3) / (96 * freedom * freedom)));
        }

        // MathNet's own quantile throws far in the tail, so bisect its incomplete beta function.
        double low = z, high = 1e17;
        for (int step = 0; step < 64; step++)
        {
            double t = Math.Sqrt(low * high);
            (low, high) = SpecialFunctions.BetaRegularized(freedom / 2, 0.5, freedom / (freedom + (t * t))) > 1 - confidence ? (t, high) : (low, t);
        }

        return high;
    }
}
