using System.Runtime.CompilerServices;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Resampling;

/// <summary>Evaluates statistics on the resamples of a table's rows, and on the jackknife's. A thread holds one choice of rows at a time.</summary>
internal sealed class Resampler(int size, IReadOnlyList<RowStatistic> statistics)
{
    /// <summary>The jackknife leaves out single rows up to this many, and beyond that this many random groups, so that its cost stays linear.</summary>
    public const int MostGroups = 5000;

    private delegate ReadOnlySpan<int> Choice(long number, Span<int> room);

    /// <summary>Each statistic on the data itself.</summary>
    public double[] Observed() => Array.ConvertAll(Evaluate(new RunOptions(), (_, room) => Numbered(room), _ => "the data"), values => values[0]);

    /// <summary>For each statistic, its value on each resample. Resample number i depends on the seed, i and the number of rows alone.</summary>
    public double[][] Replicates(RunOptions options)
    {
        var streams = new StreamFamily(options.Seed);
        return Evaluate(options, (number, room) => Draw(streams[number], room), number => $"resample {number}");
    }

    /// <summary>For each statistic, its value with each group of rows left out.</summary>
    public double[][] Jackknife(RunOptions options)
    {
        // Groups are random, since data often comes sorted. They are the same for every seed.
        int groups = Math.Min(size, MostGroups);
        int[] order = Numbered(new int[size]).ToArray();
        RandomStream random = new StreamFamily(0)[0];
        for (int i = size - 1; i > 0 && groups < size; i--)
        {
            int other = Below((uint)random.NextBits(), (uint)i + 1, ref random);
            (order[i], order[other]) = (order[other], order[i]);
        }

        return Evaluate(options with { Skip = 0, Count = groups }, Without, number =>
            groups < size ? "the data less a few rows, which BCa needs" : $"the data less row {number + 1}, which BCa needs");

        ReadOnlySpan<int> Without(long group, Span<int> room)
        {
            int from = (int)(group * size / groups), to = (int)((group + 1) * size / groups);
            order.AsSpan(0, from).CopyTo(room);
            order.AsSpan(to).CopyTo(room[from..]);
            return room[..^(to - from)];
        }
    }

    private static Span<int> Numbered(Span<int> rows)
    {
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = row;
        }

        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<int> Draw(RandomStream random, Span<int> rows)
    {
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

        return rows;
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

    private double[][] Evaluate(RunOptions options, Choice choose, Func<long, string> describe)
    {
        double[][] values = [.. statistics.Select(_ => new double[options.Count])];
        using var rooms = new ThreadLocal<int[]>(() => new int[size]);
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
