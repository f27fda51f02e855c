using System.Globalization;

namespace ExactSim.Tables;

/// <summary>Makes a table from rows of named values, such as the strings that Import-Csv gives.</summary>
/// <param name="source">What errors call the rows.</param>
internal sealed class TableBuilder(string source)
{
    private readonly Dictionary<string, int> positions = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> names = [];
    private readonly List<List<string?>> cells = [];
    private readonly List<int> rowNumbers = [];
    private int seen;

    /// <summary>Adds a row, unless it is empty. A name that earlier rows lacked is a new column, empty in those rows.</summary>
    public void Add(IEnumerable<KeyValuePair<string, object?>> row)
    {
        seen++;
        bool isFilled = false;
        foreach ((string name, object? value) in row)
        {
            if (positions.TryAdd(name, names.Count))
            {
                names.Add(name.Trim());
                cells.Add([]);
            }

            if (Text(value) is { } text && !string.IsNullOrWhiteSpace(text))
            {
                List<string?> column = cells[positions[name]];
                column.AddRange(Enumerable.Repeat<string?>(null, Math.Max(0, rowNumbers.Count - column.Count)));
                column.Add(column.Count == rowNumbers.Count ? text : throw ExactSimException.Invalid($"{source}, row {seen}: {name} is given twice. Remove one."));
                isFilled = true;
            }
        }

        if (isFilled)
        {
            rowNumbers.Add(seen);
        }
    }

    public Table Build()
    {
        var table = new Table(source, null, names);
        rowNumbers.ForEach(table.AddRow);
        foreach (TextColumn column in table.Columns)
        {
            for (int row = 0; row < rowNumbers.Count; row++)
            {
                column.Add(cells[column.Index].ElementAtOrDefault(row));
            }
        }

        return table;
    }

    // A true number with three decimals gets a fourth, so that its point cannot be taken for a thousands separator.
    private static string? Text(object? value)
    {
        string? text = Convert.ToString(value, CultureInfo.InvariantCulture);
        return value is double or float or decimal && text is [.., '.', _, _, _] ? text + "0" : text;
    }
}
