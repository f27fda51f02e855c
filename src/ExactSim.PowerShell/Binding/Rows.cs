using System.Collections;
using System.Collections.Specialized;

namespace ExactSim.PowerShell.Binding;

/// <summary>Takes data that came in one piece apart into rows.</summary>
internal static class Rows
{
    /// <summary>What a list or a table of whole columns holds; null for a single row.</summary>
    public static IEnumerable<object?>? Within(object item, string source, bool nestedAreRows) =>
        item is IDictionary { Count: > 0 } table && table.Values.Cast<object?>().All(value => Row.IsList(Argument.Unwrap(value))) ? OfColumns(table, source)
        : Row.IsList(item) ? OfList((IEnumerable)item, nestedAreRows)
        : null;

    /// <summary>The rows of a table of whole columns, such as @{ x = 1, 2, 3; y = 4, 5, 6 }.</summary>
    private static IEnumerable<object> OfColumns(IDictionary table, string source)
    {
        string[] names = Row.Names(table);
        object?[][] cells = Array.ConvertAll(names, name => ((IEnumerable)Row.Read(table, name)!).Cast<object?>().ToArray());
        int odd = Array.FindIndex(cells, column => column.Length != cells[0].Length);
        return odd < 0
            ? Enumerable.Range(0, cells[0].Length).Select(row => Named(names, cells.Select(column => column[row])))
            : throw ExactSimException.Invalid(
                $"In {source}, '{names[0]}' has {cells[0].Length} values but '{names[odd]}' has {cells[odd].Length}. Give columns of one length.");
    }

    /// <summary>A list's items. Inner lists and the lines of a two-dimensional array can be rows, whose columns are X1, X2 and so on.</summary>
    private static IEnumerable<object?> OfList(IEnumerable list, bool nestedAreRows)
    {
        IEnumerable<object?> items = list is Array { Rank: 2, Length: > 0 } grid ? list.Cast<object?>().Chunk(grid.GetLength(1)) : list.Cast<object?>();
        static object? AsRow(object? item) => Argument.Unwrap(item) is IEnumerable cells && Row.IsList(cells) ? Numbered([.. cells.Cast<object?>()]) : item;
        return nestedAreRows ? items.Select(AsRow) : items;
    }

    private static OrderedDictionary Numbered(object?[] cells) => Named(cells.Select((_, i) => $"X{i + 1}"), cells);

    private static OrderedDictionary Named(IEnumerable<string> names, IEnumerable<object?> cells)
    {
        var row = new OrderedDictionary();
        foreach ((string name, object? cell) in names.Zip(cells))
        {
            row[name] = cell;
        }

        return row;
    }
}
