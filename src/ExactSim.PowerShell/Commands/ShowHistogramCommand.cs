using System.Management.Automation;
using ExactSim.Plots;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws a histogram in the terminal.</summary>
/// <remarks>
/// <para>Emits lines of text: a bar for each bin, with its count and share. Paths that were not hit by the horizon, mass on one value, and a far tail
/// each get a line of their own, so the counts add up to the whole sample. A bar that ends in &gt; is cut short.</para>
/// <para>Bars are coloured block characters where the terminal can show them, and otherwise plain ASCII.</para>
/// </remarks>
/// <example>
/// First passage times, with those that reach the horizon apart.
/// <code>
/// New-JumpDiffusionModel -Drift 0.5 | Get-FirstPassageTime -Level 1 -Horizon 4 -Count 1e4 -Seed 1 | Show-Histogram
/// </code>
/// </example>
/// <example>
/// Whole numbers get a bar each.
/// <code>
/// Get-RandomVariate 'Poisson(4)' -Count 1e6 -Seed 1 -AsArray | Show-Histogram -Title 'Claims in a day' -Ascii
/// </code>
/// </example>
/// <seealso cref="ExportSamplePlotCommand"/>
/// <seealso href="about_ExactSim_Plots"/>
[Cmdlet(VerbsCommon.Show, "Histogram")]
[OutputType(typeof(string))]
public sealed class ShowHistogramCommand : PlotCommand
{
    /// <summary>The properties to draw, a histogram for each; wildcards are allowed. By default, the records' main number, or all their numbers.</summary>
    [Parameter(Position = 0), SupportsWildcards, ValidateNotNullOrEmpty, ArgumentCompleter(typeof(PropertyCompleter))]
    public string[]? Property { get; set; }

    /// <summary>A text file or an Excel workbook to read in place of the pipeline.</summary>
    [Parameter, Alias("LiteralPath", "DataPath"), ValidateNotNullOrEmpty]
    public string? Path { get; set; }

    /// <summary>The most characters in a line, from 40 to 1000; by default the window's width, up to 100.</summary>
    [Parameter, WholeNumber]
    public long? Width { get; set; }

    /// <summary>Draws bars of # characters, which is also what a terminal without Unicode gets.</summary>
    [Parameter]
    public SwitchParameter Ascii { get; set; }

    /// <summary>Leaves out colour, as do NO_COLOR, a plain $PSStyle.OutputRendering, redirection and a terminal without colour.</summary>
    [Parameter]
    public SwitchParameter NoColor { get; set; }

    private static bool HasUnicode => Console.OutputEncoding.WebName.StartsWith("utf", StringComparison.Ordinal) && Setting("TERM") != "dumb"
        && (Setting("LC_ALL") ?? Setting("LC_CTYPE") ?? Setting("LANG")) is not ("C" or "POSIX");

    // PowerShell itself turns NO_COLOR and TERM=dumb into PlainText when it starts.
    private bool HasColor => $"{PSObject.AsPSObject(GetVariableValue("PSStyle")).Properties["OutputRendering"]?.Value}" switch
    {
        "Ansi" => true,
        "Host" => Host.UI is { SupportsVirtualTerminal: true } && !Console.IsOutputRedirected
            && Setting("NO_COLOR") is null && MyInvocation.PipelinePosition == MyInvocation.PipelineLength,
        _ => false,
    };

    private int WindowWidth
    {
        get
        {
            try
            {
                return Host.UI?.RawUI?.WindowSize.Width is > 0 and var width ? Math.Clamp(width - 1, 40, 100) : 79;
            }
            catch (Exception failure) when (failure is System.Management.Automation.Host.HostException or NotImplementedException)
            {
                // The host has no window.
                return 79;
            }
        }
    }

    private protected override void Begin()
    {
        Options.Validated();
        Reader = Width is < 40 or > 1000
            ? throw ExactSimException.Invalid($"-Width is {Width}. Give a number from 40 to 1000.")
            : new PlotReader(PlotKind.Histogram, Property, null, WriteWarning);
    }

    private protected override void End()
    {
        PlotData data = Finish(nameof(Path), Path);
        var terminal = new TerminalHistogram((int?)Width ?? WindowWidth, !Ascii && HasUnicode, !NoColor && HasColor);
        WriteObject(terminal.Draw(data, Options).ToArray(), enumerateCollection: true);
    }

    private static string? Setting(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
