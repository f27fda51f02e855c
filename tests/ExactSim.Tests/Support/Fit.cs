using ExactSim.Benchmarks;

namespace ExactSim.Tests;

/// <summary>
/// Tests draws against a law's reference points: the share in each cell between points, and in each tail. The score is the root of
/// the likelihood ratio statistic, so by Chernoff's bound each comparison has a false-alarm rate below 6e-7, however few draws it expects.
/// </summary>
internal static class Fit
{
    public const double Limit = 5.5;

    public static void Holds(LawCase known, IEnumerable<double> draws) => Assert.InRange(WorstScore(known, draws), 0, Limit);

    public static double WorstScore(LawCase known, IEnumerable<double> draws)
    {
        double[] edges = [.. known.Points.Select(point => point.X)];
        long[] cells = new long[edges.Length + 1];
        foreach (double draw in draws)
        {
            if (double.IsNaN(draw))
            {
                return double.PositiveInfinity;
            }

            int place = edges.AsSpan().BinarySearch(draw);
            cells[place < 0 ? ~place : place]++;
        }

        long count = cells.Sum(), below = 0;
        double worst = 0;
        LawPoint before = new(0, 0, 0, 1);
        foreach ((LawPoint point, long seen) in known.Points.Zip(cells))
        {
            below += seen;
            (double cell, double tail) = point.Cdf < 0.5
                ? (Score(point.Cdf - before.Cdf, seen, count), Score(point.Cdf, below, count))
                : (Score(before.Survival - point.Survival, seen, count), Score(point.Survival, count - below, count));
            (worst, before) = (Math.Max(worst, Math.Max(cell, tail)), point);
        }

        return worst;
    }

    public static double Score(double probability, long seen, long count)
    {
        double Part(double share, long times) => times == 0 ? 0 : times * Math.Log(times / (count * share));
        return Math.Sqrt(2 * Math.Max(0, Part(probability, seen) + Part(1 - probability, count - seen)));
    }

    /// <summary>Pearson's test of every value's count that is expected 20 times or more, with the rest in one cell for each tail.</summary>
    public static void EachValue(Func<long, double> probability, long[] draws)
    {
        long[] seen = new long[draws.Max() + 100];
        Array.ForEach(draws, draw => seen[draw]++);
        double[] expected = [.. seen.Select((_, k) => draws.Length * probability(k))];
        int first = Array.FindIndex(expected, mean => mean >= 20), last = Array.FindLastIndex(expected, mean => mean >= 20);
        Assert.InRange(Score(expected[..first].Sum() / draws.Length, seen[..first].Sum(), draws.Length), 0, Limit);
        Assert.InRange(Score(expected[(last + 1)..].Sum() / draws.Length, seen[(last + 1)..].Sum(), draws.Length), 0, Limit);
        double statistic = Enumerable.Range(first, last - first + 1).Sum(k => Math.Pow(seen[k] - expected[k], 2) / expected[k]);
        Assert.InRange(MathNet.Numerics.Distributions.ChiSquared.CDF(last - first + 1, statistic), 0, 1 - 1e-6);
    }
}
