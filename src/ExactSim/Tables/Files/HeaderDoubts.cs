using System.Globalization;

namespace ExactSim.Tables;

/// <summary>Warns where the top of a file could be read in another way, so that no row of numbers is added or dropped in silence.</summary>
internal static class HeaderDoubts
{
    /// <summary>Years, tenors and quantile levels have at most so many digits. Measurements mostly have more.</summary>
    private const int MostNameDigits = 4;

    private const int FirstYear = 1900, LastYear = 2200;

    public static void Report(Table table, TableLayout layout, ReadOptions options)
    {
        SampleRow first = layout.First;
        string Place(SampleRow row) => FormattableString.Invariant($"{table.Source}, {table.RowWord} {row.Line}");
        if (layout.Above.Find(row => row.Numbers == row.Filled || (row.Numbers > 1 && row.Width >= first.Width - 1)) is { } skipped)
        {
            table.Warn(
                $"{Place(skipped)} holds numbers, but is left out, since the table seems to begin on {table.RowWord} {first.Line}.",
                $"If it is data, put a header above it and give it a cell for each column.");
        }

        if (options.HasHeader is not null || layout.Matches > 0)
        {
            return;
        }

        string cells = Table.List(first.Cells[layout.Margin..first.Width]);
        if (!layout.HasHeader && MayBeNames(first, first.Cells[layout.Margin..first.Width]))
        {
            table.Warn($"{Place(first)} is read as data, but may be a header: {cells}. Say which with -Header or -NoHeader.");
        }
        else if (layout.HasHeader && MayBeData(layout))
        {
            table.Warn($"{Place(first)} is read as the header, but may be data: {cells}. Say which with -Header or -NoHeader.");
        }
    }

    // Export-Csv quotes names, pandas counts from 0, and years, tenors and levels stand in order.
    private static bool MayBeNames(SampleRow row, string[] cells)
    {
        if (row.Numbers == 0 || cells.Distinct().Count() < cells.Length)
        {
            return false;
        }

        if (row.IsQuoted)
        {
            return true;
        }

        if (cells is [var only])
        {
            return int.TryParse(only, CultureInfo.InvariantCulture, out int number) && number is 0 or (>= FirstYear and <= LastYear);
        }

        double[] values = Array.ConvertAll(cells, cell => NumberText.Read(cell, DecimalMark.Point) ?? NumberText.Read(cell, DecimalMark.Comma) ?? 0);
        bool areShort = Array.TrueForAll(cells, cell => string.Concat(cell.Where(char.IsAsciiDigit)).Trim('0').Length <= MostNameDigits);
        return areShort && (values.SequenceEqual(values.Order()) || values.SequenceEqual(values.OrderDescending()));
    }

    // Every column of numbers has a number, or a missing value, for its name. An empty corner belongs to a header.
    private static bool MayBeData(TableLayout layout)
    {
        string[] names = layout.First.Cells[..layout.First.Width];
        bool IsNumeric(int i) => layout.Below.Exists(row => i < row.Width && NumberText.IsNumber(row.Cells[i]));
        bool IsMissing(int i) => names[i].Length == 0 ? i > layout.Margin : names[i].Length > 1 && ColumnCensus.IsMissing(names[i]);
        bool IsLikeData(int i) => NumberText.IsNumber(names[i]) || IsMissing(i);
        int[] numeric = [.. Enumerable.Range(0, names.Length).Where(IsNumeric)];
        return names[layout.Margin].Length > 0 && numeric.Length > 0 && Array.TrueForAll(numeric, IsLikeData);
    }
}
