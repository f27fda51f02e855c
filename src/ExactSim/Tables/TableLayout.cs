namespace ExactSim.Tables;

/// <summary>A row near the top of a file, with its line.</summary>
internal sealed record SampleRow(int Line, string[] Cells)
{
    /// <summary>The number of cells, without the empty ones at the end.</summary>
    public int Width { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public int Filled { get; } = Cells.Count(cell => cell.Length > 0);

    public int Numbers { get; } = Cells.Count(cell => NumberText.IsNumber(cell));
}

/// <summary>How the top of a file reads under one separator: which row begins the table, and how well the separator fits.</summary>
/// <param name="Separator">The separator tried.</param>
/// <param name="First">The header, or the first row of a table that has none.</param>
/// <param name="Matches">How many of the expected names the header has.</param>
/// <param name="NumberShare">The share of numbers among the cells from there on.</param>
internal sealed record TableLayout(char Separator, SampleRow First, int Matches, double NumberShare)
{
    /// <summary>A first row of nothing but numbers is data.</summary>
    public bool HasHeader => First.Numbers < First.Width;

    /// <param name="separator">The separator tried.</param>
    /// <param name="rows">The first rows that are not empty; at least one.</param>
    /// <param name="expected">The keys of the names that the caller looks for.</param>
    public static TableLayout Of(char separator, List<SampleRow> rows, HashSet<string> expected)
    {
        int Matches(SampleRow row) => expected.Count == 0 ? 0 : row.Cells.Select(Table.Key).Distinct().Count(expected.Contains);
        SampleRow named = rows.MaxBy(Matches)!, shaped = ByShape(rows);

        // One stray word, in a title or among the data, does not make a header.
        SampleRow first = Matches(named) > 1 || (Matches(named) == 1 && named.Line > shaped.Line && !rows.Any(row => row.Line < named.Line && row.Numbers > 0)) ? named : shaped;
        List<SampleRow> table = rows.FindAll(row => row.Line >= first.Line);
        return new TableLayout(separator, first, Matches(first), (double)table.Sum(row => row.Numbers) / table.Sum(row => row.Filled));
    }

    // The first row that is as wide as most, and full but for a corner; or a later one, set off by an empty line, if no number comes before it.
    private static SampleRow ByShape(List<SampleRow> rows)
    {
        int width = rows.CountBy(row => row.Width).MaxBy(count => (count.Value, count.Key)).Key;
        bool IsFull(SampleRow row) => row.Width >= width && row.Filled >= width - 1;
        int first = Math.Max(0, rows.FindIndex(IsFull));
        if (first > 0 && rows[first].Numbers > 0 && rows[first - 1] is { Numbers: 0, Filled: > 1 })
        {
            // A header narrower than its rows, which the reader will refuse, and not a title.
            return rows[first - 1];
        }

        for (int i = first + 1; i + 1 < rows.Count && rows[i - 1].Numbers == 0; i++)
        {
            if (IsFull(rows[i]) && rows[i].Numbers == 0 && rows[i + 1].Numbers > 0 && rows[i].Line > rows[i - 1].Line + 1)
            {
                return rows[i];
            }
        }

        return rows[first];
    }
}
