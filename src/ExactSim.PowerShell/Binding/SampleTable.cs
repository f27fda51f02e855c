using System.Management.Automation;
using ExactSim.Sampling;
using ExactSim.Statistics;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Takes the columns that a cmdlet wants from a table, by the same rules whether that came from a file or the pipeline.</summary>
/// <param name="table">The rows.</param>
/// <param name="request">What is wanted.</param>
/// <param name="main">The column of the main number, where the rows' type has told it.</param>
internal sealed class SampleTable(Table table, ColumnRequest request, TableColumn? main = null)
{
    /// <summary>The properties of our own records, which stand beside their main number and are no news to a user.</summary>
    private static readonly Lazy<HashSet<string>> RecordProperties = new(() => new(
        from type in typeof(NumericRecord).Assembly.GetExportedTypes()
        where type.IsSubclassOf(typeof(NumericRecord))
        from property in type.GetProperties()
        select property.Name,
        StringComparer.OrdinalIgnoreCase));

    private readonly string[] names = [.. table.Columns.Select(column => column.Name)];

    public Table Table => table;

    /// <summary>The columns, all of one length: one for each property, or else the main one or every one.</summary>
    public SampleColumn[] Columns()
    {
        SampleColumn[] columns = request.Named(table) is { } named ? Array.ConvertAll(named, Read) : Unnamed();
        if (ColumnChoice.ArePassages(names) && Array.Exists(columns, column => ColumnChoice.IsTime(column.Name)))
        {
            columns = ColumnChoice.Censor(columns, Read(new ChosenColumn(table.Require(ColumnChoice.Hit), IsNamedInFull: true)));
        }

        RowKind kind = ColumnChoice.KindOf(names, () => table.RowCount > 1 && table.Require(ColumnChoice.Path) is var path && path[0].SequenceEqual(path[1]));
        return Array.ConvertAll(columns, column => column with { Rows = kind });
    }

    /// <summary>Each row's label, which must be filled in; null if none was asked for.</summary>
    public string[]? Labels() =>
        request.LabelOf(table) is { } column ? [.. Enumerable.Range(0, table.RowCount).Select(row => column.Filled(row).ToString())] : null;

    /// <summary>Whole rows, in which columns of numbers are numbers and the others are text.</summary>
    public IEnumerable<PSObject> Rows()
    {
        double[]?[] numbers = [.. table.Columns.Select(column => column.Census.IsNumeric ? Read(new ChosenColumn(column, IsNamedInFull: true)).Values : null)];
        return Enumerable.Range(0, table.RowCount).Select(row => Row.Of(names, i => numbers[i] is { } column ? column[row] : table.Columns[i][row].ToString()));
    }

    /// <summary>Of a list with an entry for each row that came, the entries of the rows that are data.</summary>
    public IReadOnlyList<T> Kept<T>(IReadOnlyList<T> entries) =>
        table.RowCount == entries.Count ? entries : [.. Enumerable.Range(0, table.RowCount).Select(row => entries[table.Stored(row)])];

    /// <summary>One column. A unit in its name scales it and is then taken off the name, unless the user asked for the name with its unit.</summary>
    public SampleColumn Read(ChosenColumn choice)
    {
        TableColumn cells = choice.Cells;
        var rules = new NumberRules(AllowsFlags: true, AllowsInfinity: request.AllowInfinity);
        if (cells.Unit is not { IsCertain: true, Exponent: not 0 } unit)
        {
            return new SampleColumn(cells.Name, cells.Numbers(rules)) { IsFlag = cells.Census.IsFlag };
        }

        // Where some cells show their own scale, as 2% does, the others must be brought to the same.
        int bare = Enumerable.Range(0, table.RowCount).Count(row => NumberColumn.IsBare(cells, row));
        bool isScaled = bare > 0 && !(choice.IsNamedInFull && bare == table.RowCount);
        double[] values = cells.Numbers(rules with { Exponent = isScaled ? unit.Exponent : 0 });
        if (isScaled)
        {
            string mend = bare == table.RowCount ? " To keep its numbers as they stand, ask for the column by its whole name." : "";
            table.Warn($"In {table.Source}, the numbers in {TableColumn.Quote(cells.Name)} are multiplied by 1e{unit.Exponent}, as its unit says.{mend}");
        }

        bool isStemFree = table.Columns.All(other => other == cells || !other.Unit.Stem.Equals(unit.Stem, StringComparison.OrdinalIgnoreCase));
        return new SampleColumn(isStemFree && !choice.IsNamedInFull ? unit.Stem : cells.Name, values);
    }

    private SampleColumn[] Unnamed()
    {
        TableColumn? label = request.LabelOf(table);
        TableColumn[] offered = [.. table.Columns.Where(column => column != label)];
        TableColumn? only = main ?? (!request.EveryColumn && ColumnChoice.Main(names) is { } name ? table.Require(name) : null);
        if (only is not null && only != label)
        {
            SampleColumn column = Read(new ChosenColumn(only, IsNamedInFull: false));
            if (main is null)
            {
                IEnumerable<TableColumn> others = offered.Where(other => other != only && other.Census.HasNumbers);
                WarnOfUnread([.. others.Where(other => !RecordProperties.Value.Contains(other.Name))], $"only {TableColumn.Quote(only.Name)} is read");
            }

            return [column];
        }

        TableColumn[] numeric = [.. offered.Where(column => column.Census.IsNumeric || column.Census.IsFlag)];
        TableColumn[] partly = [.. offered.Except(numeric).Where(column => column.Census.HasNumbers)];
        if (numeric.Length == 0)
        {
            // Reading a column names its first cell that is no number.
            return partly is [var first, ..] || (first = offered is [var single] ? single : null) is not null
                ? [ReadOptional(first)]
                : throw table.HeaderError($"no column holds numbers. The columns are {ColumnChoice.List(names)}. Give data that has some.");
        }

        SampleColumn[] columns = Array.ConvertAll(numeric, ReadOptional);
        WarnOfUnread(partly, "a column is read only if most of its cells are plain numbers");
        return Narrow(columns);
    }

    private void WarnOfUnread(TableColumn[] unread, string reason)
    {
        if (unread.Length > 0)
        {
            table.Warn(
                $"In {table.Source}, the numbers in {Table.List(unread.Select(column => column.Name))} are passed over, since {reason}.",
                $"Name the columns that you want with -Property.");
        }
    }

    private SampleColumn ReadOptional(TableColumn cells)
    {
        try
        {
            return Read(new ChosenColumn(cells, IsNamedInFull: false));
        }
        catch (ExactSimException refusal) when (names.Length > 1)
        {
            throw ExactSimException.Invalid($"{refusal.Message} To leave the column out, choose the others with -Property.");
        }
    }

    private SampleColumn[] Narrow(SampleColumn[] columns)
    {
        if (request.EveryColumn || columns.Length == 1)
        {
            return columns;
        }

        SampleColumn[] measured = Array.FindAll(columns, column => column.IsMeasurement);
        return measured.Length == 1 || (measured.Length > 1 && request.AllowSeveral) ? measured : throw ExactSimException.Invalid(
            $"There are several columns of numbers in {table.Source}: {ColumnChoice.List(columns.Select(column => column.Name))}. Choose with -Property.");
    }
}
