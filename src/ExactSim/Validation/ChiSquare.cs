using ExactSim.Numerics;

namespace ExactSim.Validation;

/// <summary>Pearson's tests of fit and of homogeneity. Cells are filled from the lowest value up; null means that there would be only one.</summary>
internal static class ChiSquare
{
    /// <summary>The least count that a cell expects.</summary>
    public const int Fewest = 5;

    public static FitResult? Test(PlacedSample sample)
    {
        double[] edges = Edges(sample.Gaps, sample.Count, sample.AreAtomsListed);
        int[] counts = new int[edges.Length - 1];
        foreach (Placed group in sample.Groups)
        {
            counts[Cell(edges, (group.Below + group.Through) / 2)] += group.Count;
        }

        double Term(int seen, int cell) => Square(seen, sample.Count * (edges[cell + 1] - edges[cell]));
        return Result(sample.Impossible > 0 ? double.PositiveInfinity : counts.Select(Term).Sum(), counts.Length);
    }

    public static FitResult? Test(PooledSamples samples)
    {
        (double Start, double End)[] shares = [.. samples.Groups.Select(group => (group.Below / samples.Count, group.Through / samples.Count))];
        double[] edges = Edges(new Gaps(shares), Math.Min(samples.First, samples.Second), areAtomsListed: false);
        int[] counts = new int[edges.Length - 1];
        for (int i = 0; i < shares.Length; i++)
        {
            counts[Cell(edges, (shares[i].Start + shares[i].End) / 2)] += samples.Totals[i].First - (i == 0 ? 0 : samples.Totals[i - 1].First);
        }

        // The second sample's excess in a cell is the first's shortfall.
        double Term(int seen, int cell) => Square(seen, samples.First * (edges[cell + 1] - edges[cell])) * samples.Count / samples.Second;
        return Result(counts.Select(Term).Sum(), counts.Length);
    }

    /// <summary>
    /// A cell never splits an atom. It ends with the first that gives it <see cref="Fewest"/>, if that atom is known apart from this
    /// sample's luck; elsewhere the cells are equally likely, and 2 n^0.4 in number (Moore 1986).
    /// </summary>
    private static double[] Edges(Gaps gaps, int count, bool areAtomsListed)
    {
        double least = (Fewest - 1e-9) / count, even = 1 / Math.Max(1, Math.Floor(Math.Min(2 * Math.Pow(count, 0.4), (double)count / Fewest)));
        List<double> edges = [0];
        while (edges[^1] < 1)
        {
            (double start, double end) = gaps.Around(edges[^1] + least);
            end = areAtomsListed || end - start >= least ? end : gaps.Around(edges[^1] + (even * (1 - 1e-12))).End;
            edges.Add(1 - end < least ? 1 : end);
        }

        return [.. edges];
    }

    private static int Cell(double[] edges, double place)
    {
        int found = Array.BinarySearch(edges, place);
        return Math.Clamp((found < 0 ? ~found : found) - 1, 0, edges.Length - 2);
    }

    private static double Square(int seen, double expected) => (seen - expected) * (seen - expected) / expected;

    private static FitResult? Result(double statistic, int cells)
    {
        if (cells < 2)
        {
            return null;
        }

        double shape = (cells - 1) / 2.0, half = statistic / 2;
        double p = half == 0 ? 1 : new IncompleteGamma(shape, half, shape - half).Tails.Upper;
        return new FitResult(FitMethod.ChiSquare, statistic, (p, PValueKind.Asymptotic)) { DegreesOfFreedom = cells - 1 };
    }
}
