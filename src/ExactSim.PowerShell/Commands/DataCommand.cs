using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that work out something from a whole sample, which comes from the pipeline or a file.</summary>
public abstract class DataCommand : ExactSimCommand, IFileParameters
{
    private ColumnReader? reader;

    /// <summary>The data: numbers, arrays of them, records, objects, rows from Import-Csv, or hashtables of one row or of whole columns.</summary>
    [Parameter(ValueFromPipeline = true), AllowNull]
    public PSObject? InputObject { get; set; }

    /// <summary>The properties or columns to use. Wildcards are allowed.</summary>
    [Parameter(Position = 0), ValidateNotNullOrEmpty, SupportsWildcards, ArgumentCompleter(typeof(PropertyCompleter))]
    public string[]? Property { get; set; }

    /// <summary>A text file or an Excel workbook to read in place of the pipeline.</summary>
    [Parameter, Alias("LiteralPath"), ValidateNotNullOrEmpty]
    public string? Path { get; set; }

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    private protected abstract ColumnRequest Request { get; }

    /// <summary>Whether any parameter names a file.</summary>
    private protected virtual bool HasFile => Path is not null;

    private protected DataFile Files => field ??= DataFile.For(this, HasFile, Cancellation);

    private ColumnReader Reader => reader ??= new ColumnReader("the input", Request, Files.Options.Warn);

    /// <summary>The work, once all rows have come.</summary>
    private protected abstract void Use(IReadOnlyList<SampleColumn> columns);

    private protected sealed override void Process()
    {
        if (InputObject is not null || MyInvocation.ExpectingInput)
        {
            Reader.Add(InputObject);
        }
    }

    private protected sealed override void End() => Use(this.RequireDraws((Path is null ? Reader : Reader.Take(Path, Files)).Finish()));
}
