using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>
/// Collects data that is not a file into a table: numbers, lists and typed arrays of them, records, objects, and hashtables of a row each or of
/// whole columns. The first row names the columns. Rows with text in them, such as those of Import-Csv, are then read as a file's are.
/// </summary>
/// <param name="source">What errors call the data, such as "the input" or "-Data".</param>
/// <param name="request">The columns that will be asked for. Of live objects, no other properties are read.</param>
/// <param name="warn">Is told of whatever is left out, rescaled or in doubt.</param>
internal sealed class PipedTable(string source, ColumnRequest request, Action<string>? warn)
{
    /// <summary>The first two rows show whether a path comes twice.</summary>
    private const int TellingRows = 2;

    private readonly TableBuilder builder = new(source, warn);
    private (TableColumn Cells, Func<object, object?> Read)[] readers = [];
    private TableColumn? hits;
    private bool isText;

    /// <summary>The column of the bare numbers, or of the records' main number; null if the rows are neither.</summary>
    public TableColumn? Main { get; private set; }

    public bool IsEmpty => Table.StoredCount == 0;

    private Table Table => builder.Table;

    /// <summary>Whether a row is a plain bag of values with text among them, so that it may have been written by a person.</summary>
    public static bool HasText(object row) => IsBag(row) && Row.Names(row).Any(name => Row.Read(row, name) is string);

    /// <summary>Takes one pipeline input, or a whole argument.</summary>
    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
        bool isSettled = Main is not null && request.Label is null && (readers.Length == 0 || Table.StoredCount >= TellingRows);
        if (isSettled && item is NumericRecord record && (item is FirstPassage) == (hits is not null))
        {
            Table.AddRow();
            Main!.Set(record.Number);
            hits?.Set(item is FirstPassage { Hit: true } ? 1 : 0);
        }
        else if (Row.IsBare(item))
        {
            TableColumn column = Bare(item);
            Table.AddRow();
            TableBuilder.Set(column, item);
        }
        else if (item is double[] { Length: > 0 } numbers)
        {
            Bare(numbers[0]).AddRows(numbers);
        }
        else if (Rows.Within(item!, source, nestedAreRows: request.EveryColumn || request.Properties is not null) is { } rows)
        {
            foreach (object? row in rows)
            {
                Add(row);
            }
        }
        else
        {
            AddRow(input!);
        }
    }

    /// <summary>The table, once all rows have come.</summary>
    public Table Finish()
    {
        if (isText)
        {
            builder.Build();
        }

        string way = source.StartsWith('-') ? "" : ", through the pipeline or -InputObject";
        return Table.RowCount > 0 ? Table : throw ExactSimException.Invalid($"There are no rows in {source}. Give numbers, or records that hold them{way}.");
    }

    private static bool IsBag(object row) => Argument.Unwrap(row) is PSObject or IDictionary;

    private void AddRow(object row)
    {
        if (IsEmpty)
        {
            Start(row);
        }
        else if (readers.Length == 0 && Main is not null)
        {
            throw ExactSimException.Invalid($"{NextPlace()} is an object, but the rows before it are bare numbers. Give rows of one kind.");
        }

        Table.AddRow();
        foreach ((TableColumn cells, Func<object, object?> read) in readers)
        {
            object? cell = read(row);
            TableBuilder.Set(cells, cell == Row.Absent ? null : cell);
        }
    }

    private void Start(object row)
    {
        if (Argument.Unwrap(row) is FileInfo file && request.Properties is null)
        {
            Table.Warn($"The properties of the file {file.Name} are taken as data, and not what it holds. To read that, give its path as a parameter.");
        }

        string[] names = Row.Names(row);
        Array.ForEach(names, name => Table.AddColumn(name.Trim()));
        isText = HasText(row);
        TableColumn[]? wanted = request.Named(Table)?.Select(choice => choice.Cells).ToArray();
        if (wanted is null && !request.EveryColumn && !IsBag(row))
        {
            var record = Argument.Unwrap(row) as NumericRecord;
            string? main = ColumnChoice.Main(names) ?? (record is null ? null : names.FirstOrDefault(name => record.Number.Equals(Row.Read(row, name))));
            Main = record is null ? null : Table.Find(main ?? ColumnChoice.Value) ?? Table.AddColumn(ColumnChoice.Value);
            wanted = Main is not null ? [Main] : main is null ? null : [Table.Require(main)];
        }

        hits = ColumnChoice.ArePassages(names) ? Table.Find(ColumnChoice.Hit) : null;
        TableColumn? label = request.LabelOf(Table);
        bool IsRead(TableColumn column) =>
            isText || wanted is null || wanted.Contains(column) || column == hits || column == label || ColumnChoice.IsPath(column.Name);
        Func<object, object?> ReaderOf(TableColumn column) => column == Main
            ? later => Argument.Unwrap(later) as NumericRecord ?? Row.Read(later, column.Name)
            : Row.Reader(row, names[column.Index]);
        readers = [.. Table.Columns.Where(IsRead).Select(column => (column, ReaderOf(column)))];
    }

    /// <summary>The column for a value that has no properties.</summary>
    private TableColumn Bare(object? value)
    {
        if (IsEmpty && (request.Properties is null || request.ArePropertiesHints))
        {
            Main = Table.AddColumn(ColumnChoice.Value);
            isText = value is string;
        }

        if (hits is null && (Main ?? (request.Properties is null && Table.Columns is [var only] ? only : null)) is { } column)
        {
            return column;
        }

        string wanted = ColumnChoice.List(request.Properties ?? readers.Select(reader => reader.Cells.Name));
        throw ExactSimException.Invalid(
            $"{NextPlace()} is {(value is null ? "$null" : "a bare value")}, and has no property {wanted}.",
            $"Give rows of one kind; bare numbers need no -Property.");
    }

    private string NextPlace() => FormattableString.Invariant($"Row {Table.StoredCount + 1} of {source}");
}
