namespace ExactSim.Tables;

/// <summary>Counts a column's cells by kind, to tell numbers from labels.</summary>
/// <param name="Numbers">Cells that are numbers.</param>
/// <param name="Flags">Cells that are True or False.</param>
/// <param name="Dressed">Numbers with something that the reader does not know, such as 10 kg or &lt;0.5.</param>
/// <param name="Labels">Other text. Empty cells, and the usual marks of a missing value, are not counted at all.</param>
internal sealed record ColumnCensus(int Numbers, int Flags, int Dressed, int Labels)
{
    private static readonly HashSet<string> Missing =
        new(["NA", "N/A", "N.A.", "NaN", "null", "None", "nil", "-", "--", "–", "—", ".", "..", "?", "\\N", "<NA>"], StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether numbers are at least half of the cells that say anything. Reading the column then names any cell that is not one.</summary>
    public bool IsNumeric => Numbers > 0 && Numbers + Flags >= Dressed + Labels;

    public bool IsFlag => Numbers == 0 && Flags > Dressed + Labels;

    /// <summary>Whether a user might expect the column to be read as numbers.</summary>
    public bool HasNumbers => Numbers > 0 || Dressed > Labels;

    /// <summary>Whether text is one of the ways in which programs write a missing value. A spreadsheet's errors begin with #.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text is [] or ['#', .., '!' or '?' or '#' or 'A'] || Missing.GetAlternateLookup<ReadOnlySpan<char>>().Contains(text);

    public static ColumnCensus Of(TableColumn column)
    {
        if (column.IsPlain)
        {
            return new ColumnCensus(column.Table.RowCount, 0, 0, 0);
        }

        int numbers = 0, flags = 0, dressed = 0, labels = 0;
        for (int row = 0; row < column.Table.RowCount; row++)
        {
            ReadOnlySpan<char> text = column.Text(row);
            if (column.HoldsNumber(row) || NumberText.Infinity(text) is not null)
            {
                numbers++;
            }
            else if (bool.TryParse(text, out _))
            {
                flags++;
            }
            else if (IsDressed(text))
            {
                dressed++;
            }
            else if (!IsMissing(text))
            {
                labels++;
            }
        }

        return new ColumnCensus(numbers, flags, dressed, labels);
    }

    // A letter in front makes a label, such as N001 or Loan 7.
    private static bool IsDressed(ReadOnlySpan<char> text)
    {
        int first = text.IndexOfAnyInRange('0', '9');
        return first >= 0 && !char.IsLetter(text[0]) && NumberText.IsNumber(text[first..(text.LastIndexOfAnyInRange('0', '9') + 1)]);
    }
}
