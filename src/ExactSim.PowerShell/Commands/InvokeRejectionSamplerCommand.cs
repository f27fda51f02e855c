using System.Management.Automation;
using ExactSim.Inference;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws exactly from a density that is known up to a constant, by rejection.</summary>
/// <remarks>
/// <para>You give no envelope constant. Interval arithmetic certifies one over the whole range, narrow peaks, shared poles and infinite tails included,
/// and -Verbose shows it. A proposal whose tails are too light is refused, as is a density that is negative.</para>
/// <para>A record has Index, Value and Trials, the number of proposals that the draw took. -Count is 1 by default, and 1e5 with -Summary.</para>
/// </remarks>
/// <example>
/// Five draws from a normal density with a ripple.
/// <code>
/// Invoke-RejectionSampler -Density 'exp(-x^2/2) * (2 + sin(5*x))' -Proposal 'Normal(0, 1)' -Count 5 -Seed 1
/// </code>
/// </example>
/// <example>
/// The mean and a tail probability of a posterior from three million tosses.
/// <code>
/// Invoke-RejectionSampler -LogDensity '1e6*log(x) + 2e6*log(1 - x)' -Proposal 'Uniform(0, 1)' -Statistic 'x', 'x &gt; 0.3335' -Summary -Seed 1
/// </code>
/// </example>
/// <example>
/// The mean of a normal variate beyond 6, where the proposal goes once in a billion draws.
/// <code>
/// Invoke-RejectionSampler 'exp(-x^2/2)' 'Normal(0, 1)' -Lower 6 -Summary -Seed 1
/// </code>
/// </example>
/// <seealso cref="InvokeImportanceSamplerCommand"/>
/// <seealso cref="InvokeMetropolisHastingsCommand"/>
/// <seealso href="about_ExactSim_Samplers"/>
[Cmdlet(VerbsLifecycle.Invoke, "RejectionSampler", SupportsShouldProcess = true)]
[OutputType(typeof(RejectionDraw), typeof(double[]), typeof(Estimate))]
public sealed class InvokeRejectionSamplerCommand : ProposalCommand
{
    /// <summary>The most proposals that one draw may take before the run ends with an error; 5e6 by default.</summary>
    [Parameter, WholeNumber]
    public long MaxTrial { get; set; } = RejectionProblem.DefaultMaxTrial;

    private protected override void Process()
    {
        DefaultCount(1);
        Emit(() => Complete(new RejectionProblem { Proposal = Proposal, MaxTrial = MaxTrial }).Prepare(Cancellation));
    }
}
