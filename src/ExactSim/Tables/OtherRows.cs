using ExactSim.Statistics;

namespace ExactSim.Tables;

/// <summary>Leaves out the rows of a table that are not data: empty ones, units, a repeated header, notes at the foot, and totals.</summary>
internal static class OtherRows
{
    public static void LeaveOut(Table table, bool mayHaveTotals)
    {
        // In one column, an empty cell is a missing value and a word is a fault.
        if (table.Columns.Count > 1)
        {
            table.LeaveOut(Enumerable.Range(0, table.RowCount).Where(row => IsEmpty(table, row) || RepeatsHeader(table, row)));
            LeaveOutNotes(table);
        }

        TakeUnits(table);

        // Estimates are named by their formulas, such as total or Mean.
        if (mayHaveTotals && !table.Columns.Any(column => column.Name == nameof(Estimate.StandardError)))
        {
            TotalRows.LeaveOut(table);
        }
    }

    private static bool IsEmpty(Table table, int row)
    {
        for (int i = 0; i < table.Columns.Count; i++)
        {
            if (!table.Columns[i].IsEmpty(row))
            {
                return false;
            }
        }

        return true;
    }

    // Where files were joined, or a report has pages.
    private static bool RepeatsHeader(Table table, int row)
    {
        for (int i = 0; i < table.Columns.Count; i++)
        {
            if (!table.Columns[i].Text(row).SequenceEqual(table.Columns[i].Name) || table.Columns[i].HoldsNumber(row))
            {
                return false;
            }
        }

        return true;
    }

    // A first row such as ",USD,%,-" completes the names. A dash stands for no unit.
    private static void TakeUnits(Table table)
    {
        if (table.RowCount < 2)
        {
            return;
        }

        TableColumn[] filled = [.. table.Columns.Where(column => !column.IsEmpty(0))];
        bool IsUnit(TableColumn column) => HeaderUnit.IsUnit(column.Text(0).ToString()) && column.HoldsNumber(1);
        TableColumn[] withUnits = Array.FindAll(filled, IsUnit);
        if (withUnits.Length > 0 && filled.Except(withUnits).All(column => column.Text(0) is "-" or "[-]" or "(-)"))
        {
            Array.ForEach(withUnits, column => column.AddUnit(column.Text(0)));
            table.LeaveOut([0]);
        }
    }

    // Lines of one cell of text at the end of a file, set off by an empty line.
    private static void LeaveOutNotes(Table table)
    {
        bool IsNote(int row) => table.Columns.Where(column => !column.IsEmpty(row)).ToArray() is [var only] && !only.HoldsNumber(row);
        int first = table.RowCount;
        for (int row = table.RowCount - 1; table.IsFile && row > 0 && IsNote(row); row--)
        {
            first = table.Line(row) > table.Line(row - 1) + 1 ? row : first;
        }

        if (first < table.RowCount)
        {
            string note = TableColumn.Quote(table.Columns.First(column => !column.IsEmpty(first)).Text(first));
            table.Warn($"{table.Locate(first)}: {note} stands apart and holds no number, so it is left out as a note, with anything below it.");
            table.LeaveOut(Enumerable.Range(first, table.RowCount - first));
        }
    }
}
