using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws exact, equally likely scenarios of who defaults and when.</summary>
/// <remarks>
/// <para>Each default is a row, in order of scenario and time. -Count is the number of scenarios, and one without a default has no row.</para>
/// <para>-AsArray gives each scenario's total loss, zeros included, and -Summary estimates Defaults and Loss. With the same -Seed,
/// Measure-PortfolioLoss and Invoke-JamEstimator -Method Cascade see these very scenarios.</para>
/// </remarks>
/// <example>
/// The defaults of three scenarios.
/// <code>
/// Import-CreditPortfolio -Sample | Get-DefaultScenario -Horizon 1 -Count 3 -Seed 1
/// </code>
/// </example>
/// <example>
/// Write ten thousand five-year scenarios to a file.
/// <code>
/// Import-CreditPortfolio -Sample | Get-DefaultScenario -Horizon 5 -Count 1e4 -Seed 1 -OutFile scenarios.csv
/// </code>
/// </example>
[Cmdlet(VerbsCommon.Get, "DefaultScenario", SupportsShouldProcess = true)]
[OutputType(typeof(ScenarioDefault), typeof(double[]), typeof(Estimate))]
public sealed class GetDefaultScenarioCommand : SamplingCommand
{
    /// <summary>The portfolio.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Portfolio]
    public CreditPortfolio Portfolio { get; set; } = null!;

    /// <summary>The time up to which defaults count.</summary>
    [Parameter(Mandatory = true, Position = 1), Number]
    public double Horizon { get; set; }

    private protected override void Process() => Emit(() => new ScenarioProblem(Portfolio, Horizon).Prepare());
}
