using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of the cmdlets that draw from a model's paths: the levels and the method's settings.</summary>
public abstract class PathCommand : SamplingCommand
{
    /// <summary>A formula in t for a level below the start.</summary>
    [Parameter, Formula]
    public string? LowerLevel { get; set; }

    /// <summary>The step of -Method Euler.</summary>
    [Parameter, Number]
    public double? StepSize { get; set; }

    /// <summary>Makes -Method Euler look for a level between its steps too.</summary>
    [Parameter]
    public SwitchParameter BridgeCorrection { get; set; }

    /// <summary>The most steps that one path may take before the run ends with an error.</summary>
    [Parameter, WholeNumber]
    public long? MaxStep { get; set; }

    /// <summary>The problem with these settings. Estimates label an approximate method themselves; other output gets a warning.</summary>
    private protected TProblem Configure<TProblem>(TProblem problem, string method)
        where TProblem : DiffusionProblem
    {
        PathMethod chosen = Enum.Parse<PathMethod>(method, ignoreCase: true);
        if (chosen == PathMethod.Euler && StepSize > 0 && !Summary)
        {
            WriteWarning("These draws are approximate: -Method Euler has a bias that depends on -StepSize.");
        }

        return (TProblem)((DiffusionProblem)problem with { LowerLevel = LowerLevel, Method = chosen, StepSize = StepSize, BridgeCorrection = BridgeCorrection, MaxStep = MaxStep });
    }
}
