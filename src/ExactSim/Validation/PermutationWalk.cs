using System.Runtime.CompilerServices;

namespace ExactSim.Validation;

/// <summary>
/// The exact two-sample Kolmogorov-Smirnov p-value, given the ties (Schröer and Trenkler 1995). The pooled values are dealt to the
/// samples at random, in order; the distance is looked at only where a group of equal values ends; and the chance that leaves is added up.
/// </summary>
internal static class PermutationWalk
{
    /// <summary>Steps times states: some tenths of a second.</summary>
    private const double Budget = 4e8;

    /// <summary>The chance of a <see cref="PooledSamples.Lead"/> this large, or null if that would take too long.</summary>
    public static double? Tail(PooledSamples samples, long lead, CancellationToken cancellation)
    {
        // Nothing can leave in the last group, which holds all that was censored.
        IEnumerable<(int Below, int Through)> groups = samples.Groups.SkipLast(1);
        double band = Math.Min(samples.First, (2 * lead / samples.Count) + 2), spread = 12 * Math.Sqrt(samples.EffectiveCount);
        if (lead == 0 || groups.Select(group => (double)group.Through - group.Below).Sum(size => size * (band + Math.Min(size, spread))) > Budget)
        {
            return lead == 0 ? 1 : null;
        }

        // States far less likely than the answer are let go, before they become denormal and slow.
        double negligible = Math.Max(1e-300, 1e-25 * Math.Exp(-2 * samples.EffectiveCount * Math.Pow((double)lead / samples.First / samples.Second, 2)));
        double[] law = new double[samples.First + 2];
        law[0] = 1;
        int low = 0;
        int high = 0;
        double left = 0;
        foreach ((int below, int through) in groups)
        {
            for (int dealt = below + 1; dealt <= through && low <= high; dealt++)
            {
                cancellation.ThrowIfCancellationRequested();
                Deal(law.AsSpan(low, ++high - low + 1), samples.First - low, samples.Count - dealt + 1);
                bool Leaves(int first) => law[first] < negligible || (dealt == through && Math.Abs(samples.Lead((first, dealt - first))) >= lead);
                for (; low <= high && Leaves(low); low++)
                {
                    left += law[low];
                }

                for (; high >= low && Leaves(high); law[high--] = 0)
                {
                    left += law[high];
                }
            }
        }

        return left;
    }

    /// <summary>Deals one value. In the first state, the first sample still wants <paramref name="wanted"/> of the values that remain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal(Span<double> law, double wanted, double remaining)
    {
        double carried = 0, each = 1 / remaining;
        foreach (ref double chance in law)
        {
            double share = chance * each;
            chance = (share * (remaining - wanted)) + carried;
            carried = share * wanted;
            wanted--;
        }
    }
}
