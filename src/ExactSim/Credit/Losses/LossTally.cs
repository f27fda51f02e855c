using System.Runtime.InteropServices;
using ExactSim.Statistics;

namespace ExactSim.Credit.Losses;

/// <summary>
/// Counts losses in bounded memory. Each different loss has a bin of its own while there is room. After that, neighbours share bins,
/// by the leading bits of their doubles, and each bin keeps the exact moments and range of what it holds.
/// </summary>
/// <param name="capacity">The most bins; at least 4.</param>
internal sealed class LossTally(int capacity)
{
    private Dictionary<long, Bin> bins = [];
    private int droppedBits;

    /// <summary>Whether every bin holds one loss.</summary>
    public bool IsExact => droppedBits == 0;

    public void Add(double loss)
    {
        Add(new Moments(1, loss, 0, loss, loss), loss);
        if (bins.Count > capacity)
        {
            Coarsen();
        }
    }

    /// <summary>The bins, in order. Their ranges do not overlap.</summary>
    public Moments[] ToBins()
    {
        long[] keys = [.. bins.Keys];
        Moments[] sorted = [.. bins.Values.Select(bin => bin.Moments)];
        Array.Sort(keys, sorted);
        return sorted;
    }

    private static long Bits(double loss) => BitConverter.DoubleToInt64Bits(loss);

    private void Add(in Moments part, double mean)
    {
        ref Bin bin = ref CollectionsMarshal.GetValueRefOrAddDefault(bins, Bits(part.Minimum) >> droppedBits, out bool exists);
        double origin = exists ? bin.Origin : mean;
        double offset = mean - origin;
        bin = new Bin(
            bin.Count + part.Count,
            origin,
            bin.Sum + (part.Count * offset),
            bin.Squares + part.Squares + (part.Count * offset * offset),
            exists ? Math.Min(bin.Minimum, part.Minimum) : part.Minimum,
            Math.Max(bin.Maximum, part.Maximum));
    }

    private void Coarsen()
    {
        Moments[] parts = ToBins();
        long[] differences = [.. parts.Zip(parts.Skip(1), (a, b) => Bits(a.Minimum) ^ Bits(b.Minimum))];
        while (1 + differences.Count(difference => difference >> droppedBits != 0) > capacity / 2)
        {
            droppedBits++;
        }

        bins = [];
        Array.ForEach(parts, part => Add(part, part.Mean));
    }

    /// <summary>Sums about the first loss that came, so that a loss that repeats a billion times gathers no rounding.</summary>
    private readonly record struct Bin(long Count, double Origin, double Sum, double Squares, double Minimum, double Maximum)
    {
        public Moments Moments => new(Count, (Count * Origin) + Sum, Math.Max(0, Squares - (Sum * Sum / Count)), Minimum, Maximum);
    }
}
