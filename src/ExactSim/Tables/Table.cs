using System.Globalization;
using ExactSim.Formulas;

namespace ExactSim.Tables;

/// <summary>Named columns, from a text file, a sheet or pipeline rows. Every cell knows where it came from, for errors.</summary>
/// <param name="source">The file's path, or what else the rows came from.</param>
/// <param name="warn">Is told, once, of each thing that is left out, rescaled or in doubt.</param>
internal sealed class Table(string source, Action<string>? warn)
{
    private const int NamesShown = 12;

    private readonly List<TableColumn> columns = [];
    private readonly List<int> lines = [];
    private readonly HashSet<string> warned = [];

    /// <summary>The stored rows that count; null while all do.</summary>
    private int[]? kept;
    private DecimalMark? shownMarks;

    public string Source => source;

    /// <summary>The line of the names: 0 in a file that has none, and null for rows that are not from a file.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>What the source calls its rows.</summary>
    public string RowWord { get; init; } = "row";

    /// <summary>The decimal marks that a cell such as 1.234 is taken to have where no other cell decides.</summary>
    public DecimalMark UsualMarks { get; init; } = DecimalMark.Point;

    public bool IsFile => HeaderLine is not null;

    public IReadOnlyList<TableColumn> Columns => columns;

    /// <summary>The rows that were added, with those that were left out since.</summary>
    public int StoredCount { get; private set; }

    public int RowCount => kept?.Length ?? StoredCount;

    /// <summary>The decimal marks that the columns of numbers show beyond doubt.</summary>
    public DecimalMark ShownMarks => shownMarks ??= columns.Aggregate(DecimalMark.None, (marks, column) => marks | NumberColumn.ShownMarks(column));

    /// <summary>Reads a text file or a workbook.</summary>
    public static Table Read(string path, ReadOptions options) => Read(path, FileBytes.Read(path), options);

    /// <summary>Reads a file's bytes, which tell what it is whatever its name says.</summary>
    public static Table Read(string name, byte[] bytes, ReadOptions options)
    {
        if (Workbook.IsWorkbook(bytes))
        {
            return Workbook.Read(name, bytes, options);
        }

        return options.Sheet is null
            ? DelimitedFile.Read(new TextFile(name, bytes), options)
            : throw ExactSimException.Invalid($"{name} is a text file, and has no sheets. Leave out {options.SheetParameter}.");
    }

    /// <summary>A name as it is compared: its letters and digits in one case, so that 'long-run intensity' is LongRunIntensity.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    /// <summary>Names as a message lists them.</summary>
    public static string List(IEnumerable<string> names) =>
        string.Join(", ", names.Take(NamesShown).Select(name => TableColumn.Quote(name))) + (names.Skip(NamesShown).Any() ? " and more" : "");

    /// <summary>Adds a column. One with an empty name is called Column1, Column2 and so on.</summary>
    public TableColumn AddColumn(string name)
    {
        string shown = name.Length > 0 ? name : string.Create(CultureInfo.InvariantCulture, $"Column{columns.Count + 1}");
        columns.Add(new TableColumn(this, columns.Count, shown));
        return columns[^1];
    }

    /// <summary>Begins a row of the pipeline. A column that is then given no cell is empty in it.</summary>
    public void AddRow() => StoredCount++;

    /// <summary>Begins a row of a file.</summary>
    public void AddRow(int line)
    {
        lines.Add(line);
        StoredCount++;
    }

    /// <summary>A row's position among all that were added.</summary>
    public int Stored(int row) => kept is null ? row : kept[row];

    /// <summary>Leaves out rows that are not data.</summary>
    public void LeaveOut(IEnumerable<int> rows)
    {
        HashSet<int> gone = [.. rows];
        if (gone.Count > 0)
        {
            kept = [.. Enumerable.Range(0, RowCount).Where(row => !gone.Contains(row)).Select(Stored)];
        }
    }

    /// <summary>The column with this name, or else with one like it, or else like it but for a unit; null if there is none.</summary>
    public TableColumn? Find(string name)
    {
        string key = Key(name);
        List<TableColumn> found = columns.FindAll(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (found.Count == 0 && key.Length > 0)
        {
            found = columns.FindAll(column => Key(column.Name) == key);
            found = found.Count > 0 ? found : columns.FindAll(column => Key(column.Unit.Stem) == key);
        }

        return found.Count < 2 ? found.FirstOrDefault() : throw HeaderError(
            $"columns {found[0].Index + 1} ('{found[0].Name}') and {found[1].Index + 1} ('{found[1].Name}') could both be {name}. Rename or remove one.");
    }

    /// <summary>The column with this name, or a refusal that lists the columns that there are.</summary>
    public TableColumn Require(string name)
    {
        if (Find(name) is { } found)
        {
            return found;
        }

        string[] names = [.. columns.Select(column => column.Name)];
        string hint = Spelling.Nearest(name, names) is { } near ? $"Is it '{near}'? " : "";
        throw HeaderError($"there is no column {name}. {hint}The columns are {List(names)}. Add it, or correct its name.");
    }

    /// <summary>A row's place within the source, such as 'line 7'.</summary>
    public string Place(int row) => string.Create(CultureInfo.InvariantCulture, $"{RowWord} {Line(row)}");

    /// <summary>A row's number in its source, from 1.</summary>
    public int Line(int row) => IsFile ? lines[Stored(row)] : Stored(row) + 1;

    /// <summary>A row's source and place, to begin a message.</summary>
    public string Locate(int row) => IsFile ? $"{Source}, {Place(row)}" : string.Create(CultureInfo.InvariantCulture, $"Row {Line(row)} of {Source}");

    /// <summary>A refusal that names the source and the header's line.</summary>
    public ExactSimException HeaderError(params FormattableString[] problem) =>
        ExactSimException.Invalid([HeaderLine > 0 ? $"{Source}, {RowWord} {HeaderLine}:" : (FormattableString)$"In {Source}:", .. problem]);

    public void Warn(params FormattableString[] message)
    {
        string text = ExactSimException.Join(message);
        if (warned.Add(text))
        {
            warn?.Invoke(text);
        }
    }
}
