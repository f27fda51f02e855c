using nietras.SeparatedValues;

namespace ExactSim.Tables;

/// <summary>Finds a text file's separator and header, and reads every row below the header or refuses the file.</summary>
internal static class DelimitedFile
{
    private const int SampledRows = 60, SampledCells = 50_000;

    /// <summary>In order of preference: a comma may also be a decimal mark.</summary>
    private const string Separators = "\t;|,";

    public static Table Read(TextFile file, IEnumerable<string> expected, CancellationToken cancellation)
    {
        try
        {
            return Fill(file, Survey(file, [.. expected.Select(Table.Key)]), cancellation);
        }
        catch (Exception failure) when (failure is NotSupportedException or InvalidDataException)
        {
            throw ExactSimException.Invalid($"{file.Name} has a row of more than 16 million characters. Look for a quotation mark that is never closed.");
        }
    }

    private static TableLayout Survey(TextFile file, HashSet<string> expected)
    {
        List<TableLayout> layouts = [];
        List<SampleRow> rows = [];
        foreach (char separator in Separators)
        {
            rows = Sample(file, separator);
            if (rows.Count > 0)
            {
                layouts.Add(TableLayout.Of(separator, rows, expected));
            }
        }

        if (layouts.Count < Separators.Length)
        {
            throw ExactSimException.Invalid($"{file.Name} is empty. Give a file with a header and rows.");
        }

        TableLayout best = layouts.MaxBy(layout => (layout.Matches, layout.First.Width > 1, layout.First.Numbers == 0, layout.NumberShare))!;
        if (best is not { Separator: ',', HasHeader: false, First.Width: > 1 } || layouts[0].NumberShare == 0)
        {
            return best;
        }

        // Bare numbers around commas are also one column with decimal commas, which is what a header of one name says they are.
        return layouts[0].HasHeader && layouts[0].First.Line < best.First.Line ? layouts[0]
            : layouts[0].NumberShare < 1 ? best
            : throw ExactSimException.Invalid($"{file.Name}, line {best.First.Line}: the comma is ambiguous, since it could separate columns or be part of a number. Add a header that names the columns.");
    }

    private static List<SampleRow> Sample(TextFile file, char separator)
    {
        List<SampleRow> rows = [];
        using SepReader reader = Open(file, separator);
        for (int line = 1, seen = 0; rows.Count < SampledRows && (seen < SampledCells || rows.Count < 5) && reader.MoveNext(); line = reader.Current.LineNumberToExcl)
        {
            SepReader.Row row = reader.Current;
            if (Width(row) > 0 && !row.Span.StartsWith("#TYPE ") && !row.Span.Trim('"').StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
            {
                string[] cells = new string[row.ColCount];
                for (int i = 0; i < cells.Length; i++)
                {
                    cells[i] = Unquote(row[i].Span).Trim().ToString();
                }

                rows.Add(new SampleRow(line, cells));
                seen += cells.Length;
            }
        }

        return rows;
    }

    private static Table Fill(TextFile file, TableLayout layout, CancellationToken cancellation)
    {
        SampleRow first = layout.First;
        var table = new Table(file.Name, layout.HasHeader ? first.Line : 0, first.Cells[..first.Width].Select(name => layout.HasHeader ? name : ""))
        {
            PointMayGroup = layout.Separator == ';',
        };
        using SepReader reader = Open(file, layout.Separator);

        // Sep misnumbers the first row of a file that it reads without a header, so a row's line is where the last one ended.
        for (int line = 1; reader.MoveNext(); line = reader.Current.LineNumberToExcl)
        {
            cancellation.ThrowIfCancellationRequested();
            SepReader.Row row = reader.Current;
            CheckQuotes(file, row, line, layout.Separator);
            int width = Width(row);
            if (width == 0 || line < first.Line || (line == first.Line && layout.HasHeader))
            {
                continue;
            }

            if (width > first.Width && row.ColCount > first.Cells.Length)
            {
                throw ExactSimException.Invalid(
                    $"{file.Name}, line {line}, column {width}: the row has {width} cells, but line {first.Line} has {first.Width}. Put quotes around a number or a name that holds the separator, such as one with a decimal comma, or name every column.");
            }

            table.AddRow(line);
            for (int i = 0; i < first.Width; i++)
            {
                if (i < row.ColCount)
                {
                    table.Columns[i].Add(Unquote(row[i].Span));
                }
                else
                {
                    table.Columns[i].AddAbsent();
                }
            }
        }

        return table;
    }

    private static SepReader Open(TextFile file, char separator) =>
        Sep.New(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).From(file.Reader());

    // The cells up to the last that is filled. The fence around a table copied from Markdown has none.
    private static int Width(SepReader.Row row)
    {
        int width = row.Span.StartsWith("```") ? 0 : row.ColCount;
        while (width > 0 && Unquote(row[width - 1].Span).IsWhiteSpace())
        {
            width--;
        }

        return width;
    }

    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell) => cell.Trim() is not ['"', .. var inside, '"'] ? cell
        : inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"", StringComparison.Ordinal)
        : inside;

    // A stray quotation mark would swallow the cells and rows up to the next one.
    private static void CheckQuotes(TextFile file, SepReader.Row row, int line, char separator)
    {
        for (int i = row.Span.Contains('"') ? 0 : row.ColCount; i < row.ColCount; i++)
        {
            ReadOnlySpan<char> cell = row[i].Span;
            bool isQuoted = cell.Trim() is ['"', .. var inside, '"'] && inside.Count('"') == 2 * inside.Count("\"\"");
            if (!isQuoted && cell.ContainsAny(separator, '\n', '\r'))
            {
                throw ExactSimException.Invalid(
                    $"{file.Name}, line {line}, column {i + 1}: a quotation mark in {TextColumn.Quote(cell)} is not closed. Remove it, or put the cell in quotes and double the mark.");
            }
        }
    }
}
