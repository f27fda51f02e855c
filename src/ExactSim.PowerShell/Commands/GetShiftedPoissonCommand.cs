using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws from the shifted Poisson law of Kang (2014).</summary>
/// <remarks>
/// <para>The probability of n is proportional to rate^n / Gamma(shift + n + 1), for n from 0. The law arises in exact steps of the CEV model. A record
/// has Index and Value.</para>
/// <para>Every method is exact. Kang's three each suit one range of parameters, and one that would expect more than ten million iterations for a draw is
/// refused.</para>
/// </remarks>
/// <example>
/// Five draws.
/// <code>
/// Get-ShiftedPoisson -Shift 1.5 -Rate 10 -Count 5 -Seed 1
/// </code>
/// </example>
/// <example>
/// The mean, by each of Kang's algorithms.
/// <code>
/// 'Inversion', 'Rejection', 'GammaPoisson' | ForEach-Object { Get-ShiftedPoisson 1 1 -Method $_ -Count 1e5 -Seed 1 -Summary }
/// </code>
/// </example>
/// <seealso cref="GetRandomVariateCommand"/>
/// <seealso href="about_ExactSim_Distributions"/>
[Cmdlet(VerbsCommon.Get, "ShiftedPoisson", SupportsShouldProcess = true)]
[OutputType(typeof(WholeVariate), typeof(long[]), typeof(Estimate))]
public sealed class GetShiftedPoissonCommand : SamplingCommand
{
    /// <summary>The shift, from 0; 0 gives Poisson's law.</summary>
    [Parameter(Mandatory = true, Position = 0), Number]
    public double Shift { get; set; }

    /// <summary>The rate, from 0 to 1e18.</summary>
    [Parameter(Mandatory = true, Position = 1), Number]
    public double Rate { get; set; }

    /// <summary>Auto, which is fast for all parameters, or one of Kang's three algorithms.</summary>
    [Parameter, ValidateSet("Auto", "Inversion", "Rejection", "GammaPoisson")]
    public string Method { get; set; } = "Auto";

    private protected override void Process() =>
        Emit(new ShiftedPoissonProblem(Shift, Rate) { Method = Enum.Parse<ShiftedPoissonMethod>(Method, ignoreCase: true) }.Prepare);
}
