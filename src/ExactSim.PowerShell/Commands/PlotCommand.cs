using System.Management.Automation;
using ExactSim.Plots;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of the cmdlets that draw a sample: the rows, and what both kinds of picture can be told.</summary>
public abstract class PlotCommand : ExactSimCommand, IFileParameters
{
    /// <summary>Records, numbers, arrays of numbers, or objects and hashtables that hold them, such as the rows of Import-Csv.</summary>
    [Parameter(ValueFromPipeline = true)]
    public PSObject? InputObject { get; set; }

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    /// <summary>The title. By default it says what is drawn.</summary>
    [Parameter]
    public string? Title { get; set; }

    /// <summary>The number of a histogram's bins, from 1 to 1000. By default they have a round width that suits the size of the sample.</summary>
    [Parameter, WholeNumber]
    public long? BinCount { get; set; }

    /// <summary>Puts the values on a logarithmic axis. Without it, positive values that span many decades get one; -LogX:$false prevents that.</summary>
    [Parameter]
    public SwitchParameter LogX { get; set; }

    private protected PlotOptions Options => new() { Title = Title, BinCount = BinCount, LogX = IsBound(nameof(LogX)) ? LogX.IsPresent : null };

    /// <summary>Null if nothing is to be drawn.</summary>
    private protected PlotReader? Reader { get; set; }

    /// <summary>The rows that were piped, or those of the file that a parameter names.</summary>
    private protected PlotData Finish(string parameter, string? path)
    {
        var files = DataFile.For(this, hasFile: path is not null, Cancellation);
        if (path is not null)
        {
            Reader!.Take(parameter, path, files);
        }

        return Reader!.Finish();
    }

    private protected sealed override void Process()
    {
        if (InputObject is not null || MyInvocation.ExpectingInput)
        {
            Reader?.Add(InputObject);
        }
    }
}
