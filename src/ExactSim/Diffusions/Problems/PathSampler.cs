using System.Globalization;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>Samples paths, and presents them.</summary>
/// <param name="source">Makes the paths.</param>
/// <param name="canStop">Whether levels can stop a path, so that its points say if they have.</param>
internal sealed class PathSampler(PathSource source, bool canStop) : Sampler<(double Value, bool Hit), PathPoint, double>
{
    private readonly double[] times = source.Grid.Times;
    private Statistic[]? statistics;

    public override string Method => source.Method;

    public override string Description => source.Description;

    protected override int Grain => source.Grain;

    protected override int RowsPerDraw => source.Width;

    protected override IReadOnlyList<string> Columns =>
        canStop ? ["Hit", "Path", "Time", "Value"]
        : source.Components > 1 ? ["Component", "Path", "Time", "Value"]
        : ["Path", "Time", "Value"];

    protected override IReadOnlyList<Statistic> Statistics => statistics ??= [.. Enumerable.Range(0, source.Width).Select(part => new Statistic(NameOf(part)))];

    protected internal override void Fill(in StreamFamily streams, long first, Span<(double Value, bool Hit)> rows, CancellationToken cancellation)
    {
        int width = source.Width;
        using PathValues batch = source.Draw(streams, first, rows.Length / width, cancellation);
        ReadOnlySpan<double> values = batch.Values, hits = batch.Hits, elapsed = source.Grid.Elapsed;
        for (int draw = 0, row = 0; draw < hits.Length; draw++)
        {
            for (int part = 0; part < width; part++, row++)
            {
                rows[row] = (values[row], canStop && hits[draw] <= elapsed[part]);
            }
        }
    }

    protected override PathPoint ToRecord(long index, int part, in (double Value, bool Hit) row) =>
        canStop ? new StoppedPathPoint(index, times[part], row.Value, row.Hit)
        : source.Components > 1 ? new CorrelatedPathPoint(index, times[part % times.Length], row.Value, 1 + (part / times.Length))
        : new PathPoint(index, times[part], row.Value);

    // The columns are in the order in which Export-Csv writes the records: a derived type's properties first.
    protected override void ToCsv(long index, int part, in (double Value, bool Hit) row, CsvBuffer csv)
    {
        if (canStop)
        {
            csv.Add(row.Hit);
        }
        else if (source.Components > 1)
        {
            csv.Add(1 + (part / times.Length));
        }

        csv.Add(index);
        csv.Add(times[part % times.Length]);
        csv.Add(row.Value);
    }

    protected override void ToValues(ReadOnlySpan<(double Value, bool Hit)> rows, Span<double> values)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = rows[i].Value;
        }
    }

    protected override void Observe(int statistic, ReadOnlySpan<(double Value, bool Hit)> rows, Span<double> values)
    {
        for (int draw = 0, width = source.Width; draw < values.Length; draw++)
        {
            values[draw] = rows[(draw * width) + statistic].Value;
        }
    }

    private string NameOf(int part) => "Value"
        + (source.Components > 1 ? (1 + (part / times.Length)).ToString(CultureInfo.InvariantCulture) : "")
        + (times.Length > 1 ? FormattableString.Invariant($"({times[part % times.Length]})") : "");
}
