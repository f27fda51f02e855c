using System.Collections;
using System.Globalization;
using ExactSim.Sampling;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads tosses strictly. PowerShell's own conversion takes the strings 'False' and '0', and any other object, for true.</summary>
/// <param name="property">The property of each row that holds the toss. Without it, a row must have only one, or one called Value.</param>
/// <param name="warn">Is told of rows that are left out.</param>
internal sealed class TossReader(string? property, Action<string> warn)
{
    public const string Accepted = "true, false, 1 or 0";

    private const string Source = "the input";

    private readonly List<bool> tosses = [];

    /// <summary>Rows with text in them, which are read as a file's are once all have come.</summary>
    private TableBuilder? written;

    /// <summary>True for heads, false for tails, and null for anything else.</summary>
    public static bool? Read(object? value) => Argument.Unwrap(value) switch
    {
        bool heads => heads,
        NumericRecord record => Bit(record),
        char letter => Read(letter.ToString()),
        string text when bool.TryParse(text, out bool heads) => heads,
        string text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? Bit(number) : null,
        IConvertible number and not (Enum or DateTime or DBNull) => Bit(number.ToDouble(CultureInfo.InvariantCulture)),
        _ => null,
    };

    /// <summary>A value as an error shows it.</summary>
    public static string Show(object? value) =>
        Argument.Unwrap(value) is { } plain ? TableColumn.Quote(Convert.ToString(plain, CultureInfo.InvariantCulture)) : "$null";

    /// <summary>Takes one pipeline input, or a whole list.</summary>
    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
        foreach (object? row in Row.IsList(item) ? (IEnumerable)item! : new[] { item })
        {
            if (tosses.Count == 0 && written is null && row is not null && PipedTable.HasText(row))
            {
                written = new TableBuilder(Source, warn);
            }

            if (written is null)
            {
                AddToss(Cell(Argument.Unwrap(row)), Source);
            }
            else
            {
                written.AddObject(Row.IsBare(Argument.Unwrap(row))
                    ? throw ExactSimException.Invalid($"The input mixes objects with bare values. Give tosses of one kind.")
                    : row!);
            }
        }
    }

    /// <summary>The tosses of the file, if there is one, or else those that were added.</summary>
    public IReadOnlyList<bool> Finish(string? path, DataFile files)
    {
        if (path is not null && (tosses.Count > 0 || written is not null))
        {
            throw DataFile.GivenTwice();
        }

        if ((path is null ? written?.Build() : files.ReadRows("Path", path, property is null ? null : [property])) is { } table)
        {
            string[] names = [.. table.Columns.Select(column => column.Name)];
            TableColumn cells = (NameIn(names) is { } name ? table.Find(name) : null) ?? throw NoProperty(names, table.Source);
            for (int row = 0; row < table.RowCount; row++)
            {
                AddToss(cells[row].ToString(), table.IsFile ? $"{table.Source}, on {table.Place(row)}," : Source);
            }
        }

        return tosses;
    }

    private static bool? Bit(double number) => number == 1 ? true : number == 0 ? false : null;

    private void AddToss(object? cell, string source) => tosses.Add(Read(cell) ?? throw ExactSimException.Invalid(
        $"Toss {tosses.Count + 1} of {source} is {Show(cell)}, but must be {Accepted}. Mend it, since skipping it could bias the result."));

    private string? NameIn(string[] names) => property ?? (names is [var only] ? only : ColumnChoice.Find(names, ColumnChoice.Value));

    private object? Cell(object? row)
    {
        if (row is null || (property is null && (Row.IsBare(row) || Row.IsList(row) || row is NumericRecord)))
        {
            return row;
        }

        object? cell = (property ?? NameIn(Row.Names(row))) is { } name ? Row.Read(row, name) : Row.Absent;
        return cell != Row.Absent ? cell : throw NoProperty(Row.Names(row), Source);
    }

    private ExactSimException NoProperty(string[] names, string source) => ExactSimException.Invalid(
        $"Toss {tosses.Count + 1} of {source} has {(property is null ? "no single property" : $"no property '{property}'")}.",
        $"Name the one that holds the toss with -Property; it has {ColumnChoice.List(names)}.");
}
