namespace ExactSim.Tables;

/// <summary>
/// Reads a column of numbers. A cell such as 1,234 has two readings. The column's other cells decide between them,
/// then the other columns; where nothing does, the cell is refused.
/// </summary>
internal static class NumberColumn
{
    public static double[] Read(TextColumn column, double? whenEmpty)
    {
        double[] numbers = new double[column.Table.RowCount];
        List<int> doubtful = [];
        (DecimalMark shown, int witness) = (DecimalMark.None, 0);
        for (int row = 0; row < numbers.Length; row++)
        {
            if (whenEmpty is { } fallback && column[row].IsEmpty)
            {
                numbers[row] = fallback;
                continue;
            }

            (numbers[row], DecimalMark needs) = Readings(column.Filled(row)) ?? throw column.Error(
                row, $"{TextColumn.Quote(column[row])} is not a finite number. Write one such as 0.25, 25% or 1e6, or remove the row if it holds units, totals or a note.");
            if (needs == DecimalMark.Both)
            {
                doubtful.Add(row);
            }
            else if (needs != DecimalMark.None && needs != shown)
            {
                (shown, witness) = shown == DecimalMark.None ? (needs, row) : throw column.Error(
                    row, $"{TextColumn.Quote(column[row])} and {TextColumn.Quote(column[witness])}, on {column.Table.Place(witness)}, mix the decimal comma and the decimal point. Use one of them throughout the column.");
            }
        }

        foreach (int row in doubtful)
        {
            numbers[row] = NumberText.Read(column[row], shown != DecimalMark.None ? shown : Settle(column, row))!.Value;
        }

        return numbers;
    }

    /// <summary>The marks that a column's cells need. A column with any text in it shows none.</summary>
    public static DecimalMark ShownMarks(TextColumn column)
    {
        DecimalMark marks = DecimalMark.None;
        for (int row = 0; row < column.Table.RowCount; row++)
        {
            if (Readings(column.Raw(row)) is { } reading)
            {
                marks |= reading.Needs == DecimalMark.Both ? DecimalMark.None : reading.Needs;
            }
            else if (!column.Raw(row).IsEmpty)
            {
                return DecimalMark.None;
            }
        }

        return marks;
    }

    // The value, and the mark without which the cell is no number: None if it has no mark, and Both if each gives another number.
    private static (double Value, DecimalMark Needs)? Readings(ReadOnlySpan<char> cell) =>
        (NumberText.Read(cell, DecimalMark.Point), NumberText.Read(cell, DecimalMark.Comma)) switch
        {
            ({ } point, { } comma) => (point, point == comma ? DecimalMark.None : DecimalMark.Both),
            ({ } point, null) => (point, DecimalMark.Point),
            (null, { } comma) => (comma, DecimalMark.Comma),
            _ => null,
        };

    private static DecimalMark Settle(TextColumn column, int row)
    {
        DecimalMark shown = column.Table.ShownMarks;
        if (shown is DecimalMark.Point or DecimalMark.Comma)
        {
            return shown;
        }

        if (shown == DecimalMark.None && !column.Table.PointMayGroup && !column[row].Contains(','))
        {
            return DecimalMark.Point;
        }

        throw column.Error(
            row,
            $"{TextColumn.Quote(column[row])} is ambiguous: it is {NumberText.Read(column[row], DecimalMark.Point)} with a decimal point and {NumberText.Read(column[row], DecimalMark.Comma)} with a decimal comma, and the other cells do not settle which is meant. Remove the thousands separator, or add a fourth decimal.");
    }
}
