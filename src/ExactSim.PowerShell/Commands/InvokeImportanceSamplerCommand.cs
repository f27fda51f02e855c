using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.Inference;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Estimates means under a density by weighing draws of another law, or resamples those draws.</summary>
/// <remarks>
/// <para>-Count proposals, 1e5 by default, are weighed in logarithms. The output is an estimate for each -Statistic, with the effective count of the weights
/// and the logarithm of the density's integral. A warning says when the weights are too uneven, or may have infinite variance.</para>
/// <para>-Resample gives draws in place of estimates, picked from the proposals by weight. Their law is approximate, and nears the density as -Count grows.
/// Invoke-RejectionSampler gives exact draws.</para>
/// </remarks>
/// <example>
/// Two moments of a density that is known up to a constant.
/// <code>
/// Invoke-ImportanceSampler -Density 'exp(-x^4)' -Proposal 'Normal(0, 1)' -Statistic 'x^2', 'x^4' -Seed 1
/// </code>
/// </example>
/// <example>
/// The chance of a normal variate above 6, about 1e-9, from a proposal that is centred there.
/// <code>
/// Invoke-ImportanceSampler 'exp(-x^2/2) / sqrt(2*pi)' 'Normal(6, 1)' -Normalized -Statistic 'x &gt; 6' -Seed 1
/// </code>
/// </example>
/// <example>
/// Five resampled draws.
/// <code>
/// Invoke-ImportanceSampler -LogDensity '-x^4' -Proposal 'StudentT(3)' -Resample 5 -Seed 1
/// </code>
/// </example>
/// <seealso cref="InvokeRejectionSamplerCommand"/>
/// <seealso href="about_ExactSim_Samplers"/>
[Cmdlet(VerbsLifecycle.Invoke, "ImportanceSampler", SupportsShouldProcess = true)]
[OutputType(typeof(WeightedEstimate), typeof(Variate), typeof(double[]))]
public sealed class InvokeImportanceSamplerCommand : ProposalCommand
{
    /// <summary>The number of draws to pick from the weighted proposals, with replacement. -AsArray and -OutFile need it.</summary>
    [Parameter, WholeNumber]
    public long? Resample { get; set; }

    /// <summary>Says that the density integrates to 1, so that the weights are not divided by their sum. This suits rare events.</summary>
    [Parameter]
    public SwitchParameter Normalized { get; set; }

    private protected override void Process()
    {
        if (Resample is null ? AsArray || OutFile is not null : Summary)
        {
            throw new ExactSimException(Refusal.InvalidInput, Resample is null
                ? "-AsArray and -OutFile give resampled draws. Say how many with -Resample, as in -Resample 1000."
                : "-Summary gives weighted estimates, which are more precise than any from resampled draws. Leave -Resample out.");
        }

        Summary = Resample is null;
        DefaultCount(100_000);
        Emit(() => Complete(new ImportanceProblem { Proposal = Proposal, Resample = Resample, Normalized = Normalized }).Prepare(Cancellation));
    }
}
