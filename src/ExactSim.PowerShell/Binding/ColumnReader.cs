using ExactSim.Statistics;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>The one binder of data, from the pipeline, an argument or a file. A bad cell is refused by its row and column, and is never skipped.</summary>
/// <param name="source">What errors call the data, such as "the input" or "-Data".</param>
/// <param name="request">The columns wanted.</param>
/// <param name="warn">Is told of whatever is left out, rescaled or in doubt.</param>
internal sealed class ColumnReader(string source, ColumnRequest request, Action<string>? warn)
{
    private readonly PipedTable piped = new(source, request, warn);
    private SampleTable? sample;

    /// <summary>Whether nothing was added.</summary>
    public bool IsEmpty => piped.IsEmpty;

    /// <summary>The file that was read, or else the rows that were added.</summary>
    public SampleTable Sample => sample ??= new SampleTable(piped.Finish(), request, piped.Main);

    /// <summary>Takes one pipeline input, or a whole argument.</summary>
    public void Add(object? input) => piped.Add(input);

    /// <summary>Takes a whole argument, which may also be a data file or its path.</summary>
    public ColumnReader Take(object? data, DataFile files)
    {
        if (DataFile.PathOf(data) is not { } path)
        {
            Add(data);
            return this;
        }

        return IsEmpty ? Take(files.ReadRows(source.StartsWith('-') ? source[1..] : "Path", path, request.Expected)) : throw DataFile.GivenTwice();
    }

    /// <summary>Takes a file that has been read.</summary>
    public ColumnReader Take(Table table)
    {
        sample = new SampleTable(table, request);
        return this;
    }

    public IReadOnlyList<SampleColumn> Finish() => Sample.Columns();
}
