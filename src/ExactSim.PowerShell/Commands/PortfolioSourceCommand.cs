using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of the cmdlets that make a portfolio: its contagion and its common factor.</summary>
public abstract class PortfolioSourceCommand : ExactSimCommand
{
    /// <summary>
    /// What a default adds to the other names' intensities; nothing by default. Give one number for every pair, objects with From, To and Jump,
    /// or a square matrix in which row j is what the default of name j adds.
    /// </summary>
    [Parameter, ValidateNotNull]
    public PSObject? Contagion { get; set; }

    /// <summary>A file of contagion: the columns From, To and Jump, or a square table with the defaulting names down the side and the others along the top.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? ContagionPath { get; set; }

    /// <summary>
    /// The process that the names share, by their FactorLoading; none by default. Give @{ MeanReversion; LongRunIntensity; Volatility; Intensity } for a
    /// CIR process, or a non-negative model from New-JumpDiffusionModel. Only Plain and TimeScaling take a model that is not a CIR process.
    /// </summary>
    [Parameter, CommonFactor]
    public CommonFactor? CommonFactor { get; set; }

    private protected void WritePortfolio(NameColumns names)
    {
        if (Contagion is not null && ContagionPath is not null)
        {
            throw ExactSimException.Invalid($"-Contagion and -ContagionPath both give the contagion. Leave one out.");
        }

        Credit.Contagion links = ContagionPath is null
            ? ContagionArgument.Read((object?)Contagion ?? 0, names)
            : ContagionTable.Read(TableArgument.Read(SessionState, nameof(ContagionPath), ContagionPath, ContagionTable.Header, Cancellation), names);
        if (Array.Exists(names[NameField.FactorLoading], loading => loading > 0) == CommonFactor is null)
        {
            WriteWarning(CommonFactor is null
                ? "The names have a FactorLoading, but there is no -CommonFactor, so the loadings have no effect."
                : "Every FactorLoading is 0, so -CommonFactor has no effect.");
        }

        WriteObject(new CreditPortfolio(names, links, CommonFactor));
    }
}
