using System.Buffers;
using nietras.SeparatedValues;

namespace ExactSim.Tables;

/// <summary>Splits a text file into rows and cells under one separator.</summary>
internal static class TextRows
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    private static readonly SearchValues<char> RuleMarks = SearchValues.Create("-=:|+ \t");

    /// <param name="file">The file.</param>
    /// <param name="separator">The separator.</param>
    /// <param name="isStrict">Whether a stray quotation mark is refused. Under a separator that is only being tried, it is not.</param>
    public static IEnumerable<FileRow> Read(TextFile file, char separator, bool isStrict) =>
        separator == Spaces ? BySpaces(file) : BySeparator(file, separator, isStrict);

    private static IEnumerable<FileRow> BySeparator(TextFile file, char separator, bool isStrict)
    {
        using SepReader reader = Sep.New(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).From(file.Reader());
        var row = new FileRow();

        // Sep misnumbers the first row of a file that it reads without a header, so a row's line is where the last one ended.
        for (int line = 1; reader.MoveNext(); line = reader.Current.LineNumberToExcl)
        {
            row.Start(line);
            if (!IsMarkup(reader.Current.Span))
            {
                Split(reader.Current, row, isStrict ? file : null, separator);
                yield return row;
            }
        }
    }

    private static void Split(SepReader.Row cells, FileRow row, TextFile? strictFile, char separator)
    {
        bool hasQuotes = cells.Span.Contains('"');
        for (int i = 0; i < cells.ColCount; i++)
        {
            ReadOnlySpan<char> cell = cells[i].Span;
            if (hasQuotes && strictFile is not null && !IsClosed(cell) && cell.ContainsAny(separator, '\n', '\r'))
            {
                // A stray quotation mark would swallow the cells and rows up to the next one.
                throw ExactSimException.Invalid(
                    $"{strictFile.Name}, line {row.Line}, column {i + 1}: a quotation mark in {TableColumn.Quote(cell)} is not closed.",
                    $"Remove it, or put the cell in quotes and double the mark.");
            }

            Add(row, cell);
        }
    }

    private static IEnumerable<FileRow> BySpaces(TextFile file)
    {
        using TextReader reader = file.Reader();
        var row = new FileRow();
        for (int line = 1; reader.ReadLine() is { } text; line++)
        {
            if (IsMarkup(text))
            {
                continue;
            }

            // NumPy writes its header as a comment.
            row.Start(line);
            ReadOnlySpan<char> rest = text.StartsWith("# ", StringComparison.Ordinal) ? text.AsSpan(1) : text;
            while (!(rest = rest.TrimStart(" \t")).IsEmpty)
            {
                int closed = rest[0] == '"' ? rest[1..].IndexOf('"') + 1 : 0;
                int end = rest[closed..].IndexOfAny(' ', '\t') is >= 0 and int gap ? closed + gap : rest.Length;
                Add(row, rest[..end]);
                rest = rest[end..];
            }

            yield return row;
        }
    }

    // Excel is kept from changing a cell that is written as ="007".
    private static void Add(FileRow row, ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if ((cell is ['=', '"', ..] ? cell[1..] : cell) is not ['"', .. var inside, '"'])
        {
            row.Add(cell);
            return;
        }

        row.IsQuoted = true;
        row.Add(inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inside);
    }

    private static bool IsClosed(ReadOnlySpan<char> cell) => cell.Trim() is ['"', .. var inside, '"'] && inside.Count('"') == 2 * inside.Count("\"\"");

    // What Export-Csv and Excel put first, the fence and the rules of a table that was printed or copied from Markdown, and the end mark of DOS.
    private static bool IsMarkup(ReadOnlySpan<char> line) => line is [not (>= '0' and <= '9'), ..]
        && (line.StartsWith("#TYPE ") || line.Trim('"').StartsWith("sep=", StringComparison.OrdinalIgnoreCase) || line.StartsWith("```") || line is "\x1A"
            || (!line.ContainsAnyExcept(RuleMarks) && (line.Contains("---", StringComparison.Ordinal) || line.Contains("===", StringComparison.Ordinal))));
}
