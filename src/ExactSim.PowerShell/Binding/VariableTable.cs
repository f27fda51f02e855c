using System.Collections;
using System.Collections.Specialized;
using System.Management.Automation;
using ExactSim.Inference;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads a setting for each variable of a Markov chain, or each constant of a sweep: a table by name, or one value for them all.</summary>
internal static class VariableTable
{
    /// <summary>The entries in the table's order if it has one, and otherwise by name, since a plain hashtable's order changes with the process.</summary>
    public static KeyValuePair<string, T>[] Read<T>(string parameter, object? value, Func<object?, T> read)
    {
        object? table = Argument.Unwrap(value);
        IEnumerable<KeyValuePair<string, object?>> entries = table switch
        {
            null => [],
            IOrderedDictionary or PSObject => TableArgument.Fields(table),
            IDictionary => TableArgument.Fields(table).OrderBy(entry => entry.Key, StringComparer.OrdinalIgnoreCase),
            _ => [new(ChainProblem.Every, table)],
        };
        return [.. entries.Select(entry => KeyValuePair.Create(entry.Key, Argument.At(Place(entry.Key), entry.Value, read)))];

        string Place(string key) => key == ChainProblem.Every ? parameter : $"{parameter} {key}";
    }

    /// <summary>Statements and formulas: one, a list, or a table that gives each name its law.</summary>
    public static string[] Statements(string parameter, object? value) => Argument.Unwrap(value) switch
    {
        IList list => [.. list.Cast<object?>().Select(item => Argument.At(parameter, item, Argument.Formula))],
        _ => [.. Read(parameter, value, LawArgument.Text).Select(entry => entry.Key == ChainProblem.Every ? entry.Value : $"{entry.Key} ~ {entry.Value}")],
    };
}
