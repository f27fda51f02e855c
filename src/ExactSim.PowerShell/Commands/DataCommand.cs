using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that work out something from a whole sample, which comes from the pipeline or a file.</summary>
public abstract class DataCommand : ExactSimCommand
{
    private ColumnReader? reader;

    /// <summary>The data: numbers, arrays of them, records, objects, rows from Import-Csv, or hashtables of one row or of whole columns.</summary>
    [Parameter(ValueFromPipeline = true), AllowNull]
    public PSObject? InputObject { get; set; }

    /// <summary>The properties or columns to use. Wildcards are allowed.</summary>
    [Parameter(Position = 0), ValidateNotNullOrEmpty, SupportsWildcards, ArgumentCompleter(typeof(PropertyCompleter))]
    public string[]? Property { get; set; }

    /// <summary>A CSV file to read in place of the pipeline.</summary>
    [Parameter, Alias("LiteralPath"), ValidateNotNullOrEmpty]
    public string? Path { get; set; }

    private ColumnReader Reader => reader ??= NewReader("the input");

    private protected abstract ColumnReader NewReader(string source);

    /// <summary>The work, once all rows have come.</summary>
    private protected abstract void Use(IReadOnlyList<SampleColumn> columns);

    private protected sealed override void Process()
    {
        if (InputObject is not null || MyInvocation.ExpectingInput)
        {
            Reader.Add(InputObject);
        }
    }

    private protected sealed override void End() => Use(this.RequireDraws(Path is null ? Reader.Finish() : Reader.Read(Path, SessionState, Cancellation)));
}
