using ExactSim.Inference.Proposals;
using ExactSim.Sampling;

namespace ExactSim.Inference;

/// <summary>Exact draws from a density by rejection, under an envelope that interval arithmetic certifies.</summary>
public sealed record RejectionProblem : ProposalProblem
{
    /// <summary>The default of <see cref="MaxTrial"/>.</summary>
    public const long DefaultMaxTrial = 5_000_000;

    /// <summary>A problem is refused at once if a draw's chance of ending within its budget is certainly below this.</summary>
    private const double Hopeless = 1e-6;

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
        var envelope = RejectionEnvelope.Certify(target, cancellation);
        if (envelope.MostAccepted * Math.Max(MaxTrial, DefaultMaxTrial) < Hopeless)
        {
            throw ExactSimException.Limit(
                $"{target.Source} fills almost none of its envelope: under {Math.Max(envelope.MostAccepted, double.Epsilon):G2} of the proposals",
                $"would be accepted, so a draw would pass -MaxTrial {MaxTrial:N0}.",
                $"Move -Proposal '{target.Law}' to where the density's mass is, near x = {envelope.Integral!.Peak:G4}.");
        }

        return new RejectionSampler(target, envelope, MaxTrial).Named("Rejection", target.Identity);
    }
}
