using System.Management.Automation;
using ExactSim.Resampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Keeps the bootstrap's input as its statistics need it: columns of numbers for the built-in ones, and numbers or whole rows for scripts.</summary>
internal sealed class BootstrapData
{
    private const string Source = "the input";

    /// <summary>A script block is named by this much of its text.</summary>
    private const int LongestName = 40, NameKept = 36;

    private readonly object[] statistics;
    private readonly string[]? properties;
    private readonly ColumnReader reader;
    private readonly bool needsColumns, needsTwo, hasGroups;
    private readonly List<object> piped = [];

    /// <summary>Whether the whole rows go to the reader as well, for their columns or to find the totals among them.</summary>
    private bool areRowsRead;

    /// <param name="statistics">Names and script blocks.</param>
    /// <param name="properties">The columns to use, if they were named.</param>
    /// <param name="groupBy">The column of the groups' labels, if there are groups.</param>
    /// <param name="warn">Is told of whatever is left out, rescaled or in doubt.</param>
    public BootstrapData(IEnumerable<object> statistics, string[]? properties, string? groupBy, Action<string> warn)
    {
        this.statistics = [.. statistics.Select(statistic => Argument.Unwrap(statistic) as ScriptBlock ?? (object)RowStatistic.Find($"{statistic}"))];
        this.properties = properties;
        HasScript = this.statistics.OfType<ScriptBlock>().Any();
        needsColumns = properties is not null || this.statistics.OfType<string>().Any();
        needsTwo = this.statistics.OfType<string>().Any(RowStatistic.NeedsTwoColumns);
        reader = new ColumnReader(Source, new ColumnRequest(properties) { EveryColumn = needsTwo, AllowSeveral = true, Label = groupBy }, warn);
        hasGroups = groupBy is not null;
    }

    public bool HasScript { get; }

    private bool WantsRows => HasScript && properties is null;

    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
        if (!WantsRows || item is double[] || Row.IsBare(item))
        {
            reader.Add(input);
        }
        else if (Rows.Within(item!, Source, nestedAreRows: true) is { } inner)
        {
            foreach (object? row in inner)
            {
                Add(row);
            }
        }
        else
        {
            areRowsRead |= piped.Count == 0 && (needsColumns || hasGroups || PipedTable.HasText(input!));
            piped.Add(input!);
            if (areRowsRead)
            {
                reader.Add(input);
            }
        }
    }

    /// <summary>The number of rows, the statistics of them, and the columns that those use. The data is the file's, if there is one.</summary>
    public (int Size, RowStatistic[] Statistics, IReadOnlyList<SampleColumn> Columns) Finish(string? path, DataFile files, double[]? probabilities)
    {
        if (piped.Count > 0 && (path is not null || (areRowsRead ? reader.Sample.Table.StoredCount != piped.Count : !reader.IsEmpty)))
        {
            throw ExactSimException.Invalid($"The input mixes objects with bare numbers or with -Path. Give rows of one kind.");
        }

        object[] rows = [.. areRowsRead ? reader.Sample.Kept(piped) : piped];
        if (path is not null && reader.Take(path, files).Sample.Table.Columns.Count > 1 && WantsRows)
        {
            rows = [.. reader.Sample.Rows()];
        }

        IReadOnlyList<SampleColumn> columns = rows.Length > 0 && !needsColumns ? [] : reader.Finish();
        columns = needsTwo && properties is null ? [.. columns.Where(column => column.IsMeasurement)] : columns;
        IEnumerable<RowStatistic> Bind(object statistic) =>
            statistic is ScriptBlock block ? [Script(block, rows, columns)] : RowStatistic.BuiltIn((string)statistic, columns, probabilities);
        int size = rows.Length > 0 || columns.Count == 0 ? rows.Length : columns[0].Values.Length;
        return (size, [.. statistics.SelectMany(Bind)], columns);
    }

    /// <summary>Each row's label, after <see cref="Finish"/>; null if there are no groups.</summary>
    public string[]? Labels() => hasGroups ? reader.Sample.Labels() : null;

    private static RowStatistic Script(ScriptBlock block, object[] rows, IReadOnlyList<SampleColumn> columns)
    {
        if (rows.Length == 0 && columns.Count > 1)
        {
            string[] names = [.. columns.Select(column => column.Name)];
            rows = [.. Enumerable.Range(0, columns[0].Values.Length).Select(row => Row.Of(names, i => columns[i].Values[row]))];
        }

        string text = string.Join(' ', block.ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        string name = text.Length > LongestName ? $"{{ {text[..NameKept]} ...}}" : $"{{ {text} }}";
        return new RowStatistic(name, chosen => block.Number(rows.Length == 0 ? columns[0].Values.Take(chosen) : rows.Take(chosen), "Statistic"))
        {
            IsSequential = true,
        };
    }
}
