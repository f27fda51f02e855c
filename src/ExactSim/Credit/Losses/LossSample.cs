using ExactSim.Statistics;

namespace ExactSim.Credit.Losses;

/// <summary>A run's losses as bins in order. What it says of a rank or a threshold is exact once the bin there holds a single loss.</summary>
internal sealed class LossSample(Moments[] bins)
{
    public Moments[] Bins => bins;

    /// <summary>The position of the bin with the loss of this rank, counted from 1.</summary>
    public int BinAt(long rank)
    {
        int bin = 0;
        for (; bin + 1 < bins.Length && rank > bins[bin].Count; bin++)
        {
            rank -= bins[bin].Count;
        }

        return bin;
    }

    /// <summary>The loss of this rank.</summary>
    public double LossAt(long rank) => bins[BinAt(rank)].Minimum;

    /// <summary>The positions of the bins that hold several losses, and must be split for these ranks and thresholds.</summary>
    public int[] Unresolved(IEnumerable<long> ranks, IEnumerable<double> thresholds) =>
    [
        .. ranks.Select(BinAt)
            .Concat(thresholds.Select(threshold => Array.FindIndex(bins, bin => bin.Minimum < threshold && threshold < bin.Maximum)))
            .Where(bin => bin >= 0 && bins[bin].Minimum < bins[bin].Maximum).Distinct().Order(),
    ];

    /// <summary>The moments of min(max(loss - low, 0), high - low).</summary>
    public Moments Slice(double low, double high)
    {
        var tree = new MomentTree();
        foreach ((int number, Moments bin) in bins.Index())
        {
            double Cut(double loss) => Math.Clamp(loss, low, high) - low;
            double least = Cut(bin.Minimum), greatest = Cut(bin.Maximum);
            tree.Add(number, new Moments(bin.Count, bin.Count * Cut(bin.Mean), least < greatest ? bin.Squares : 0, least, greatest));
        }

        return tree.Total;
    }
}
