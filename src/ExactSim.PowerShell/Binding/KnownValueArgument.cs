using System.Collections;
using System.Management.Automation;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads a bridge's values: a number for each time, a table of variables for each time, or one table with a list for each variable.</summary>
internal static class KnownValueArgument
{
    private const string Parameter = "KnownValue";

    /// <summary>One of the two is null.</summary>
    public static (double[]? Numbers, KeyValuePair<string, double>[][]? States) Read(object[]? values)
    {
        if (values is null)
        {
            return default;
        }

        if (!Array.Exists(values, IsTable))
        {
            return (Argument.At(Parameter, values, ArrayArgument.Numbers), null);
        }

        return values is [var only] ? (null, Rows(VariableTable.Read(Parameter, only, ArrayArgument.Numbers)))
            : Array.TrueForAll(values, IsTable) ? (null, Array.ConvertAll(values, table => VariableTable.Read(Parameter, table, item => Argument.Number(item))))
            : throw ExactSimException.Invalid($"-{Parameter} mixes numbers and tables. Give a table for every time, as in @{{ x = 1 }}, @{{ x = 2; v = 0 }}.");
    }

    private static bool IsTable(object value) => Argument.Unwrap(value) is IDictionary or PSObject;

    private static KeyValuePair<string, double>[][] Rows(KeyValuePair<string, double[]>[] columns)
    {
        int count = columns is [] ? 1 : columns[0].Value.Length;
        return Array.Find(columns, column => column.Value.Length != count) is { Key: { } name, Value: var odd }
            ? throw ExactSimException.Invalid(
                $"-{Parameter} has {count} values for {columns[0].Key}, and {odd.Length} for {name}. Give each variable one for every time,",
                $"or give a table for each time, as in @{{ x = 1 }}, @{{ x = 2; v = 0 }}.")
            : [.. Enumerable.Range(0, count).Select(i => Array.ConvertAll(columns, column => KeyValuePair.Create(column.Key, column.Value[i])))];
    }
}
