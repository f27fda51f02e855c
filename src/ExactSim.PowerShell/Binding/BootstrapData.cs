using System.Management.Automation;
using ExactSim.Resampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Keeps the bootstrap's input as its statistics need it: columns of numbers for the built-in ones, and numbers or whole rows for script blocks.</summary>
internal sealed class BootstrapData
{
    private const string Source = "the input";

    private readonly object[] statistics;
    private readonly string[]? properties;
    private readonly ColumnReader reader;
    private readonly bool needsColumns, needsTwo;
    private readonly List<object> rows = [];

    /// <param name="statistics">Names and script blocks.</param>
    /// <param name="properties">The columns to use, if they were named.</param>
    public BootstrapData(IEnumerable<object> statistics, string[]? properties)
    {
        this.statistics = [.. statistics.Select(statistic => Argument.Unwrap(statistic) as ScriptBlock ?? (object)RowStatistic.Find($"{statistic}"))];
        this.properties = properties;
        HasScript = this.statistics.OfType<ScriptBlock>().Any();
        needsColumns = properties is not null || this.statistics.OfType<string>().Any();
        needsTwo = this.statistics.OfType<string>().Any(RowStatistic.NeedsTwoColumns);
        reader = new ColumnReader(Source, properties) { EveryColumn = needsTwo, AllowSeveral = true };
    }

    public bool HasScript { get; }

    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
        if (!HasScript || properties is not null || item is double[] || Row.IsBare(item))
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
            rows.Add(input!);
            if (needsColumns)
            {
                reader.Add(input);
            }
        }
    }

    /// <summary>The number of rows, the statistics of them, and the columns that those use. The data is the file's, if there is one.</summary>
    public (int Size, RowStatistic[] Statistics, IReadOnlyList<SampleColumn> Columns) Finish(DataFile? file, double[]? probabilities)
    {
        if (rows.Count > 0 && (file is not null || (!needsColumns && reader.First is not null)))
        {
            throw ExactSimException.Invalid($"The input mixes objects with bare numbers or with -Path. Give rows of one kind.");
        }

        if (file is { Names.Length: > 1 } && HasScript && properties is null)
        {
            rows.AddRange(file.Rows());
        }

        IReadOnlyList<SampleColumn> columns = rows.Count > 0 && !needsColumns ? [] : file is null ? reader.Finish() : reader.Read(file);
        columns = needsTwo && properties is null ? [.. columns.Where(column => column.IsMeasurement)] : columns;
        return (
            rows.Count > 0 ? rows.Count : columns.Count > 0 ? columns[0].Values.Length : 0,
            [.. statistics.SelectMany(statistic => statistic is ScriptBlock block ? [Script(block, columns)] : RowStatistic.BuiltIn((string)statistic, columns, probabilities))],
            columns);
    }

    private RowStatistic Script(ScriptBlock block, IReadOnlyList<SampleColumn> columns)
    {
        string[] names = [.. columns.Select(column => column.Name)];
        object[]? whole = rows.Count > 0 ? [.. rows]
            : columns.Count > 1 ? [.. Enumerable.Range(0, columns[0].Values.Length).Select(row => Row.Of(names, i => columns[i].Values[row]))]
            : null;
        string name = string.Join(' ', block.ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return new RowStatistic(name.Length > 40 ? $"{{ {name[..36]} ...}}" : $"{{ {name} }}", chosen => block.Number(whole is null ? columns[0].Values.Take(chosen) : whole.Take(chosen), "Statistic"))
        {
            IsSequential = true,
        };
    }
}
