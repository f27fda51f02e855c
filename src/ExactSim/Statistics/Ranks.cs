using System.Runtime.CompilerServices;

namespace ExactSim.Statistics;

/// <summary>The order of a column's values. Once it is known, rank statistics of any resample need no more sorting.</summary>
/// <param name="Levels">For each row, the number of distinct values below its own.</param>
/// <param name="Distinct">The distinct values, in order.</param>
internal readonly record struct Ranks(int[] Levels, double[] Distinct)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Ranks Of(double[] values)
    {
        (double[] sorted, int[] rows) = RadixOrder.Of(values);
        int[] levels = new int[values.Length];
        int level = 0;
        for (int i = 0; i < sorted.Length; i++)
        {
            level += sorted[i] == sorted[level] ? 0 : 1;
            sorted[level] = sorted[i];
            levels[rows[i]] = level;
        }

        return new Ranks(levels, sorted[..(level + 1)]);
    }

    /// <summary>The ranks of some of the rows, on the same levels.</summary>
    public Ranks Take(ReadOnlySpan<int> rows) => this with { Levels = Levels.Take(rows) };

    /// <summary>How many rows each level has.</summary>
    public int[] Counts()
    {
        int[] counts = new int[Distinct.Length];
        foreach (int level in Levels)
        {
            counts[level]++;
        }

        return counts;
    }

    /// <summary>Each row's rank from 1, where tied rows share the mean of theirs.</summary>
    public double[] MidRanks()
    {
        int[] counts = Counts();
        double[] middles = new double[counts.Length];
        for (int level = 0, below = 0; level < counts.Length; below += counts[level++])
        {
            middles[level] = below + ((counts[level] + 1) / 2.0);
        }

        return middles.Take(Levels);
    }
}
