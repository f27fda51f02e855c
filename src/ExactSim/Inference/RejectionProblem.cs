using ExactSim.Inference.Proposals;
using ExactSim.Sampling;

namespace ExactSim.Inference;

/// <summary>Exact draws from a density by rejection, under an envelope that interval arithmetic certifies.</summary>
public sealed record RejectionProblem : ProposalProblem
{
    /// <summary>The default of <see cref="MaxTrial"/>.</summary>
    public const long DefaultMaxTrial = 5_000_000;

    /// <summary>The most proposals that one draw may take before the run ends with an error.</summary>
    public long MaxTrial { get; init; } = DefaultMaxTrial;

    /// <summary>Checks the problem, certifies the envelope, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">The problem is malformed, or no multiple of the proposal covers the density.</exception>
    public Simulation<RejectionDraw, double> Prepare(CancellationToken cancellation = default)
    {
        if (MaxTrial < 1)
        {
            throw ExactSimException.Invalid($"-MaxTrial is {MaxTrial}. Allow at least 1 proposal.");
        }

        var target = new Weighting(this);
        return new RejectionSampler(target, RejectionEnvelope.Certify(target, cancellation), MaxTrial).Named("Rejection", target.Identity);
    }
}
