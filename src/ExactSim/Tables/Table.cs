using System.Globalization;
using ExactSim.Formulas;

namespace ExactSim.Tables;

/// <summary>Named columns of text, from a delimited file or from pipeline rows. Every cell knows where it came from, for errors.</summary>
internal sealed class Table
{
    private const int NamesShown = 12;

    private readonly List<int> lines = [];
    private readonly TextColumn[] columns;
    private DecimalMark? shownMarks;

    /// <param name="source">The file's path, or what else the rows came from.</param>
    /// <param name="headerLine">The line of the names: 0 in a file that has none, and null for rows that are not from a file.</param>
    /// <param name="names">A column with an empty name is called Column1, Column2 and so on.</param>
    public Table(string source, int? headerLine, IEnumerable<string> names)
    {
        (Source, HeaderLine) = (source, headerLine);
        columns = [.. names.Select((name, i) => new TextColumn(this, i, name.Length > 0 ? name : string.Create(CultureInfo.InvariantCulture, $"Column{i + 1}")))];
    }

    public string Source { get; }

    public int? HeaderLine { get; }

    public IReadOnlyList<TextColumn> Columns => columns;

    public int RowCount => lines.Count;

    /// <summary>Whether 1.234 needs evidence to be read as a decimal, as it does between semicolons.</summary>
    public bool PointMayGroup { get; init; }

    /// <summary>The decimal marks that the columns of numbers show beyond doubt.</summary>
    public DecimalMark ShownMarks => shownMarks ??= columns.Aggregate(DecimalMark.None, (marks, column) => marks | NumberColumn.ShownMarks(column));

    /// <summary>Reads a delimited file. The names that the caller will ask for help to find the header below a title.</summary>
    public static Table Read(string path, IEnumerable<string>? expected = null, CancellationToken cancellation = default) =>
        DelimitedFile.Read(TextFile.Open(path), expected ?? [], cancellation);

    /// <summary>A name as it is compared: its letters and digits in one case, so that 'long-run intensity' is LongRunIntensity.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    /// <summary>Begins a row, for which each column is then given a cell.</summary>
    public void AddRow(int line) => lines.Add(line);

    /// <summary>The column with this name, or else with one like it; null if there is none.</summary>
    public TextColumn? Find(string name)
    {
        string key = Key(name);
        TextColumn[] found = Array.FindAll(columns, column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        found = found.Length > 0 || key.Length == 0 ? found : Array.FindAll(columns, column => Key(column.Name) == key);
        return found.Length < 2 ? found.FirstOrDefault()
            : throw HeaderError($"columns {found[0].Index + 1} ('{found[0].Name}') and {found[1].Index + 1} ('{found[1].Name}') could both be {name}. Rename or remove one.");
    }

    /// <summary>The column with this name, or a refusal that lists the columns that there are.</summary>
    public TextColumn Require(string name)
    {
        if (Find(name) is { } found)
        {
            return found;
        }

        string hint = Spelling.Nearest(name, columns.Select(column => column.Name)) is { } near ? $"Is it '{near}'? " : "";
        string present = string.Join(", ", columns.Take(NamesShown).Select(column => TextColumn.Quote(column.Name))) + (columns.Length > NamesShown ? " and more" : "");
        throw HeaderError($"there is no column {name}. {hint}The columns are {present}. Add it, or correct its name.");
    }

    /// <summary>A row's place within the source, such as 'line 7'.</summary>
    public string Place(int row) => string.Create(CultureInfo.InvariantCulture, $"{(HeaderLine is null ? "row" : "line")} {lines[row]}");

    /// <summary>A refusal that names the source and the header's line.</summary>
    public ExactSimException HeaderError(FormattableString problem) =>
        HeaderLine > 0 ? ExactSimException.Invalid($"{Source}, line {HeaderLine}: {problem}") : ExactSimException.Invalid($"{Source}: {problem}");
}
