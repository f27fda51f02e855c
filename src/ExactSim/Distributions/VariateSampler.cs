using System.Runtime.CompilerServices;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>Presents draws of one number each.</summary>
internal abstract class VariateSampler<TRecord, TValue>(string method = "Exact") : Sampler<TValue, TRecord, TValue>
    where TValue : unmanaged, IUtf8SpanFormattable
{
    public override string Method => method;

    protected override int Grain => LaneStream.Block;

    protected sealed override IReadOnlyList<string> Columns { get; } = ["Index", "Value"];

    protected sealed override IReadOnlyList<Statistic> Statistics { get; } = [new("Value")];

    protected sealed override void ToCsv(long index, int part, in TValue row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row);
    }

    protected sealed override void ToValues(ReadOnlySpan<TValue> rows, Span<TValue> values) => rows.CopyTo(values);
}

/// <summary>Samples a law as doubles.</summary>
internal sealed class RealSampler(BlockFill<double> fill, string method = "Exact") : VariateSampler<Variate, double>(method)
{
    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation) =>
        LaneBlocks.Fill(streams, first, rows, fill);

    protected override Variate ToRecord(long index, int part, in double row) => new(index, row);

    protected override void Observe(int statistic, ReadOnlySpan<double> rows, Span<double> values) => rows.CopyTo(values);
}

/// <summary>Presents draws of 64-bit whole numbers.</summary>
internal abstract class WholeSampler(string method = "Exact") : VariateSampler<WholeVariate, long>(method)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToDoubles(ReadOnlySpan<long> counts, Span<double> values)
    {
        for (int i = 0; i < counts.Length; i++)
        {
            values[i] = counts[i];
        }
    }

    protected override WholeVariate ToRecord(long index, int part, in long row) => new(index, row);

    protected override void Observe(int statistic, ReadOnlySpan<long> rows, Span<double> values) => ToDoubles(rows, values);
}

/// <summary>Samples a law of whole numbers from its table.</summary>
internal sealed class TableSampler(BlockFill<long> fill, string method = "Exact") : WholeSampler(method)
{
    protected internal override void Fill(in StreamFamily streams, long first, Span<long> rows, CancellationToken cancellation) =>
        LaneBlocks.Fill(streams, first, rows, fill);
}
