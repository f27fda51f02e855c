using System.Collections;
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

    /// <summary>Without properties, takes every column that holds numbers or flags, and not only the main one.</summary>
    public bool EveryColumn { get; init; }

    /// <summary>Whether infinite values are data. NaN never is.</summary>
    public bool AllowInfinity { get; init; }

    /// <summary>The first row as it came, from which its type can be told.</summary>
    public object? First { get; private set; }

    /// <summary>Takes one pipeline input, or a whole argument.</summary>
    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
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
        else
        {
            AddMany(input!, item!);
        }
    }

    /// <summary>The columns, all of one length: one for each property, or else the main one or every one.</summary>
    public IReadOnlyList<Column> Finish()
    {
        if (count == 0)
        {
            throw ExactSimException.Invalid($"There are no rows in {source}. Give some numbers, or records that hold them.");
        }

        bool[]? censored = hits?.Cells.Build()?.Values is { } flags && flags.Contains(0) ? Array.ConvertAll(flags, flag => flag == 0) : null;
        Column[] built = [.. columns.Select(column => column.Build()).OfType<Column>().Select(column => IsTime(column.Name) ? column with { Censored = censored } : column)];
        if (built.Length == 0)
        {
            throw ExactSimException.Invalid($"No property of {source} holds numbers. It has {ColumnChoice.List(columns.Select(column => column.Name))}.");
        }

        if (properties is not null || EveryColumn || built.Length == 1)
        {
            return built;
        }

        return Array.FindAll(built, column => column.IsMeasurement) is [var only]
            ? [only]
            : throw ExactSimException.Invalid($"There are several columns of numbers in {source}: {ColumnChoice.List(built.Select(column => column.Name))}. Choose with -Property.");
    }

    private static bool IsTime(string name) => name.Equals(ColumnChoice.Time, StringComparison.OrdinalIgnoreCase);

    private void AddMany(object input, object item)
    {
        if (item is IDictionary { Count: > 0 } table && table.Values.Cast<object?>().All(value => Row.IsList(Argument.Unwrap(value))))
        {
            foreach (object row in Rows.OfColumns(table, source))
            {
                AddRow(row);
            }
        }
        else if (!Row.IsList(item))
        {
            AddRow(input);
        }
        else
        {
            foreach (object? element in Rows.OfList((IEnumerable)item, nestedAreRows: EveryColumn || properties is not null))
            {
                Add(element);
            }
        }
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
        var record = Argument.Unwrap(row) as NumericRecord;
        isMainNumber = record is not null && properties is null && !EveryColumn;
        string[]? chosen = properties is not null ? ColumnChoice.Resolve(names, properties, Place(0))
            : EveryColumn ? null
            : (ColumnChoice.Main(names) ?? (record is null ? null : names.FirstOrDefault(name => record.Number.Equals(Row.Read(row, name)), ColumnChoice.Value))) is { } main ? [main]
            : null;
        First = row;
        columns = Array.ConvertAll(chosen ?? names, name => new ColumnBuilder(name, Place, isOptional: chosen is null, AllowInfinity));
        readers = isMainNumber ? [later => Argument.Unwrap(later) as NumericRecord ?? Row.Read(later, columns[0].Name)] : Array.ConvertAll(columns, column => Row.Reader(row, column.Name));
        if (ColumnChoice.ArePassages(names) && columns.Any(column => IsTime(column.Name)))
        {
            hits = (new ColumnBuilder(ColumnChoice.Hit, Place, isOptional: false, allowInfinity: false), Row.Reader(row, ColumnChoice.Hit));
        }
    }

    /// <summary>The column for a value that has no properties.</summary>
    private ColumnBuilder Bare(object? value)
    {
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
