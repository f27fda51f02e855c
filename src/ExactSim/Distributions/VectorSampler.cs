using System.Numerics;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>Presents draws of several numbers: a record and a CSV line for each draw, an estimate for each component, and an array draw after draw.</summary>
internal abstract class VectorSampler<T>(int size, IEnumerable<string>? names = null) : Sampler<T, VectorVariate<T>, T>
    where T : struct, INumber<T>
{
    public override string Method => "Exact";

    protected override int Grain => Math.Max(1, 256 / size);

    protected sealed override int RowsPerDraw => size;

    protected sealed override int RowsPerRecord => size;

    protected sealed override IReadOnlyList<string> Columns => ["Index", .. Statistics.Select(statistic => statistic.Name)];

    protected sealed override IReadOnlyList<Statistic> Statistics { get; } = [.. (names ?? Enumerable.Range(1, size).Select(i => $"X{i}"))
        .Select(name => new Statistic(name))];

    protected sealed override VectorVariate<T> ToRecord(long index, int part, ReadOnlySpan<T> rows) => new(index, rows.ToArray());

    protected sealed override VectorVariate<T> ToRecord(long index, int part, in T row) => new(index, [row]);

    protected sealed override void ToCsv(long index, int part, in T row, CsvBuffer csv)
    {
        if (part == 0)
        {
            csv.Add(index);
        }

        csv.Add(row);
    }

    protected sealed override void ToValues(ReadOnlySpan<T> rows, Span<T> values) => rows.CopyTo(values);

    protected sealed override void Observe(int statistic, ReadOnlySpan<T> rows, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = double.CreateTruncating(rows[(i * size) + statistic]);
        }
    }
}
