using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>
/// The one binder of data. It turns numbers, lists and typed arrays of them, records, objects, hashtables (a row each, or one of
/// whole columns) and their text from Import-Csv into columns. No row is ever dropped: a bad cell is refused by its row and property.
/// </summary>
/// <param name="source">What errors call the data, such as "the input" or "-Data".</param>
/// <param name="properties">The columns wanted, as -Property names them. Null means the main number, or <see cref="EveryColumn"/>.</param>
internal sealed class ColumnReader(string source, IReadOnlyList<string>? properties = null)
{
    private ColumnBuilder[] columns = [];
    private Func<object, object?>[] readers = [];
    private (ColumnBuilder Cells, Func<object, object?> Read)? hits;
    private bool isMainNumber;
    private int count;
    private object? second;

    /// <summary>Without properties, takes every column that holds numbers or flags, and not only the main one.</summary>
    public bool EveryColumn { get; init; }

    /// <summary>Whether rows with no main number give all their measurements, and not a refusal.</summary>
    public bool AllowSeveral { get; init; }

    /// <summary>Whether data that lacks the properties gives its main number, and not a refusal.</summary>
    public bool ArePropertiesHints { get; init; }

    /// <summary>Whether infinite values are data. NaN never is.</summary>
    public bool AllowInfinity { get; init; }

    /// <summary>The first row as it came, from which its type can be told.</summary>
    public object? First { get; private set; }

    /// <summary>Takes one pipeline input, or a whole argument.</summary>
    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
        second = count == 1 ? input : second;
        if (isMainNumber && item is NumericRecord record && (item is FirstPassage) == hits.HasValue)
        {
            columns[0].Add(record.Number);
            hits?.Cells.Add(item is FirstPassage { Hit: true } ? 1 : 0);
            count++;
        }
        else if (Row.IsBare(item))
        {
            Bare(item).AddCell(item);
            count++;
        }
        else if (item is double[] { Length: > 0 } numbers)
        {
            Bare(numbers[0]).AddRange(numbers);
            count += numbers.Length;
        }
        else if (Rows.Within(item!, source, nestedAreRows: EveryColumn || properties is not null) is { } rows)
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

    /// <summary>The columns, all of one length: one for each property, or else the main one or every one.</summary>
    public IReadOnlyList<SampleColumn> Finish()
    {
        if (count == 0)
        {
            throw ExactSimException.Invalid($"There are no rows in {source}. Give numbers, or records that hold them{(source.StartsWith('-') ? "" : ", through the pipeline or -InputObject")}.");
        }

        RowKind kind = readers.Length == 0 ? RowKind.Independent : ColumnChoice.KindOf(Row.Names(First!), () => second is not null && Equals(Row.Read(First!, "Path"), Row.Read(second, "Path")));
        SampleColumn[] built = [.. columns.Select(column => column.Build()).OfType<SampleColumn>().Select(column => column with { Rows = kind })];
        return built.Length > 0
            ? Narrow(hits is null ? built : ColumnChoice.Censor(built, hits.Value.Cells.Build()!))
            : throw ExactSimException.Invalid($"No property of {source} holds numbers. It has {ColumnChoice.List(columns.Select(column => column.Name))}.");
    }

    /// <summary>The columns of a whole argument, which may also be a data file or its path.</summary>
    public IReadOnlyList<SampleColumn> Read(object? data, SessionState session, CancellationToken cancellation)
    {
        if (DataFile.PathOf(data) is { } path)
        {
            return Read(new DataFile(source.StartsWith('-') ? source[1..] : "Path", path, properties, session, cancellation));
        }

        Add(data);
        return Finish();
    }

    /// <summary>The columns of a file, chosen as those of the pipeline are.</summary>
    public IReadOnlyList<SampleColumn> Read(DataFile file)
    {
        DropHints(file.Names);
        RowKind kind = ColumnChoice.KindOf(file.Names, () => file.Columns(null, true).FirstOrDefault(column => column.Name == "Path") is { Values: [var first, var next, ..] } && first == next);
        return count == 0
            ? Narrow([.. file.Columns(properties, EveryColumn).Select(column => column with { Rows = kind })])
            : throw ExactSimException.Invalid($"Data came from both the pipeline and a file. Give one of them.");
    }

    private void DropHints(string[] names) => properties = ArePropertiesHints && properties?.Any(name => ColumnChoice.Find(names, name) is null) == true ? null : properties;

    private SampleColumn[] Narrow(SampleColumn[] built)
    {
        if (properties is not null || EveryColumn || built.Length == 1)
        {
            return built;
        }

        SampleColumn[] measured = Array.FindAll(built, column => column.IsMeasurement);
        return measured.Length == 1 || (measured.Length > 1 && AllowSeveral)
            ? measured
            : throw ExactSimException.Invalid($"There are several columns of numbers in {source}: {ColumnChoice.List(built.Select(column => column.Name))}. Choose with -Property.");
    }

    private void AddRow(object row)
    {
        if (count == 0)
        {
            Choose(row);
        }
        else if (readers.Length == 0)
        {
            throw ExactSimException.Invalid($"{Place(count)} is an object, but the rows before it are bare numbers. Give rows of one kind.");
        }

        for (int i = 0; i < columns.Length; i++)
        {
            columns[i].AddCell(readers[i](row));
        }

        hits?.Cells.AddCell(hits.Value.Read(row));
        count++;
    }

    private void Choose(object row)
    {
        string[] names = Row.Names(row);
        DropHints(names);
        var record = Argument.Unwrap(row) as NumericRecord;
        isMainNumber = record is not null && properties is null && !EveryColumn;
        string[]? chosen = properties is not null ? ColumnChoice.Resolve(names, properties, Place(0))
            : EveryColumn ? null
            : (ColumnChoice.Main(names) ?? (record is null ? null : names.FirstOrDefault(name => record.Number.Equals(Row.Read(row, name)), ColumnChoice.Value))) is { } main ? [main]
            : null;
        First = row;
        columns = Array.ConvertAll(chosen ?? names, name => new ColumnBuilder(name, Place, isOptional: chosen is null, AllowInfinity));
        readers = isMainNumber ? [later => Argument.Unwrap(later) as NumericRecord ?? Row.Read(later, columns[0].Name)] : Array.ConvertAll(columns, column => Row.Reader(row, column.Name));
        if (ColumnChoice.ArePassages(names) && columns.Any(column => ColumnChoice.IsTime(column.Name)))
        {
            hits = (new ColumnBuilder(ColumnChoice.Hit, Place, isOptional: false, allowInfinity: false), Row.Reader(row, ColumnChoice.Hit));
        }
    }

    /// <summary>The column for a value that has no properties.</summary>
    private ColumnBuilder Bare(object? value)
    {
        if (count == 0)
        {
            DropHints([]);
        }

        if (properties is not null || columns.Length > 1 || hits is not null)
        {
            string wanted = ColumnChoice.List(properties ?? columns.Select(column => column.Name));
            throw ExactSimException.Invalid(
                $"{Place(count)} is {(value is null ? "$null" : "a bare value")}, and has no property {wanted}. Give rows of one kind; bare numbers need no -Property.");
        }

        if (count == 0)
        {
            (First, columns, isMainNumber) = (value, [new ColumnBuilder(ColumnChoice.Value, Place, isOptional: false, AllowInfinity)], true);
        }

        return columns[0];
    }

    private string Place(int row) => $"Row {row + 1} of {source}";
}
