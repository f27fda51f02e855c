namespace ExactSim.Tables;

/// <summary>Takes every row below the header of a text file or a sheet into a table, or refuses the file.</summary>
internal static class TableFiller
{
    private const string EndsEarly = "the row ends before this column. Give it as many cells as the header has, or remove it if it is a note.";

    /// <param name="table">An empty table, which says where the rows come from.</param>
    /// <param name="rows">All rows, from the first.</param>
    /// <param name="layout">Where the table begins.</param>
    /// <param name="options">The caller's options.</param>
    public static Table Fill(Table table, IEnumerable<FileRow> rows, TableLayout layout, ReadOptions options)
    {
        SampleRow first = layout.First;
        int width = layout.HasHeader ? first.Width : layout.Below.Append(first).Max(row => Math.Min(row.Width, first.Cells.Length));
        foreach (string name in first.Cells[..width])
        {
            table.AddColumn(layout.HasHeader ? name : "");
        }

        bool isOneColumn = width - layout.Margin == 1;
        int? gap = null;
        foreach (FileRow row in rows)
        {
            options.Cancellation.ThrowIfCancellationRequested();

            // Programs write a missing value in one column as "", since an empty line would be taken for no row.
            bool isMissing = row is { Count: 1, Width: 0, IsQuoted: true } && width == 1;
            bool isAbove = row.Line < first.Line || (row.Line == first.Line && layout.HasHeader);
            if (isMissing ? isAbove && layout.HasHeader : isAbove || row.Width == 0)
            {
                continue;
            }

            if (row.Width > table.Columns.Count)
            {
                Widen(table, row, first);
            }

            if (isOneColumn && table.RowCount > 0 && row.Line > table.Line(table.RowCount - 1) + 1)
            {
                gap ??= row.Line - 1;
            }

            Add(table, row, width);
        }

        HeaderDoubts.Report(table, layout, options);
        if (gap is not null)
        {
            table.Warn($"{table.Source}, {table.RowWord} {gap} is empty, and is passed over. If a value is missing there, fill it in; if not, remove it.");
        }

        OtherRows.LeaveOut(table, options.MayHaveTotals);
        return table;
    }

    private static void Add(Table table, FileRow row, int named)
    {
        table.AddRow(row.Line);
        for (int i = 0; i < table.Columns.Count; i++)
        {
            if (i < row.Count)
            {
                row.CopyTo(table.Columns[i], i);
            }
            else if (i < named)
            {
                table.Columns[i].SetFault(EndsEarly);
            }
        }
    }

    // A cell under an empty name is in its place, and gets a column. One beyond the header's last separator shows that the row has slipped.
    private static void Widen(Table table, FileRow row, SampleRow first)
    {
        if (row.Count > first.Cells.Length)
        {
            throw ExactSimException.Invalid(
                $"{table.Source}, {table.RowWord} {row.Line}, column {row.Width}:",
                $"the row has {row.Width} cells, but {table.RowWord} {first.Line} has {first.Width}.",
                $"Put quotes around a number or a name that holds the separator, such as one with a decimal comma, or name every column.");
        }

        while (table.Columns.Count < row.Width)
        {
            table.AddColumn("");
        }
    }
}
