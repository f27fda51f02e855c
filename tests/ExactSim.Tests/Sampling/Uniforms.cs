using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Tests;

/// <summary>A sampler whose draws are known, and that tells a test of each.</summary>
internal sealed class Uniforms(Action<long> onDraw = null) : Sampler<double, (long, double), double>
{
    public System.Collections.Concurrent.ConcurrentDictionary<Thread, bool> Threads { get; } = [];

    public override string Method => "Test";

    protected override IReadOnlyList<string> Columns => ["Index", "Value"];

    protected override IReadOnlyList<Statistic> Statistics => [new("Value")];

    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
    {
        Threads[Thread.CurrentThread] = true;
        for (int i = 0; i < rows.Length; i++)
        {
            onDraw?.Invoke(first + i);
            rows[i] = streams[first + i].NextUniform();
        }
    }

    protected override (long, double) ToRecord(long index, int part, in double row) => (index, row);

    protected override void ToCsv(long index, int part, in double row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row);
    }

    protected override void ToValues(ReadOnlySpan<double> rows, Span<double> values) => rows.CopyTo(values);

    protected override void Observe(int statistic, ReadOnlySpan<double> rows, Span<double> values) => rows.CopyTo(values);
}
