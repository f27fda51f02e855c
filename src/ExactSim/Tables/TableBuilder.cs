using System.Globalization;
using ExactSim.Sampling;

namespace ExactSim.Tables;

/// <summary>Makes a table from rows of named values, such as live objects or the strings that Import-Csv gives.</summary>
/// <param name="source">What errors call the rows, such as "the input".</param>
/// <param name="warn">Is told of whatever is left out, rescaled or in doubt.</param>
internal sealed class TableBuilder(string source, Action<string>? warn)
{
    /// <summary>From here on a whole number is held as text, which keeps every digit.</summary>
    private const long LongIdentifier = 1_000_000_000_000_000;

    private readonly Dictionary<string, TableColumn> named = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<TableColumn> filled = [];

    /// <summary>The rows so far. Export-Csv writes the current culture's decimal comma, and never a thousands separator.</summary>
    public Table Table { get; } = new(source, warn)
    {
        UsualMarks = NumberFormatInfo.CurrentInfo.NumberDecimalSeparator == "," ? DecimalMark.Both : DecimalMark.Point,
    };

    /// <summary>Gives the table's last row a value of any type.</summary>
    public static void Set(TableColumn column, object? value)
    {
        switch (value)
        {
            case double number:
                column.Set(number);
                break;
            case NumericRecord record:
                column.Set(record.Number);
                break;
            case float single:
                column.Set(double.Parse(single.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
                break;
            case int or short or sbyte or uint or ushort or byte:
                column.Set(Convert.ToDouble(value, CultureInfo.InvariantCulture));
                break;
            case long whole when whole is > -LongIdentifier and < LongIdentifier:
                column.Set(whole);
                break;
            case decimal exact:
                column.Set((double)exact);
                break;
            default:
                column.Set(Convert.ToString(value, CultureInfo.InvariantCulture));
                break;
        }
    }

    /// <summary>Adds a row. A name that earlier rows lacked is a new column, empty in those rows.</summary>
    public void Add(IEnumerable<KeyValuePair<string, object?>> row)
    {
        Table.AddRow();
        filled.Clear();
        foreach ((string name, object? value) in row)
        {
            if (!named.TryGetValue(name, out TableColumn? column))
            {
                column = named[name] = Table.AddColumn(name.Trim());
            }

            if (!filled.Add(column))
            {
                throw ExactSimException.Invalid($"{Table.Locate(Table.RowCount - 1)}: '{name}' is given twice. Remove one.");
            }

            Set(column, value);
        }
    }

    /// <summary>The table, without the rows that a file's reader would leave out.</summary>
    public Table Build(bool mayHaveTotals = true)
    {
        OtherRows.LeaveOut(Table, mayHaveTotals);
        return Table;
    }
}
