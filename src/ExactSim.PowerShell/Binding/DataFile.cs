using System.Management.Automation;
using ExactSim.Tables;
using SampleColumn = ExactSim.Statistics.SampleColumn;
using Cells = ExactSim.Tables.TextColumn;

namespace ExactSim.PowerShell.Binding;

/// <summary>A user's data file, as columns of numbers or as rows. The table reader decodes it, and its errors name the line.</summary>
internal sealed class DataFile
{
    private readonly Table table;

    /// <summary>Reads the file at a path, which errors call by its parameter's name.</summary>
    public DataFile(string parameter, string path, IReadOnlyList<string>? expected, SessionState session, CancellationToken cancellation)
    {
        table = TableArgument.Read(session, parameter, path, expected, cancellation);
        if (table.RowCount == 0)
        {
            throw ExactSimException.Invalid($"{table.Source} has a header but no rows. Give a file with some.");
        }
    }

    public string[] Names => [.. table.Columns.Select(column => column.Name)];

    /// <summary>The path, if an argument is a file or one piece of text; otherwise null.</summary>
    public static string? PathOf(object? data) => Argument.Unwrap(data) switch
    {
        FileSystemInfo file => file.FullName,
        PathInfo path => path.ProviderPath,
        var other => other as string,
    };

    /// <summary>The columns that the properties name; without them, the main one if that is wanted and its name tells, or else all that hold numbers or flags.</summary>
    public SampleColumn[] Columns(IReadOnlyList<string>? properties, bool everyColumn)
    {
        string[] names = Names;
        IEnumerable<Cells> chosen = properties is not null ? properties.SelectMany(name => table.Find(name) is { } found ? [found] : Matching(names, name)).Distinct()
            : !everyColumn && ColumnChoice.Main(names) is { } main ? [table.Require(main)]
            : table.Columns.Where(column => column.IsNumeric || IsFlag(column));
        SampleColumn[] columns = [.. chosen.Select(Read)];
        return columns.Length == 0 ? throw table.HeaderError($"no column holds numbers. The columns are {ColumnChoice.List(names)}.")
            : ColumnChoice.ArePassages(names) ? ColumnChoice.Censor(columns, Read(table.Require(ColumnChoice.Hit)))
            : columns;
    }

    /// <summary>Whole rows, in which columns of numbers are numbers and the others are text.</summary>
    public IEnumerable<PSObject> Rows()
    {
        double[]?[] numbers = [.. table.Columns.Select(column => column.IsNumeric ? column.Numbers() : null)];
        string[] names = Names;
        return Enumerable.Range(0, table.RowCount).Select(row => Row.Of(names, i => numbers[i] is { } column ? column[row] : table.Columns[i][row].ToString()));
    }

    private static bool IsFlag(Cells cells) => bool.TryParse(cells.Raw(0), out _);

    private IEnumerable<Cells> Matching(string[] names, string pattern) => ColumnChoice.Resolve(names, [pattern], table.Source).Select(table.Require);

    private SampleColumn Read(Cells cells)
    {
        double Flag(int row) => !bool.TryParse(cells[row], out bool flag) ? throw cells.Error(row, $"{Cells.Quote(cells[row])} is neither True nor False. Mend the cell.") : flag ? 1 : 0;
        return IsFlag(cells) ? new SampleColumn(cells.Name, [.. Enumerable.Range(0, table.RowCount).Select(Flag)]) { IsFlag = true } : new SampleColumn(cells.Name, cells.Numbers());
    }
}
