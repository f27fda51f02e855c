using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Commands;

/// <summary>Reads a credit portfolio from a text file or an Excel workbook.</summary>
/// <remarks>
/// <para>The file has a row for each name. A bank's Obligor, PD (probability of default), LGD (loss given default) and EAD (exposure at default) are enough.
/// The model's own columns are Name, Exposure, Recovery, MeanReversion, LongRunIntensity, Volatility, Intensity and FactorLoading. The trade's other names
/// for them are known, -Column maps any other, and -Verbose shows what was read from where. A parameter such as -Volatility gives every name one value.</para>
/// <para>A PD alone gives a constant intensity. With dynamics or a common factor, the long-run intensity is solved so that the name's chance of default,
/// without contagion, is its PD.</para>
/// <para>The encoding, the separator, the header's place, its units and the decimal mark are detected. Totals are left out with a warning. A wrong cell
/// ends the import with its file, line and column. The portfolio is immutable; its GetRows() method gives a row for each name, as for Export-Csv.</para>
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
/// <example>
/// From a bank's columns to the value at risk, with three tenths of each name's risk from the economy.
/// <code>
/// 'Obligor,PD (%),LGD,EAD', 'Acme,2,0.45,1500000', 'Birch,0.5,0.6,800000', 'Cedar,4,0.4,250000' | Set-Content loans.csv
/// $economy = @{ MeanReversion = 0.5; LongRunIntensity = 1; Volatility = 1 }
/// Import-CreditPortfolio loans.csv -CommonFactor $economy -FactorShare 0.3 | Measure-PortfolioLoss -Horizon 1 -Quantile 0.99 -Seed 1
/// </code>
/// </example>
[Cmdlet(VerbsData.Import, "CreditPortfolio", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(CreditPortfolio))]
public sealed class ImportCreditPortfolioCommand : PortfolioSourceCommand, IFileParameters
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

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    /// <summary>Gives every name this amount at risk, in place of a column.</summary>
    [Parameter, Alias("EAD"), Number]
    public double Exposure { get; set; }

    /// <summary>Gives every name this recovered fraction, in place of a column.</summary>
    [Parameter, Number]
    public double Recovery { get; set; }

    /// <summary>Gives every name this speed of reversion, in place of a column.</summary>
    [Parameter, Number]
    public double MeanReversion { get; set; }

    /// <summary>Gives every name this long-run intensity, in place of a column.</summary>
    [Parameter, Number]
    public double LongRunIntensity { get; set; }

    /// <summary>Gives every name this volatility of its intensity, in place of a column.</summary>
    [Parameter, Number]
    public double Volatility { get; set; }

    /// <summary>Gives every name this intensity at time 0, in place of a column.</summary>
    [Parameter, Number]
    public double Intensity { get; set; }

    /// <summary>Gives every name this loading on the common factor, in place of a column.</summary>
    [Parameter, Number]
    public double FactorLoading { get; set; }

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
        PortfolioTerms terms = Terms();
        Table table = DataFile.For(this, hasFile: true, Cancellation).Read(parameter, path, options => PortfolioTable.Expecting(options, terms));
        WritePortfolio(PortfolioTable.Read(table, terms));
    }
}
