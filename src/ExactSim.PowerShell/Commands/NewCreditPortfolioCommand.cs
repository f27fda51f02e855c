using System.Collections;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Commands;

/// <summary>Makes a credit portfolio from objects, or of like names.</summary>
/// <remarks>
/// <para>Name i defaults at the rate FactorLoading × X0 + Xi. Xi is its own CIR process, with MeanReversion, LongRunIntensity and Volatility,
/// which starts at Intensity; X0 is the common factor. Each default adds the contagion to the other names' processes, and loses Exposure × (1 - Recovery).</para>
/// <para>Objects and hash tables need Name, MeanReversion, LongRunIntensity and Volatility. Their values may be the strings that Import-Csv gives, and are
/// read as Import-CreditPortfolio reads a file. -Size makes up to a million like names, called N1, N2 and so on.</para>
/// </remarks>
/// <example>
/// A thousand like loans, which share a factor and infect each other.
/// <code>
/// $factor = @{ MeanReversion = 0.5; LongRunIntensity = 0.01; Volatility = 0.15 }
/// New-CreditPortfolio -Size 1000 -LongRunIntensity 0.01 -MeanReversion 1 -Volatility 0.1 -Recovery 0.4 -FactorLoading 1 -CommonFactor $factor -Contagion 2e-4
/// </code>
/// </example>
/// <example>
/// Two names, of which the supplier suffers when the maker defaults.
/// <code>
/// $names = @{ Name = 'Maker'; Exposure = 50; MeanReversion = 1; LongRunIntensity = 0.03; Volatility = 0.2 },
///     @{ Name = 'Supplier'; Exposure = 10; MeanReversion = 1; LongRunIntensity = 0.05; Volatility = 0.2 }
/// $names | New-CreditPortfolio -Contagion @{ From = 'Maker'; To = 'Supplier'; Jump = 0.5 }
/// </code>
/// </example>
[Cmdlet(VerbsCommon.New, "CreditPortfolio", DefaultParameterSetName = nameof(InputObject))]
[OutputType(typeof(CreditPortfolio))]
public sealed class NewCreditPortfolioCommand : PortfolioSourceCommand
{
    private readonly TableBuilder rows = new("The input");

    /// <summary>An object or a hash table for each name.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(InputObject))]
    public PSObject InputObject { get; set; } = null!;

    /// <summary>The number of like names, up to a million.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Size)), WholeNumber]
    public long Size { get; set; }

    /// <summary>Each name's amount at risk; 1 by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double Exposure { get; set; }

    /// <summary>The fraction of it that is recovered at default; 0 by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double Recovery { get; set; }

    /// <summary>The speed at which each name's own intensity reverts; 0 by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double MeanReversion { get; set; }

    /// <summary>The level to which it reverts; -Intensity by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double LongRunIntensity { get; set; }

    /// <summary>Its volatility; 0 by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double Volatility { get; set; }

    /// <summary>Its value at time 0; -LongRunIntensity by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double Intensity { get; set; }

    /// <summary>Each name's loading on the common factor; 0 by default.</summary>
    [Parameter(ParameterSetName = nameof(Size)), Number]
    public double FactorLoading { get; set; }

    private protected override void Process()
    {
        if (ParameterSetName == nameof(InputObject))
        {
            foreach (object? row in Argument.Unwrap(InputObject) as IList ?? new[] { InputObject })
            {
                rows.AddObject(Argument.Unwrap(row) is not (null or string or ValueType or FileInfo) ? row!
                    : throw ExactSimException.Invalid($"-InputObject '{row}' does not describe a name. Give objects with Name, MeanReversion, LongRunIntensity and Volatility, or use -Size or Import-CreditPortfolio."));
            }
        }
    }

    private protected override void End() => WritePortfolio(ParameterSetName == nameof(Size)
        ? NameColumns.Alike(Size, field => IsBound(field.Name) ? Argument.Number(MyInvocation.BoundParameters[field.Name]) : null)
        : PortfolioTable.Read(rows.Build(), WriteWarning));
}
