using System.Management.Automation;
using ExactSim.Inference;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that sample a density in x through draws of another law.</summary>
public abstract class ProposalCommand : InferenceCommand
{
    /// <summary>The density, up to a constant, as a formula in x.</summary>
    [Parameter(Position = 0), Formula]
    public string? Density { get; set; }

    /// <summary>In place of -Density, its logarithm.</summary>
    [Parameter, Formula]
    public string? LogDensity { get; set; }

    /// <summary>The continuous law that proposes values, such as 'StudentT(3)'.</summary>
    [Parameter(Mandatory = true, Position = 1), Law, ArgumentCompleter(typeof(LawCompleter))]
    public string Proposal { get; set; } = "";

    /// <summary>The density is 0 below this; by default, below the proposal's range. It may lie however far out in the proposal's tail.</summary>
    [Parameter, Number]
    public double? Lower { get; set; }

    /// <summary>The density is 0 above this; by default, above the proposal's range. It may lie however far out in the proposal's tail.</summary>
    [Parameter, Number]
    public double? Upper { get; set; }

    /// <summary>The problem with the shared parameters filled in.</summary>
    private protected TProblem Complete<TProblem>(TProblem problem)
        where TProblem : ProposalProblem =>
        problem with
        {
            Density = Density,
            LogDensity = LogDensity,
            Lower = Lower,
            Upper = Upper,
            Statistic = Statistic,
            Parameter = this.Constants(Parameter),
            Warn = WriteWarning,
        };
}
