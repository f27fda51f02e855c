using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;

namespace ExactSim.PowerShell.Commands;

/// <summary>Makes a model from its equations, or from the formulas of one.</summary>
/// <remarks>
/// <para>The model is immutable, displays as its equations, and can be piped to Get-FirstPassageTime, Get-SamplePath, Measure-Payoff and
/// Test-JumpDiffusionModel.</para>
/// <para>-Equation and -Path take statements in any order, one a line or parted by semicolons: dX = a dt + b dW + c dN for a variable; X(0) = 1 or
/// X(0) ~ Uniform(0, 1) for its start; kappa = 1.5 for a constant or a shorthand; v ~ Normal(1, 0.8) for a constant that each path draws;
/// rate(N) = 2 or dates(N) = 0.25, 0.75 for a source of events; mark(N) ~ Exponential(1) for the law of z in its terms; corr(W1, W2) = 0.5;
/// and reflect X >= 0.</para>
/// <para>The other parameters are a short form of one equation, dX = drift dt + volatility dB + size dN.</para>
/// <para>A formula is a string with + - * / ^, comparisons, if(c, a, b) and functions such as sin, exp, log, sqrt, abs, min and max. The module parses
/// it; it is never run as PowerShell. Give constants names with -Parameter.</para>
/// <para>The presets and their constants are Brownian (mu, sigma), GeometricBrownian (mu, sigma), OrnsteinUhlenbeck (kappa, theta, sigma), Cir (kappa,
/// theta, sigma), Cev (r, sigma, beta), Merton (mu, sigma, lambda, jumpMean, jumpSd) and Kou (mu, sigma, lambda, pUp, rateUp, rateDown). RegimeSwitching,
/// CramerLundberg, Hawkes, ShotNoise, Stein, Ratcliff, BirthDeath, Sir, Heston, Bates and CirDiscount display their equations and constants.
/// Each constant has a default, which the model's Parameter property shows.</para>
/// </remarks>
/// <example>
/// Stein's neuron, with excitatory and inhibitory inputs.
/// <code>
/// New-JumpDiffusionModel -Equation 'dV = -V/10 dt + 2 dE - 1.5 dI; rate(E) = 1; rate(I) = 0.5; V(0) = 0'
/// </code>
/// </example>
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
    /// <summary>The model's equations, as one string or several.</summary>
    [Parameter, AllowEmptyString, Lines]
    public string[]? Equation { get; set; }

    /// <summary>A text file of equations. The path is taken literally.</summary>
    [Parameter, Alias("LiteralPath"), ValidateNotNullOrEmpty]
    public string? Path { get; set; }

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

    /// <summary>Where the path starts; by default 0, or the preset's start. With equations, it replaces the first variable's start.</summary>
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

    /// <summary>Named constants for the formulas, such as @{ kappa = 1.5 }. They override those of the equations.</summary>
    [Parameter, ArgumentCompleter(typeof(PresetConstantCompleter))]
    public IDictionary? Parameter { get; set; }

    /// <summary>A standard model, whose formulas and constants the other parameters override.</summary>
    [Parameter]
    [ValidateSet(
        "Brownian", "GeometricBrownian", "OrnsteinUhlenbeck", "Cir", "Cev", "Merton", "Kou",
        "RegimeSwitching", "CramerLundberg", "Hawkes", "ShotNoise", "Stein", "Ratcliff", "BirthDeath", "Sir", "Heston", "Bates", "CirDiscount")]
    public string? Preset { get; set; }

    private protected override void Process()
    {
        if (Path is not null && Equation is not null)
        {
            throw ExactSimException.Invalid($"-Equation and -Path both give the equations. Give one of them.");
        }

        string? text = Path is null ? null : EquationFile.Read(ResolveFile(nameof(Path), Path));
        object? Field(string name) => text is not null && name == nameof(Equation) ? text : MyInvocation.BoundParameters.GetValueOrDefault(name);
        WriteObject(ModelArgument.Build(Field, Path is null ? nameof(Equation) : $"{nameof(Path)} '{Path}'"));
    }
}
