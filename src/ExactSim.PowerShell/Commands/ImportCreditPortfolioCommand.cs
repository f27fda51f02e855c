using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Reads a credit portfolio from a delimited file.</summary>
/// <remarks>
/// <para>The file has a row for each name, with the columns Name, MeanReversion, LongRunIntensity and Volatility, and if wanted Exposure (1 by default),
/// Recovery (0), Intensity (the value at time 0; the long-run one by default) and FactorLoading (0). Other columns are ignored.</para>
/// <para>The encoding, the separator, the header's place and the decimal mark are detected, and 40% is 0.4. A wrong cell ends the import with its file,
/// line and column. The portfolio is immutable, and its NoDefaultProbability(horizon) method gives that probability in closed form.</para>
/// </remarks>
/// <example>
/// Load the sample portfolio, whose probability of no default within a year is 0.16.
/// <code>
/// (Import-CreditPortfolio -Sample).NoDefaultProbability(1)
/// </code>
/// </example>
/// <example>
/// Read a spreadsheet's export, and let each default add 0.01 to the other intensities.
/// <code>
/// 'Name;Exposure;Recovery;Mean reversion;Long-run intensity;Volatility', 'Acme;1.500,00;40%;0,5;0,02;0,1', 'Birch;800;25%;1;0,05;0,2' | Set-Content book.csv
/// Import-CreditPortfolio book.csv -Contagion 0.01
/// </code>
/// </example>
[Cmdlet(VerbsData.Import, "CreditPortfolio", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(CreditPortfolio))]
public sealed class ImportCreditPortfolioCommand : PortfolioSourceCommand
{
    /// <summary>The level at which the sample has no default within a year with probability 0.16.</summary>
    private const double SampleFactorLevel = 0.4311284853;

    /// <summary>The file. Wildcards must match exactly one.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path)), SupportsWildcards]
    public string Path { get; set; } = "";

    /// <summary>The file, with its path taken literally.</summary>
    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = nameof(LiteralPath)), Alias("PSPath")]
    public string LiteralPath { get; set; } = "";

    /// <summary>Reads the 100 names in the module's samples folder, with their own contagion and common factor unless others are given.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Sample))]
    public SwitchParameter Sample { get; set; }

    private protected override void Process()
    {
        if (ParameterSetName == nameof(Sample))
        {
            string folder = System.IO.Path.Combine(MyInvocation.MyCommand.Module.ModuleBase, "samples");
            LiteralPath = System.IO.Path.Combine(folder, "portfolio-100.csv");
            ContagionPath ??= Contagion is null ? System.IO.Path.Combine(folder, "portfolio-100-contagion.csv") : null;
            CommonFactor ??= new CommonFactor(1, SampleFactorLevel, 0.2);
        }

        (string parameter, string path) = ParameterSetName == nameof(Path) ? (nameof(Path), Path) : (nameof(LiteralPath), LiteralPath);
        WritePortfolio(PortfolioTable.Read(TableArgument.Read(SessionState, parameter, path, PortfolioTable.Header, Cancellation), WriteWarning));
    }
}
