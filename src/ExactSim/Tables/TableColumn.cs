using System.Globalization;
using System.Runtime.InteropServices;

namespace ExactSim.Tables;

/// <summary>
/// One column's cells. Text is trimmed and held end to end, so that a large file costs no object for each cell.
/// A true number, from a sheet or a live object, is held as it is and never passes through text.
/// </summary>
internal sealed class TableColumn(Table table, int index, string name)
{
    private const int LongestQuote = 40;

    // Each list ends at the last row that has something in it.
    private readonly List<char> letters = [];
    private readonly List<int> ends = [0];
    private readonly List<double> numbers = [];
    private readonly Dictionary<int, string> faults = [];
    private bool hasGaps;
    private HeaderUnit? unit;
    private ColumnCensus? census;

    public Table Table => table;

    /// <summary>The position, from 0.</summary>
    public int Index => index;

    public string Name { get; private set; } = name;

    /// <summary>The unit that the name states.</summary>
    public HeaderUnit Unit => unit ??= HeaderUnit.Of(Name);

    /// <summary>What kinds of cell the column has. It is taken once, when the table is complete.</summary>
    public ColumnCensus Census => census ??= ColumnCensus.Of(this);

    /// <summary>Whether every row has a true number and nothing else, so that no cell needs reading.</summary>
    public bool IsPlain => letters.Count == 0 && !hasGaps && numbers.Count == table.StoredCount && table.RowCount == table.StoredCount;

    /// <summary>The text of all cells, end to end.</summary>
    public ReadOnlySpan<char> Letters => CollectionsMarshal.AsSpan(letters);

    /// <summary>A cell as text. One that has no value to give, such as an error in a sheet, is refused.</summary>
    public ReadOnlySpan<char> this[int row]
    {
        get
        {
            if (faults.Count > 0 && faults.TryGetValue(table.Stored(row), out string? fault))
            {
                throw Error(row, $"{fault}");
            }

            return Shown(row);
        }
    }

    /// <summary>A user's text as messages show it: short, and on one line.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        IEnumerable<char> shown = text[..Math.Min(text.Length, LongestQuote)].ToArray().Select(letter => char.IsControl(letter) ? ' ' : letter);
        return $"'{string.Concat(shown)}{(text.Length > LongestQuote ? "..." : "")}'";
    }

    /// <summary>Gives the table's last row its text, without the apostrophe that keeps a spreadsheet from running it as a formula.</summary>
    public void Set(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (cell.IsEmpty)
        {
            return;
        }

        while (ends.Count < table.StoredCount)
        {
            ends.Add(letters.Count);
        }

        letters.AddRange(cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell);
        ends.Add(letters.Count);
    }

    /// <summary>Gives the table's last row a true number. With text as well, the cell is one whose format shows a scale, as 2% does.</summary>
    public void Set(double number)
    {
        if (!double.IsFinite(number))
        {
            Set(number.ToString(CultureInfo.InvariantCulture));
            return;
        }

        while (numbers.Count < table.StoredCount - 1)
        {
            numbers.Add(double.NaN);
            hasGaps = true;
        }

        numbers.Add(number);
    }

    /// <summary>Adds a row to the table for each of these numbers.</summary>
    public void AddRows(ReadOnlySpan<double> values)
    {
        numbers.EnsureCapacity(numbers.Count + values.Length);
        foreach (double value in values)
        {
            table.AddRow();
            Set(value);
        }
    }

    /// <summary>Notes why the table's last row has no value here. It matters only if the column is read.</summary>
    public void SetFault(string fault) => faults[table.StoredCount - 1] = fault;

    /// <summary>Adds a unit that stands below the name.</summary>
    public void AddUnit(ReadOnlySpan<char> text)
    {
        Name = $"{Name} ({text.Trim("()[]")})";
        unit = null;
    }

    /// <summary>A cell's text, which is empty for a plain true number.</summary>
    public ReadOnlySpan<char> Text(int row)
    {
        int stored = table.Stored(row);
        return stored + 1 < ends.Count ? Letters[ends[stored]..ends[stored + 1]] : [];
    }

    /// <summary>A cell as text, whether or not it is at fault.</summary>
    public ReadOnlySpan<char> Shown(int row) => Text(row).IsEmpty && TrueNumber(row) is { } number ? number.ToString(CultureInfo.InvariantCulture) : Text(row);

    public double? TrueNumber(int row)
    {
        int stored = table.Stored(row);
        return stored < numbers.Count && !double.IsNaN(numbers[stored]) ? numbers[stored] : null;
    }

    public bool IsEmpty(int row) => Text(row).IsEmpty && TrueNumber(row) is null;

    public bool HoldsNumber(int row) => TrueNumber(row) is not null || NumberText.IsNumber(Text(row));

    /// <summary>A cell that must be filled.</summary>
    public ReadOnlySpan<char> Filled(int row) => this[row] is { IsEmpty: false } cell ? cell : throw (table.IsFile
        ? CellError(row, $"is empty. Fill it in, or remove the row.")
        : CellError(row, $"is missing, empty or $null. Fill it in, or filter the row out with Where-Object."));

    /// <summary>Every cell as a number.</summary>
    public double[] Numbers(NumberRules rules = default) => IsPlain && rules.Exponent == 0 ? [.. numbers] : NumberColumn.Read(this, rules);

    /// <summary>The source, the row and the column, to begin a message.</summary>
    public string Locate(int row) => table.IsFile
        ? string.Create(CultureInfo.InvariantCulture, $"{table.Locate(row)}, column {index + 1} ({Name.ReplaceLineEndings(" ")}):")
        : $"{table.Locate(row)}, '{Name}':";

    /// <summary>A refusal that names the source, the row and the column.</summary>
    public ExactSimException Error(int row, params FormattableString[] problem) => ExactSimException.Invalid([$"{Locate(row)}", .. problem]);

    /// <summary>The same, for a fault of which the cell is the subject.</summary>
    public ExactSimException CellError(int row, params FormattableString[] fault) =>
        table.IsFile ? Error(row, [$"the cell", .. fault]) : ExactSimException.Invalid([$"{table.Locate(row)}: '{Name}'", .. fault]);
}
