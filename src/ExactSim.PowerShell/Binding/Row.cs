using System.Collections;
using System.Management.Automation;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Binding;

/// <summary>What a row of data is: an object with properties, or a hashtable with keys. Names ignore case.</summary>
internal static class Row
{
    /// <summary>The value of a property that is not there, as against one that is null.</summary>
    public static readonly object Absent = new();

    private static readonly string[] AddedByRemoting = ["PSComputerName", "RunspaceId", "PSShowComputerName", "PSSourceJobInstanceId"];

    /// <summary>Whether an unwrapped value is one cell, and not a row or a list.</summary>
    public static bool IsBare(object? value) => value is null or IConvertible or System.Numerics.BigInteger;

    public static bool IsList(object? value) => value is IEnumerable and not (string or IDictionary);

    /// <summary>A plain hashtable has no order, so its keys are sorted: the same seed must give the same draws in every process.</summary>
    public static string[] Names(object row) => Argument.Unwrap(row) switch
    {
        Hashtable table => [.. table.Keys.Cast<object>().Select(key => $"{key}").Order(StringComparer.OrdinalIgnoreCase)],
        IDictionary table => [.. table.Keys.Cast<object>().Select(key => $"{key}")],
        _ => [.. PSObject.AsPSObject(row).Properties.Select(property => property.Name).Where(name => !AddedByRemoting.Contains(name))],
    };

    /// <summary>An object with flat properties, which are all that Export-Csv and Measure-Object see, on the base object if there is one.</summary>
    public static PSObject Of(IReadOnlyList<string> names, Func<int, object> value, object? baseObject = null)
    {
        PSObject row = baseObject is null ? new PSObject() : new PSObject(baseObject);
        for (int i = 0; i < names.Count; i++)
        {
            row.Properties.Add(new PSNoteProperty(names[i], value(i)), preValidated: true);
        }

        return row;
    }

    public static object? Read(object row, string name)
    {
        if (Argument.Unwrap(row) is not IDictionary table)
        {
            return PSObject.AsPSObject(row).Properties[name] is { } property ? Argument.Unwrap(property.Value) : Absent;
        }

        object? key = table.Contains(name)
            ? name
            : table.Keys.Cast<object>().FirstOrDefault(key => name.Equals($"{key}", StringComparison.OrdinalIgnoreCase));
        return key is null ? Absent : Argument.Unwrap(table[key]);
    }

    /// <summary>Reads one property of row after row. Our own records go round PowerShell's adapter, which costs ten times as much.</summary>
    public static Func<object, object?> Reader(object first, string name)
    {
        Type? type = (Argument.Unwrap(first) as NumericRecord)?.GetType();
        return type?.GetProperty(name) is { } known
            ? row => Argument.Unwrap(row) is { } record && record.GetType() == type ? known.GetValue(record) : Read(row, name)
            : row => Read(row, name);
    }
}
