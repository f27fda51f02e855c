using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>Samples paths of several variables, and presents them with a column for each.</summary>
/// <param name="source">Makes the paths: the variable that is observed, and then those of the columns.</param>
/// <param name="canStop">Whether levels can stop a path, so that its points say if they have.</param>
/// <param name="variables">The columns.</param>
internal sealed class StatePathSampler(PathSource source, bool canStop, VariableColumns variables) : Sampler<StatePathSampler.Row, PathPoint, double>
{
    /// <summary>The columns that a record may have already.</summary>
    public static readonly string[] Own = ["Path", "Time", "Value", "Hit"];

    private readonly double[] times = source.Grid.Times;
    private Statistic[]? statistics;

    public override string Method => source.Method;

    public override string Description => source.Description;

    protected override int Grain => source.Grain;

    protected override int RowsPerDraw => times.Length;

    protected override IReadOnlyList<string> Columns => [.. canStop ? Own : Own[..^1], .. variables.Names];

    protected override IReadOnlyList<Statistic> Statistics => statistics ??= StatisticsFor(times, variables);

    /// <summary>The mean of the value, and then of each column, at each time.</summary>
    public static Statistic[] StatisticsFor(double[] times, VariableColumns variables) =>
    [
        .. from name in variables.Names.Prepend("Value")
           from time in times
           select new Statistic(times.Length > 1 ? FormattableString.Invariant($"{name}({time})") : name),
    ];

    protected internal override void Fill(in StreamFamily streams, long first, Span<Row> rows, CancellationToken cancellation)
    {
        using PathValues batch = source.Draw(streams, first, rows.Length / times.Length, cancellation);
        for (int draw = 0; draw < batch.Hits.Length; draw++)
        {
            double[] path = batch.Values.Slice(draw * source.Width, source.Width).ToArray();
            for (int time = 0; time < times.Length; time++)
            {
                rows[(draw * times.Length) + time] = new Row(path, time, canStop && batch.Hits[draw] <= source.Grid.Elapsed[time]);
            }
        }
    }

    protected override PathPoint ToRecord(long index, int part, in Row row) => canStop
        ? new StoppedPathPoint(index, times[part], row.Path[part], row.Hit) { Variables = VariablesOf(row.Path, part) }
        : new PathPoint(index, times[part], row.Path[part]) { Variables = VariablesOf(row.Path, part) };

    protected override void ToCsv(long index, int part, in Row row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(times[part]);
        csv.Add(row.Path[part]);
        if (canStop)
        {
            csv.Add(row.Hit);
        }

        VariablesOf(row.Path, part).AddTo(csv);
    }

    protected override void ToValues(ReadOnlySpan<Row> rows, Span<double> values)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = rows[i].Path[rows[i].Time];
        }
    }

    protected override void Observe(int statistic, ReadOnlySpan<Row> rows, Span<double> values)
    {
        for (int draw = 0; draw < values.Length; draw++)
        {
            values[draw] = rows[draw * times.Length].Path[statistic];
        }
    }

    private VariableValues VariablesOf(double[] path, int time) =>
        new(variables.Names, [.. Enumerable.Range(1, variables.Names.Length).Select(component => path[(component * times.Length) + time])]);

    /// <summary>One time of a path, whose values are those of each component in turn.</summary>
    internal readonly record struct Row(double[] Path, int Time, bool Hit);
}
