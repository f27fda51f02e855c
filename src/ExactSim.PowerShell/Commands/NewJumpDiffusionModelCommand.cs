using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Makes a jump diffusion from formulas.</summary>
[Cmdlet(VerbsCommon.New, "JumpDiffusionModel")]
[OutputType(typeof(JumpDiffusionModel))]
public sealed class NewJumpDiffusionModelCommand : ExactSimCommand
{
    /// <summary>The drift, a formula in t and x; 0 by default.</summary>
    [Parameter(Position = 0), Formula]
    public string? Drift { get; set; }

    /// <summary>The volatility, a formula in t and x; 1 by default.</summary>
    [Parameter(Position = 1), Formula]
    public string? Volatility { get; set; }

    /// <summary>The rate of jumps, a formula in t and x.</summary>
    [Parameter, Formula]
    public string? JumpRate { get; set; }

    /// <summary>What a jump adds to x, a formula in t, x and z; z by default.</summary>
    [Parameter, Formula]
    public string? JumpSize { get; set; }

    /// <summary>The law of z, such as 'Normal(0, 1)'.</summary>
    [Parameter, Law]
    public string? JumpMark { get; set; }

    /// <summary>Where the path starts; 0 by default.</summary>
    [Parameter, Number]
    public double? InitialValue { get; set; }

    /// <summary>When the path starts; 0 by default.</summary>
    [Parameter, Number]
    public double InitialTime { get; set; }

    /// <summary>Named constants for the formulas.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    /// <summary>A standard model, whose formulas and constants the other parameters override.</summary>
    [Parameter, ValidateSet("Brownian", "GeometricBrownian", "OrnsteinUhlenbeck", "Cir", "Cev", "Merton", "Kou")]
    public string? Preset { get; set; }

    private protected override void Process()
    {
        List<KeyValuePair<string, double>> constants = Argument.Constants(Parameter);
        ModelDefinition basis = Preset is null ? new ModelDefinition { Parameter = constants } : Presets.Define(Preset, constants);
        WriteObject(new JumpDiffusionModel(basis with
        {
            Drift = Drift ?? basis.Drift,
            Volatility = Volatility ?? basis.Volatility,
            JumpRate = JumpRate ?? basis.JumpRate,
            JumpSize = JumpSize ?? basis.JumpSize,
            JumpMark = JumpMark ?? basis.JumpMark,
            InitialValue = InitialValue ?? basis.InitialValue,
            InitialTime = InitialTime,
        }));
    }
}
