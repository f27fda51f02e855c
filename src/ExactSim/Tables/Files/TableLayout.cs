namespace ExactSim.Tables;

/// <summary>A row near the top of a file, with its line.</summary>
internal sealed record SampleRow(int Line, string[] Cells, bool IsQuoted)
{
    /// <summary>The number of cells, without the empty ones at the end.</summary>
    public int Width { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public int Filled { get; } = Cells.Count(cell => cell.Length > 0);

    public int Numbers { get; } = Cells.Count(cell => NumberText.IsNumber(cell));

    public int Flags { get; } = Cells.Count(cell => bool.TryParse(cell, out _));
}

/// <summary>How the top of a file or a sheet reads: which row begins the table, and how much like a table it is.</summary>
internal sealed class TableLayout
{
    private const int SampledRows = 60, FewestRows = 5, SampledCells = 50_000;

    /// <param name="rows">The first rows that are not empty; at least one.</param>
    /// <param name="options">The names that the caller looks for, and whether there is a header.</param>
    public TableLayout(List<SampleRow> rows, ReadOptions options)
    {
        int MatchesOf(SampleRow row) => options.IsExpected is null ? 0 : row.Cells.DistinctBy(Table.Key).Count(options.IsExpected);
        SampleRow named = rows.MaxBy(MatchesOf)!;
        SampleRow shaped = ByShape(rows);

        // One stray word, in a title or among the data, does not make a header.
        bool isBelowTitles = named.Line > shaped.Line && !rows.Any(row => row.Line < named.Line && row.Numbers > 0);
        First = MatchesOf(named) > 1 || (MatchesOf(named) == 1 && isBelowTitles) ? named : shaped;
        Matches = MatchesOf(First);
        Above = rows.FindAll(row => row.Line < First.Line);
        Below = rows.FindAll(row => row.Line > First.Line);

        // A table may stand to the right of empty columns.
        Margin = Below.Append(First).Min(row => Array.FindIndex(row.Cells, cell => cell.Length > 0));
        HasHeader = options.HasHeader ?? (First.Numbers + First.Flags < First.Width - Margin || Matches > 0);
    }

    /// <summary>The header, or the first row of a table that has none.</summary>
    public SampleRow First { get; }

    /// <summary>Titles and the like.</summary>
    public List<SampleRow> Above { get; }

    public List<SampleRow> Below { get; }

    /// <summary>The number of columns at the left that are empty in these rows.</summary>
    public int Margin { get; }

    /// <summary>How many of the expected names the header has.</summary>
    public int Matches { get; }

    /// <summary>Unless the caller says otherwise, a first row of nothing but numbers, True and False is data.</summary>
    public bool HasHeader { get; }

    /// <summary>The share of numbers among the table's filled cells.</summary>
    public double NumberShare => Share([First, .. Below]);

    /// <summary>The same without the first row, if there are others.</summary>
    public double DataShare => Share(Below.Count > 0 ? Below : [First]);

    /// <summary>Takes the first rows that are not empty: enough to show the layout.</summary>
    public static IEnumerable<FileRow> Top(IEnumerator<FileRow> rows)
    {
        for (int count = 0, cells = 0; count < SampledRows && (cells < SampledCells || count < FewestRows) && rows.MoveNext();)
        {
            if (rows.Current.Width > 0 || rows.Current.IsQuoted)
            {
                count++;
                cells += rows.Current.Count;
                yield return rows.Current.Copy();
            }
        }
    }

    /// <summary>The layout of these rows; null if they are all empty.</summary>
    public static TableLayout? Of(IEnumerable<FileRow> rows, ReadOptions options)
    {
        using IEnumerator<FileRow> reader = rows.GetEnumerator();
        List<SampleRow> top = [.. Top(reader).Where(row => row.Width > 0).Select(row => row.Sample())];
        return top.Count > 0 ? new TableLayout(top, options) : null;
    }

    private static double Share(List<SampleRow> rows) => (double)rows.Sum(row => row.Numbers) / rows.Sum(row => row.Filled);

    // The first row that is as wide as most, and full but for a corner; or a later one, set off by an empty line, if no number comes before it.
    private static SampleRow ByShape(List<SampleRow> rows)
    {
        int width = rows.CountBy(row => row.Width).MaxBy(count => (count.Value, count.Key)).Key;
        int margin = rows.Where(row => row.Width == width).Min(row => Array.FindIndex(row.Cells, cell => cell.Length > 0));
        bool IsFull(SampleRow row) => row.Width >= width && row.Filled >= width - margin - 1;
        int first = Math.Max(0, rows.FindIndex(IsFull));
        if (first > 0 && rows[first].Numbers > 0 && rows[first - 1] is { Numbers: 0, Filled: > 1 })
        {
            // A header narrower than its rows, which the reader will refuse, and not a title.
            return rows[first - 1];
        }

        for (int i = first + 1; i + 1 < rows.Count && rows[i - 1].Numbers == 0; i++)
        {
            bool isSetOff = rows[i].Line > rows[i - 1].Line + 1 || rows[i].Filled > rows[first].Filled && rows[i].Filled == width - margin && i == first + 1;
            if (IsFull(rows[i]) && rows[i].Numbers == 0 && rows[i + 1].Numbers > 0 && isSetOff)
            {
                return rows[i];
            }
        }

        return rows[first];
    }
}
