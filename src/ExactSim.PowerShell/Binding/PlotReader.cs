using System.Globalization;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.Diffusions;
using ExactSim.Distributions;
using ExactSim.Plots;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Collects the rows of a picture through the binder, once the first has shown which properties the picture needs.</summary>
internal sealed class PlotReader(PlotKind kind, string[]? properties, string? groupBy)
{
    private const string Source = "the input";

    private readonly List<string> labels = [], estimated = [];
    private ColumnReader? measures, keys, constants;
    private Func<object, object?>? readLabel;

    public PlotPlan Plan { get; private set; } = new(kind, properties, [], groupBy);

    /// <summary>Takes one pipeline input, or a whole argument.</summary>
    public void Add(object? input)
    {
        if (measures is null)
        {
            foreach (object? first in RowsOf(input).Take(1))
            {
                Start(first);
            }
        }

        measures?.Add(input);
        keys?.Add(input);
        constants?.Add(input);
        foreach (object? row in readLabel is null && constants is null ? [] : RowsOf(input))
        {
            if (readLabel is not null)
            {
                AddText(labels, Plan.Label!, row is null ? Row.Absent : readLabel(row));
            }

            if (constants is not null)
            {
                AddText(estimated, PlotPlan.Name, row is null ? Row.Absent : Row.Read(row, PlotPlan.Name));
            }
        }
    }

    public PlotData Finish()
    {
        IReadOnlyList<SampleColumn> columns = (measures ?? new ColumnReader(Source)).Finish();
        SampleColumn[] measured = [.. columns.Where(column => Plan.Properties is not null || (column.IsMeasurement && !column.Name.Equals(Plan.Label, StringComparison.OrdinalIgnoreCase)))];
        return new PlotData(
            measured.Length > 0 ? measured : columns,
            Plan.Keys.Zip(keys?.Finish() ?? []).ToDictionary(pair => pair.First, pair => pair.Second.Values),
            readLabel is null ? null : labels)
        {
            Sweep = constants is null ? null : new Sweep(estimated, constants.Finish()),
        };
    }

    private static void AddText(List<string> texts, string property, object? cell) => texts.Add(cell == Row.Absent
        ? throw ExactSimException.Invalid($"Row {texts.Count + 1} of {Source}: '{property}' is missing. Give every row that property.")
        : Convert.ToString(cell is PSObject bag ? bag.ToString() : cell, CultureInfo.InvariantCulture) ?? "");

    private void Start(object? first)
    {
        if (Argument.Unwrap(first) is JumpDiffusionModel or Distribution or CreditPortfolio)
        {
            throw ExactSimException.Invalid($"The input is a model, a law or a portfolio, not a sample. Draw from it first, as with Get-SamplePath, Get-RandomVariate or Measure-PortfolioLoss -Distribution.");
        }

        string[] names = Row.IsBare(Argument.Unwrap(first)) ? [] : Row.Names(first!);
        Plan = Plan.For(first, names);
        measures = new ColumnReader(Source, Plan.Properties) { EveryColumn = Plan.WantsEveryColumn, AllowSeveral = true };
        keys = Plan.Keys.Length == 0 ? null : new ColumnReader(Source, Plan.Keys);
        constants = Plan.Swept.Length == 0 ? null : new ColumnReader(Source, Plan.Swept);
        readLabel = Plan.Label is null ? null : Row.Reader(first!, ColumnChoice.Resolve(names, [Plan.Label], $"Row 1 of {Source}")[0]);
    }

    private IEnumerable<object?> RowsOf(object? input) =>
        Argument.Unwrap(input) is { } item && Rows.Within(item, Source, nestedAreRows: Plan.WantsEveryColumn || Plan.Properties is not null) is { } rows ? rows.SelectMany(RowsOf) : [input];
}
