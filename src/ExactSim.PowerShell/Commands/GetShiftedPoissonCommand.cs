using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws from the shifted Poisson law of Kang (2014).</summary>
[Cmdlet(VerbsCommon.Get, "ShiftedPoisson", SupportsShouldProcess = true)]
[OutputType(typeof(WholeVariate), typeof(long[]), typeof(Estimate))]
public sealed class GetShiftedPoissonCommand : SamplingCommand
{
    /// <summary>The shift; 0 gives Poisson's law.</summary>
    [Parameter(Mandatory = true, Position = 0), Number]
    public double Shift { get; set; }

    /// <summary>The rate.</summary>
    [Parameter(Mandatory = true, Position = 1), Number]
    public double Rate { get; set; }

    /// <summary>Auto, which is fast for all parameters, or one of Kang's three algorithms.</summary>
    [Parameter, ValidateSet("Auto", "Inversion", "Rejection", "GammaPoisson")]
    public string Method { get; set; } = "Auto";

    private protected override void Process() => Emit(new ShiftedPoissonProblem(Shift, Rate) { Method = Enum.Parse<ShiftedPoissonMethod>(Method, ignoreCase: true) }.Prepare);
}
