using System.Runtime.CompilerServices;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Resampling;

/// <summary>Evaluates statistics on the resamples of a table's rows, and on the jackknife's. A thread holds one choice of rows at a time.</summary>
/// <param name="groups">The rows of each group, which is resampled by itself.</param>
/// <param name="statistics">The statistics.</param>
internal sealed class Resampler(int[][] groups, IReadOnlyList<RowStatistic> statistics)
{
    /// <summary>The jackknife leaves out single rows up to this many, and beyond that about this many random parts, so that its cost stays linear.</summary>
    public const int MostParts = 5000;

    /// <summary>However many groups there are, each is cut into this many parts, or into its rows.</summary>
    private const int FewestParts = 10;

    private readonly int[] all = [.. groups.SelectMany(rows => rows)];

    private delegate ReadOnlySpan<int> Choice(long number, Span<int> room);

    /// <summary>The number of rows in all groups.</summary>
    public int Size => all.Length;

    /// <summary>Each statistic on the data itself.</summary>
    public double[] Observed() => Array.ConvertAll(Evaluate(new RunOptions(), (_, _) => all, _ => "the data"), values => values[0]);

    /// <summary>For each statistic, its value on each resample. Resample number i depends on the seed, i and the groups' sizes alone.</summary>
    public double[][] Replicates(RunOptions options)
    {
        var streams = new StreamFamily(options.Seed);
        return Evaluate(options, (number, room) => Resample(streams[number], room), number => $"resample {number}");
    }

    /// <summary>For each statistic and each group, its values with each part of that group left out.</summary>
    public double[][][] Jackknife(RunOptions options)
    {
        // Parts are random, since data often comes sorted. They are the same for every seed.
        int[] order = [.. all];
        RandomStream random = new StreamFamily(0)[0];
        List<(int From, int To)> parts = [];
        List<Range> partsOfGroups = [];
        int start = 0;
        foreach (int size in groups.Select(rows => rows.Length))
        {
            int share = (int)Math.Max(MostParts / groups.Length, (long)MostParts * size / Size), count = Math.Min(size, Math.Max(share, FewestParts));
            if (count < size)
            {
                Shuffle(order.AsSpan(start, size), ref random);
            }

            partsOfGroups.Add(parts.Count..(parts.Count + count));
            parts.AddRange(Enumerable.Range(0, count).Select(part => (start + (int)((long)part * size / count), start + (int)((part + 1L) * size / count))));
            start += size;
        }

        string Describe(int from, int to) => $"the data less {(to - from > 1 ? "a few rows" : $"row {order[from] + 1}")}, which BCa needs";
        double[][] values =
            Evaluate(options with { Skip = 0, Count = parts.Count }, Without, part => Describe(parts[(int)part].From, parts[(int)part].To));
        return Array.ConvertAll(values, ofStatistic => partsOfGroups.Select(range => ofStatistic[range]).ToArray());

        ReadOnlySpan<int> Without(long part, Span<int> room)
        {
            (int from, int to) = parts[(int)part];
            order.AsSpan(0, from).CopyTo(room);
            order.AsSpan(to).CopyTo(room[from..]);
            return room[..^(to - from)];
        }
    }

    private static void Shuffle(Span<int> rows, ref RandomStream random)
    {
        for (int i = rows.Length - 1; i > 0; i--)
        {
            int other = Below((uint)random.NextBits(), (uint)i + 1, ref random);
            (rows[i], rows[other]) = (rows[other], rows[i]);
        }
    }

    /// <summary>Draws places in a list of as many rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Draw(ref RandomStream stream, Span<int> rows)
    {
        RandomStream random = stream;
        uint count = (uint)rows.Length;
        for (int i = 0; i < rows.Length; i += 2)
        {
            ulong bits = random.NextBits();
            rows[i] = Below((uint)bits, count, ref random);
            if (i + 1 < rows.Length)
            {
                rows[i + 1] = Below((uint)(bits >> 32), count, ref random);
            }
        }

        stream = random;
    }

    /// <summary>An exactly uniform whole number below a count, by Lemire's (2019) multiplication, which divides only in rare cases.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Below(uint bits, uint count, ref RandomStream random)
    {
        ulong product = (ulong)bits * count;
        while ((uint)product < count && (uint)product < (0 - count) % count)
        {
            product = (random.NextBits() >> 32) * count;
        }

        return (int)(product >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> Resample(RandomStream random, Span<int> room)
    {
        int start = 0;
        foreach (int[] rows in groups)
        {
            Span<int> chosen = room.Slice(start, rows.Length);
            Draw(ref random, chosen);

            // Where a group is the table's first rows, the places are the rows.
            if (rows[^1] >= rows.Length)
            {
                foreach (ref int place in chosen)
                {
                    place = rows[place];
                }
            }

            start += rows.Length;
        }

        return room;
    }

    private double[][] Evaluate(RunOptions options, Choice choose, Func<long, string> describe)
    {
        double[][] values = [.. statistics.Select(_ => new double[options.Count])];
        using var rooms = new ThreadLocal<int[]>(() => new int[Size]);
        var runner = new BlockRunner<object>(options, grain: 1, largest: 1 << 16, (_, first, count, cancellation) =>
        {
            int[] room = rooms.Value!;
            for (long number = first; number < first + count; number++)
            {
                cancellation.ThrowIfCancellationRequested();
                ReadOnlySpan<int> rows = choose(number, room);
                for (int i = 0; i < values.Length; i++)
                {
                    double value = statistics[i].Of(rows);
                    values[i][number - options.Skip] = double.IsFinite(value) ? value : throw Undefined(statistics[i], describe(number));
                }
            }
        });
        foreach (object _ in statistics.Any(statistic => statistic.IsSequential) ? runner.RunHere() : runner.Run())
        {
        }

        return values;
    }

    private static ExactSimException Undefined(RowStatistic statistic, string rows) => ExactSimException.OutOfReach(
        $"{statistic.Name} has no finite value on {rows}: a column is constant there, a divisor is 0, or the numbers overflow.",
        $"Leaving that out would bias the result. Use more rows, or a statistic that is always defined.");
}
