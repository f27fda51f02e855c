using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Statistics;

/// <summary>Kendall's tau-b in O(n log n), by Knight's (1966) count of exchanges, here in a tree of counts.</summary>
/// <param name="Score">Concordant pairs less discordant ones.</param>
/// <param name="First">The sizes of the groups of equal values in one column.</param>
/// <param name="Second">Those in the other.</param>
internal readonly record struct KendallTau(long Score, int[] First, int[] Second)
{
    /// <summary>Without ties, the p-value is exact up to this many rows.</summary>
    private const int MostForExact = 33;

    /// <summary>NaN if a column is constant.</summary>
    public double Value
    {
        get
        {
            long pairs = Pairs(First.Sum());
            return Math.Clamp(Score / Math.Sqrt((double)(pairs - Tied(First)) * (pairs - Tied(Second))), -1, 1);
        }
    }

    /// <summary>Two-sided, against independence. The variance under ties is Kendall's (1970).</summary>
    public double PValue
    {
        get
        {
            int count = First.Sum();
            if (count <= MostForExact && First.Length == count && Second.Length == count)
            {
                return Math.Min(1, 2 * ChanceOfFewExchanges(count, (int)(Pairs(count) - Math.Abs(Score)) / 2));
            }

            static double Spread(double size) => size * (size - 1) * ((2 * size) + 5);
            static double Triples(double size) => size * (size - 1) * (size - 2);
            double variance = ((Spread(count) - First.Sum(size => Spread(size)) - Second.Sum(size => Spread(size))) / 18)
                + ((double)Tied(First) * Tied(Second) / Pairs(count))
                + (First.Sum(size => Triples(size)) * Second.Sum(size => Triples(size)) / (9 * Triples(count)));
            return 2 * StandardNormal.Tails(Math.Abs(Score) / Math.Sqrt(variance)).Upper;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static KendallTau Of(Ranks x, Ranks y)
    {
        int[] first = x.Counts(), second = y.Counts(), levels = GroupedBy(x, first, y);
        var tree = new CountTree(second.Length);
        long score = 0;
        int start = 0;

        // Each row is compared with all rows of smaller x, so a group of equal x enters the tree only after its own comparisons.
        foreach (int size in first)
        {
            ReadOnlySpan<int> group = levels.AsSpan(start, size);
            foreach (int level in group)
            {
                score += tree.Below(level) - (start - tree.Below(level + 1));
            }

            foreach (int level in group)
            {
                tree.Add(level);
            }

            start += size;
        }

        return new KendallTau(score, first, second);
    }

    /// <summary>The levels of y, in the order of x: a counting sort.</summary>
    private static int[] GroupedBy(Ranks x, int[] counts, Ranks y)
    {
        int[] next = new int[counts.Length], levels = new int[y.Levels.Length];
        for (int level = 1; level < next.Length; level++)
        {
            next[level] = next[level - 1] + counts[level - 1];
        }

        for (int row = 0; row < levels.Length; row++)
        {
            levels[next[x.Levels[row]]++] = y.Levels[row];
        }

        return levels;
    }

    private static long Pairs(long count) => count * (count - 1) / 2;

    private static long Tied(int[] sizes) => sizes.Sum(size => Pairs(size));

    /// <summary>The chance that a random permutation has at most this many inversions. Its kth item adds from 0 to k - 1 of them.</summary>
    private static double ChanceOfFewExchanges(int count, int most)
    {
        double[] chances = new double[most + 1];
        chances[0] = 1;
        for (int k = 2; k <= count; k++)
        {
            for (int total = most; total >= 0; total--)
            {
                chances[total] = chances[Math.Max(0, total - k + 1)..(total + 1)].Sum() / k;
            }
        }

        return chances.Sum();
    }
}
