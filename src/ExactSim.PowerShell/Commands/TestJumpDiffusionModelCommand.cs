using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Says which method would run, which assumptions hold, and whether passage is certain.</summary>
[Cmdlet(VerbsDiagnostic.Test, "JumpDiffusionModel")]
[OutputType(typeof(ModelReport))]
public sealed class TestJumpDiffusionModelCommand : ExactSimCommand
{
    /// <summary>The model.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Model]
    public JumpDiffusionModel Model { get; set; } = null!;

    /// <summary>A level on either side of the start; with -LowerLevel, the upper one.</summary>
    [Parameter(Position = 1), Formula]
    public string? Level { get; set; }

    /// <summary>A level below the start.</summary>
    [Parameter, Formula]
    public string? LowerLevel { get; set; }

    /// <summary>The time at which paths would be stopped.</summary>
    [Parameter, Number(AllowInfinity = true)]
    public double Horizon { get; set; } = double.PositiveInfinity;

    private protected override void Process() =>
        WriteObject(ModelReport.For(new FirstPassageProblem(Model) { Level = Level, LowerLevel = LowerLevel, Horizon = Horizon }, Cancellation));
}
