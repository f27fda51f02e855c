using System.Collections;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads estimates and rows of loss distributions, live or as the bags of properties that CSV, JSON, CLIXML, jobs and remoting deliver.</summary>
internal static class EstimateArgument
{
    /// <summary>The type name that gives the rows of a sweep their table view.</summary>
    public const string SweptType = "ExactSim.SweptEstimate";

    /// <summary>Reads one estimate, or lists of them to any depth.</summary>
    /// <param name="value">What was given.</param>
    /// <param name="place">How messages name it.</param>
    public static IEnumerable<object> Read(object? value, string place) => Items(value).Select(item => RowOf(item, place));

    /// <summary>The same, with the columns that were added to them.</summary>
    public static IEnumerable<LabelledRow> ReadLabelled(object? value, string place) =>
        from item in Items(value)
        let row = RowOf(item, place)
        select new LabelledRow(row, LabelsOf(item!, row));

    /// <summary>A row for the pipeline, with its added columns as note properties.</summary>
    public static object Present(LabelledRow labelled)
    {
        if (labelled.Labels.Columns.Count == 0)
        {
            return labelled.Row;
        }

        var shown = PSObject.AsPSObject(labelled.Row);
        foreach (RowLabel label in labelled.Labels.Columns)
        {
            shown.Properties.Add(new PSNoteProperty(label.Name, label.Value));
        }

        if (labelled.Labels.IsSwept && labelled.Row is Estimate)
        {
            shown.TypeNames.Insert(0, SweptType);
        }

        return shown;
    }

    private static IEnumerable<object?> Items(object? value) => Argument.Unwrap(value) is IList list ? list.Cast<object?>().SelectMany(Items) : [value];

    private static object RowOf(object? item, string place) => Argument.Unwrap(item) switch
    {
        (Estimate or LossProbability) and var live => live,
        PSObject or IDictionary => RowColumns.Read(name => Cell(item!, name), place),
        null => throw ExactSimException.Invalid($"{place} is $null, not an estimate. A shard may have failed: run it again."),
        var other => throw ExactSimException.Invalid(
            $"{place} is a {other.GetType().Name}, not an estimate.",
            $"Give only the output of -Summary or of an estimator; read files with Import-Csv or Import-Clixml."),
    };

    private static object? Cell(object item, string name) =>
        Argument.Unwrap(Argument.Unwrap(item) is IDictionary table ? table[name] : PSObject.AsPSObject(item).Properties[name]?.Value);

    private static RowLabels LabelsOf(object item, object row)
    {
        bool isSwept = PSObject.AsPSObject(item).TypeNames.Any(name => name is SweptType or $"Deserialized.{SweptType}");
        return new RowLabels(RowColumns.Added(row, Row.Names(item), name => Cell(item, name)), isSwept);
    }
}
