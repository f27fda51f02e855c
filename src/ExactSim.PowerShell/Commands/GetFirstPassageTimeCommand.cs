using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws the times at which a model's paths first reach a level.</summary>
[Cmdlet(VerbsCommon.Get, "FirstPassageTime", SupportsShouldProcess = true)]
[OutputType(typeof(FirstPassage), typeof(double[]), typeof(Estimate))]
public sealed class GetFirstPassageTimeCommand : PathCommand
{
    /// <summary>The model.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Model]
    public JumpDiffusionModel Model { get; set; } = null!;

    /// <summary>A level on either side of the start; with -LowerLevel, the upper one.</summary>
    [Parameter(Position = 1), Formula]
    public string? Level { get; set; }

    /// <summary>The time at which paths that have not reached a level are stopped.</summary>
    [Parameter, Number(AllowInfinity = true)]
    public double Horizon { get; set; } = double.PositiveInfinity;

    /// <summary>The method.</summary>
    [Parameter, ValidateSet("Exact", "HerrmannMassin", "Euler")]
    public string Method { get; set; } = "Exact";

    private protected override void Process() =>
        Emit(() => Configure(new FirstPassageProblem(Model) { Level = Level, Horizon = Horizon }, Method).Prepare(Cancellation));
}
