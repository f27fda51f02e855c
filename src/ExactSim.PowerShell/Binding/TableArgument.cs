using System.Collections;
using System.Management.Automation;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Turns objects and hash tables into a table's rows, and back.</summary>
internal static class TableArgument
{
    /// <summary>Adds an object's properties, or a hash table's entries, as a row.</summary>
    public static void AddObject(this TableBuilder rows, object row) => rows.Add(Row.Names(row).Select(name => KeyValuePair.Create(name, Row.Read(row, name))));

    /// <summary>A table's rows as objects with text in them, as Import-Csv would give them.</summary>
    public static IEnumerable<PSObject> TextRows(this Table table)
    {
        string[] names = [.. table.Columns.Select(column => column.Name)];
        return Enumerable.Range(0, table.RowCount).Select(row => Row.Of(names, i => table.Columns[i].Shown(row).ToString()));
    }

    /// <summary>An object's properties, or a hash table's entries.</summary>
    public static IEnumerable<KeyValuePair<string, object?>> Fields(object row) => Argument.Unwrap(row) is IDictionary entries
        ? entries.Keys.Cast<object>().Select(key => KeyValuePair.Create(key.ToString() ?? "", Argument.Unwrap(entries[key])))
        : PSObject.AsPSObject(row).Properties.Where(property => property.IsGettable)
            .Select(property => KeyValuePair.Create(property.Name, Argument.Unwrap(property.Value)));
}
