using System.Globalization;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace ExactSim.Tables;

/// <summary>The rows of the sheet that a reader is at, with each cell's value as the user sees it.</summary>
internal sealed partial class SheetRows(IExcelDataReader reader, SheetScan scan)
{
    private const string Merged = "#MERGED!";

    private readonly Dictionary<int, Shown> formats = [];

    /// <summary>For each column, the last row of the merged cell that is open in it, and the text that it shows, or null for a number.</summary>
    private readonly Dictionary<int, (int LastRow, string? Label)> open = [];

    /// <summary>What a number's format does to its size.</summary>
    private enum Shown
    {
        AsItIs,

        /// <summary>0.02 is shown as 2%.</summary>
        AsPercentage,

        /// <summary>2000 is shown as 2, by a comma at the format's end. A header that says thousands then describes the format.</summary>
        InThousands,

        /// <summary>2 is shown as 2%, or as 2 bp, by a sign that is only text.</summary>
        BeforePercentSign,
        BeforeBasisPoints,
    }

    /// <summary>The lines of the hidden rows that hold something.</summary>
    public List<int> Hidden { get; } = [];

    public IEnumerable<FileRow> Read()
    {
        Dictionary<(int Row, int Column), int> merges = [];
        foreach (CellRange range in (reader.MergeCells ?? []).Where(range => range.ToRow > range.FromRow))
        {
            merges[(range.FromRow, range.FromColumn)] = range.ToRow;
        }

        var row = new FileRow();
        for (int line = 0; line < scan.Rows; line++)
        {
            // The reader may end before a last row of errors, or be narrower than a column of them.
            int known = reader.Read() ? reader.FieldCount : 0;
            row.Start(line + 1);
            for (int column = 0; column < scan.Columns; column++)
            {
                object? value = column < known ? reader.GetValue(column) : null;
                if (merges.Count > 0 && merges.TryGetValue((line, column), out int lastRow) && value is not null)
                {
                    open[column] = (lastRow, value is string label && !NumberText.IsNumber(label) ? label : null);
                }

                Add(row, line, column, value);
            }

            if (row.Width > 0 && known > 0 && reader.RowHeight == 0)
            {
                Hidden.Add(row.Line);
            }

            yield return row;
        }
    }

    private static Shown Classify(string? format)
    {
        string positive = (format ?? "").Split(';')[0];
        string code = Literal().Replace(positive, "");
        return positive switch
        {
            _ when code.Contains('%', StringComparison.Ordinal) => Shown.AsPercentage,
            _ when ScalingComma().IsMatch(code) => Shown.InThousands,
            _ when positive.TrimEnd('"', ' ').EndsWith('%') && !positive.EndsWith("_%", StringComparison.Ordinal) => Shown.BeforePercentSign,
            _ when positive.Replace("\\", "", StringComparison.Ordinal).Contains("bp", StringComparison.OrdinalIgnoreCase) => Shown.BeforeBasisPoints,
            _ => Shown.AsItIs,
        };
    }

    [GeneratedRegex("""\"[^"]*"|[\\_*].|\[[^\]]*\]""")]
    private static partial Regex Literal();

    [GeneratedRegex("[0#],+(?![0#?,])")]
    private static partial Regex ScalingComma();

    private void Add(FileRow row, int line, int column, object? value)
    {
        if (scan.Errors.Count > 0 && scan.Errors.TryGetValue((line, column), out string? error))
        {
            row.Add(error, fault: error == SheetScan.Uncalculated
                ? "the cell's formula was never calculated. Open the workbook in a spreadsheet, and save it."
                : $"the cell holds the error {error}. Mend its formula, or remove the row.");
            return;
        }

        switch (value)
        {
            case null when open.TryGetValue(column, out (int LastRow, string? Label) merge) && line <= merge.LastRow:
                // A label holds for each row that it spans. An amount may or may not.
                row.Add(merge.Label ?? Merged, fault: merge.Label is null ? "the cell is merged with the one above. Unmerge them, and fill in each." : null);
                break;
            case double or int:
                AddNumber(row, column, Convert.ToDouble(value, CultureInfo.InvariantCulture));
                break;
            case DateTime time:
                row.Add(time.ToString(time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "s", CultureInfo.InvariantCulture));
                break;
            default:
                row.Add(Convert.ToString(value, CultureInfo.InvariantCulture));
                break;
        }
    }

    private void AddNumber(FileRow row, int column, double number)
    {
        if (!double.IsFinite(number))
        {
            row.Add(number.ToString(CultureInfo.InvariantCulture));
            return;
        }

        int format = reader.GetNumberFormatIndex(column);
        if (!formats.TryGetValue(format, out Shown shown))
        {
            shown = formats[format] = Classify(reader.GetNumberFormatString(column));
        }

        string? text = shown switch
        {
            Shown.AsPercentage => string.Create(CultureInfo.InvariantCulture, $"{100 * number:G15}%"),
            Shown.InThousands => number.ToString(CultureInfo.InvariantCulture),
            Shown.BeforePercentSign => string.Create(CultureInfo.InvariantCulture, $"{number}%"),
            Shown.BeforeBasisPoints => string.Create(CultureInfo.InvariantCulture, $"{number}bp"),
            _ => null,
        };
        row.Add(text, shown is Shown.BeforePercentSign or Shown.BeforeBasisPoints ? NumberText.Read(text, DecimalMark.Point) : number);
    }
}
