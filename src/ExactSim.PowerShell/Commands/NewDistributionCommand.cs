using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Makes a law, with its moments, density, tails and quantiles.</summary>
[Cmdlet(VerbsCommon.New, "Distribution")]
[OutputType(typeof(Distribution))]
public sealed class NewDistributionCommand : ExactSimCommand
{
    /// <summary>The law, such as 'Gamma(2, 0.5)'; or one that was exported and read back.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Law(KeepObject = true)]
    public object Distribution { get; set; } = null!;

    /// <summary>Named constants for the law's arguments.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    private protected override void Process() => WriteObject(LawArgument.Read(Distribution, Parameter));
}
