using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;

namespace ExactSim.PowerShell.Commands;

/// <summary>Makes a jump diffusion from formulas.</summary>
/// <remarks>
/// <para>Describes a process dX = drift dt + volatility dB + size dN. The count N jumps at the given rate, and each jump draws a fresh mark z. The model
/// is immutable, displays as its equation, and can be piped to Get-FirstPassageTime, Get-SamplePath, Measure-Payoff and Test-JumpDiffusionModel.</para>
/// <para>A formula is a string with + - * / ^, comparisons, if(c, a, b) and functions such as sin, exp, log, sqrt, abs, min and max. The module parses
/// it; it is never run as PowerShell. Give constants names with -Parameter.</para>
/// <para>The presets and their constants are Brownian (mu, sigma), GeometricBrownian (mu, sigma), OrnsteinUhlenbeck (kappa, theta, sigma), Cir (kappa,
/// theta, sigma), Cev (r, sigma, beta), Merton (mu, sigma, lambda, jumpMean, jumpSd) and Kou (mu, sigma, lambda, pUp, rateUp, rateDown). Each constant
/// has a default, which the model's Parameter property shows.</para>
/// </remarks>
/// <example>
/// Herrmann and Massin's jump diffusion.
/// <code>
/// $model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
/// $model
/// </code>
/// </example>
/// <example>
/// A leaky neuron, with named constants.
/// <code>
/// New-JumpDiffusionModel -Drift '(rest - x)/tau' -Volatility 0.5 -Parameter @{ rest = 0.8; tau = 2 }
/// </code>
/// </example>
/// <example>
/// A preset, with two of its constants replaced.
/// <code>
/// New-JumpDiffusionModel -Preset Merton -InitialValue 100 -Parameter @{ sigma = 0.3; lambda = 0.5 }
/// </code>
/// </example>
/// <example>
/// A queue in heavy traffic, which is reflected when it is empty.
/// <code>
/// New-JumpDiffusionModel -Drift -0.5 -LowerWall 0
/// </code>
/// </example>
/// <seealso cref="GetFirstPassageTimeCommand"/>
/// <seealso cref="GetSamplePathCommand"/>
/// <seealso cref="TestJumpDiffusionModelCommand"/>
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

    /// <summary>The rate of jumps, a formula in t and x. Without it there are no jumps.</summary>
    [Parameter, Formula]
    public string? JumpRate { get; set; }

    /// <summary>What a jump adds to x, a formula in t, x and z; z by default.</summary>
    [Parameter, Formula]
    public string? JumpSize { get; set; }

    /// <summary>The law of z, such as 'Normal(0, 1)'.</summary>
    [Parameter, Law, ArgumentCompleter(typeof(LawCompleter))]
    public string? JumpMark { get; set; }

    /// <summary>Where the path starts; by default 0, or the preset's start.</summary>
    [Parameter, Number]
    public double? InitialValue { get; set; }

    /// <summary>When the path starts; 0 by default.</summary>
    [Parameter, Number]
    public double InitialTime { get; set; }

    /// <summary>A reflecting wall below: a number, or a formula in the constants. A jump past it lands on it.</summary>
    [Parameter, Formula]
    public string? LowerWall { get; set; }

    /// <summary>A reflecting wall above: a number, or a formula in the constants. A jump past it lands on it.</summary>
    [Parameter, Formula]
    public string? UpperWall { get; set; }

    /// <summary>Named constants for the formulas, such as @{ kappa = 1.5 }.</summary>
    [Parameter, ArgumentCompleter(typeof(PresetConstantCompleter))]
    public IDictionary? Parameter { get; set; }

    /// <summary>A standard model, whose formulas and constants the other parameters override.</summary>
    [Parameter, ValidateSet("Brownian", "GeometricBrownian", "OrnsteinUhlenbeck", "Cir", "Cev", "Merton", "Kou")]
    public string? Preset { get; set; }

    private protected override void Process() => WriteObject(ModelArgument.Build(MyInvocation.BoundParameters.GetValueOrDefault));
}
