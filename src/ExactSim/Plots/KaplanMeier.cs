using ExactSim.Statistics;

namespace ExactSim.Plots;

/// <summary>
/// Kaplan and Meier's estimate of the probability of exceeding each value. With one horizon or none, it is the share of the sample that does.
/// </summary>
internal static class KaplanMeier
{
    /// <summary>
    /// The estimate at increasing points, with Wilson's interval for the number of draws that would have Greenwood's variance.
    /// Without censoring before the point, that is the size of the sample.
    /// </summary>
    public static IEnumerable<(double Share, double Low, double High)> At(Sample sample, IEnumerable<double> points, double confidence)
    {
        double[] seen = sample.Seen.Values, censored = sample.Censored.Values;
        double share = 1, greenwood = 0, size = sample.Total;
        int passed = 0, left = 0;
        foreach (double point in points)
        {
            for (; passed < seen.Length && seen[passed] <= point; passed++)
            {
                // What is censored at the time of a passage was still at risk then.
                while (left < censored.Length && censored[left] < seen[passed])
                {
                    left++;
                }

                double atRisk = sample.Total - passed - left;
                share *= (atRisk - 1) / atRisk;
                if (atRisk > 1)
                {
                    greenwood += 1 / (atRisk * (atRisk - 1));
                    size = (1 - share) / (share * greenwood);
                }
            }

            (double low, double high) = ConfidenceInterval.ForProbability(share, (long)Math.Round(size), confidence);
            yield return (share, low, high);
        }
    }
}
