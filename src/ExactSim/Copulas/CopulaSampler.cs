using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Copulas;

/// <summary>Draws a copula's points, and passes each coordinate through its margin.</summary>
internal sealed class CopulaSampler(Copula copula, Margin[] margins, string[] names) : Sampler<double, VectorVariate<double>, double>
{
    public override string Method => "Exact";

    public override string Description => $"{copula.Description.Family} copula in {names.Length} dimensions";

    protected override int Grain => Math.Max(1, 64 / names.Length);

    protected override int RowsPerDraw => names.Length;

    protected override int RowsPerRecord => names.Length;

    protected override IReadOnlyList<string> Columns => ["Index", .. names];

    protected override IReadOnlyList<Statistic> Statistics { get; } = Array.ConvertAll(names, name => new Statistic(name));

    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
    {
        var point = new Tails[names.Length];
        for (; !rows.IsEmpty; rows = rows[point.Length..])
        {
            cancellation.ThrowIfCancellationRequested();
            RandomStream random = streams[first++];
            copula.Draw(ref random, point);
            for (int i = 0; i < point.Length; i++)
            {
                rows[i] = margins[i].Quantile(point[i]);
            }
        }
    }

    protected override VectorVariate<double> ToRecord(long index, int part, ReadOnlySpan<double> rows) => new(index, rows.ToArray());

    protected override VectorVariate<double> ToRecord(long index, int part, in double row) => new(index, [row]);

    protected override void ToCsv(long index, int part, in double row, CsvBuffer csv)
    {
        if (part == 0)
        {
            csv.Add(index);
        }

        csv.Add(row);
    }

    protected override void ToValues(ReadOnlySpan<double> rows, Span<double> values) => rows.CopyTo(values);

    protected override void Observe(int statistic, ReadOnlySpan<double> rows, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = rows[(i * names.Length) + statistic];
        }
    }
}
