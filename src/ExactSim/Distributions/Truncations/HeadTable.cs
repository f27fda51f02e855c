using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>Draws whole numbers by an alias table of the first few, whose last outcome stands for all the rest.</summary>
/// <param name="first">The least value.</param>
/// <param name="weights">Those of the first values, and then that of the rest.</param>
/// <param name="rest">The law of the rest; null if it has no weight.</param>
internal sealed class HeadTable(long first, double[] weights, CountTruncation? rest) : IWholeSource
{
    private readonly AliasTable table = new(weights);

    public long Draw(ref RandomStream random) => Settle(table.Draw(ref random), ref random);

    public void Fill(ref LaneStream lanes, Span<long> counts)
    {
        table.Fill(ref lanes, counts);
        foreach (ref long count in counts)
        {
            count = Settle(count, ref lanes.Scalar);
        }
    }

    private long Settle(long outcome, ref RandomStream random) => outcome < weights.Length - 1 ? first + outcome : rest!.DrawWhole(ref random);
}
