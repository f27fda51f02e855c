using System.Runtime.InteropServices;

namespace ExactSim.Tables;

/// <summary>One column's cells, trimmed and held end to end, so that a large file costs no object for each cell.</summary>
internal sealed class TextColumn(Table table, int index, string name)
{
    private const int LongestQuote = 40;

    private readonly List<char> letters = [];
    private readonly List<int> ends = [0];
    private int firstAbsent = -1;

    public Table Table => table;

    /// <summary>The position, from 0.</summary>
    public int Index => index;

    public string Name => name;

    /// <summary>Whether more than half of the cells that are filled hold numbers. <see cref="Numbers"/> then names any that does not.</summary>
    public bool IsNumeric
    {
        get
        {
            int balance = 0;
            for (int row = 0; row < table.RowCount; row++)
            {
                balance += Raw(row).IsEmpty ? 0 : NumberText.IsNumber(Raw(row)) ? 1 : -1;
            }

            return balance > 0;
        }
    }

    /// <summary>A cell. It is refused if its row ended before this column, since the cells that the row has may then be out of place.</summary>
    public ReadOnlySpan<char> this[int row] => firstAbsent < 0 ? Raw(row)
        : throw Error(firstAbsent, $"the row ends before this column. Give it as many cells as the header has, or remove it if it is a note.");

    /// <summary>A user's text as messages show it: short, and on one line.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        $"'{string.Concat(text[..Math.Min(text.Length, LongestQuote)].ToArray().Select(c => char.IsControl(c) ? ' ' : c))}{(text.Length > LongestQuote ? "..." : "")}'";

    /// <summary>Adds a cell, without the apostrophe that keeps a spreadsheet from running it as a formula.</summary>
    public void Add(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        letters.AddRange(cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell);
        ends.Add(letters.Count);
    }

    /// <summary>Notes a row that ended before this column.</summary>
    public void AddAbsent()
    {
        firstAbsent = firstAbsent < 0 ? ends.Count - 1 : firstAbsent;
        Add([]);
    }

    /// <summary>A cell, empty if its row ended early.</summary>
    public ReadOnlySpan<char> Raw(int row) => CollectionsMarshal.AsSpan(letters)[ends[row]..ends[row + 1]];

    /// <summary>A cell that must be filled.</summary>
    public ReadOnlySpan<char> Filled(int row) => this[row] is { IsEmpty: false } cell ? cell : throw Error(row, $"the cell is empty. Fill it in, or remove the row.");

    /// <summary>Every cell as a finite number. An empty one is <paramref name="whenEmpty"/>, or is refused if that is null.</summary>
    public double[] Numbers(double? whenEmpty = null) => NumberColumn.Read(this, whenEmpty);

    /// <summary>A refusal that names the file, the line and the column.</summary>
    public ExactSimException Error(int row, FormattableString problem) =>
        ExactSimException.Invalid($"{table.Source}, {table.Place(row)}, column {index + 1} ({name}): {problem}");
}
