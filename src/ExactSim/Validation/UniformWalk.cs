using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Validation;

/// <summary>
/// The exact chance that a uniform sample's distribution function stays within a distance of the diagonal, outside some gaps (Noé 1972).
/// The sample is a Poisson process that is conditioned on its total, so each step convolves the law of the count with a Poisson law.
/// </summary>
internal static class UniformWalk
{
    /// <summary>Counts, and states of the walk, that are less likely than these are let go.</summary>
    private const double LeastPoissonChance = 1e-20, LeastStateChance = 1e-30;

    /// <summary>Multiplications: some tenths of a second.</summary>
    private const double Budget = 2e8;

    private const int ShortKernel = 20;

    public static bool IsAffordable(int count, double scaledDistance, Gaps gaps)
    {
        double band = (Math.Min(2 * scaledDistance, 12) * Math.Sqrt(count)) + 1;
        double[] wide = [.. gaps.Widths.Select(width => width * count).Where(mean => mean > 1)];
        return band * ((2 * ShortKernel * (count - wide.Sum())) + wide.Sum(mean => ShortKernel + (18 * Math.Sqrt(mean)))) <= Budget;
    }

    public static double Stay(int count, double distance, Gaps gaps, CancellationToken cancellation)
    {
        // Reaching the distance counts as leaving, whatever the rounding.
        distance = (distance * (1 - 1e-13)) - 4e-15;

        // The ith smallest value must come after Earliest(i), and by Latest(i).
        double Earliest(int i) => i > count ? 1 : gaps.Around(((double)i / count) - distance).Start;
        double Latest(int i) => i > count ? 1 : Math.Min(1, gaps.Around(((i - 1.0) / count) + distance).End);

        double[] law = [1];
        int offset = 0;
        int least = 0;
        int most = 0;
        double now = 0;
        while (now < 1 && law.Length > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            while (Earliest(most + 1) <= now)
            {
                most++;
            }

            double next = Math.Max(now, Math.Min(Earliest(most + 1), Latest(least + 1)));
            while (least < count && Latest(least + 1) <= next)
            {
                least++;
            }

            (law, offset) = Step(law, offset, count * (next - now), least, most);
            now = next;
        }

        return law.Length == 0 ? 0 : law[0] / Math.Exp(Saddlepoint.LogPoisson(count, count, 0));
    }

    /// <summary>Adds a Poisson count to one whose law begins at an offset, and keeps the sums from least to most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double[] Law, int Offset) Step(double[] law, int offset, double mean, int least, int most)
    {
        double reach = (9 * Math.Sqrt(mean)) + (ShortKernel / 2);
        int fewest = (int)Math.Max(0, mean - reach), greatest = (int)(mean + reach);
        least = Math.Max(least, offset + fewest);
        most = Math.Min(most, offset + law.Length - 1 + greatest);
        double[] sums = new double[Math.Max(0, most - least + 1)];
        double chance = Math.Exp(fewest == 0 ? -mean : Saddlepoint.LogPoisson(fewest, mean, fewest - mean));
        for (int added = fewest; added <= greatest && (added < mean || chance > LeastPoissonChance); chance *= mean / ++added)
        {
            int from = Math.Max(least, offset + added), length = Math.Min(most + 1, offset + added + law.Length) - from;
            if (length > 0)
            {
                AddMultiple(sums.AsSpan(from - least, length), law.AsSpan(from - offset - added, length), chance);
            }
        }

        int first = Array.FindIndex(sums, sum => sum > LeastStateChance), last = Array.FindLastIndex(sums, sum => sum > LeastStateChance);
        return first < 0 ? ([], 0) : (last - first + 1 == sums.Length ? sums : sums[first..(last + 1)], least + first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMultiple(Span<double> sums, Span<double> terms, double factor)
    {
        Span<Vector<double>> wideSums = sums.Vectors(), wideTerms = terms.Vectors();
        for (int i = 0; i < wideSums.Length; i++)
        {
            wideSums[i] += factor * wideTerms[i];
        }

        for (int i = wideSums.Length * Vector<double>.Count; i < sums.Length; i++)
        {
            sums[i] += factor * terms[i];
        }
    }
}
