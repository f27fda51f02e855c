using ExactSim.Distributions;
using ExactSim.Randomness;

namespace ExactSim.Inference.Proposals;

/// <summary>Draws with replacement from weighted proposals.</summary>
/// <param name="values">The proposals.</param>
/// <param name="lottery">Their weights.</param>
/// <param name="shard">The number of the first proposal, so that different shards are resampled independently.</param>
internal sealed class Resampled(double[] values, WeightedChoice lottery, long shard) : VariateSampler<Variate, double>
{
    public const long MaxPool = 20_000_000;

    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
    {
        // The proposals had the streams from 0 up, so one below 0 seeds these.
        var own = new StreamFamily((long)streams[~shard].NextBits());
        for (int i = 0; i < rows.Length; i++)
        {
            RandomStream random = own[first + i];
            rows[i] = values[lottery.Pick(ref random)];
        }
    }

    protected override Variate ToRecord(long index, int part, in double row) => new(index, row);

    protected override void Observe(int statistic, ReadOnlySpan<double> rows, Span<double> values) => rows.CopyTo(values);
}
