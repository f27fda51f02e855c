using ExactSim.Distributions;
using ExactSim.Inference.Proposals;
using ExactSim.Sampling;

namespace ExactSim.Inference;

/// <summary>Weighted estimates under a density from draws of another law, and draws resampled by those weights.</summary>
public sealed record ImportanceProblem : ProposalProblem
{
    /// <summary>Whether the density integrates to 1. The weights are then not divided by their sum, which suits rare events.</summary>
    public bool Normalized { get; init; }

    /// <summary>How many draws to resample from the weighted proposals; by default, as many as there are proposals.</summary>
    public long? Resample { get; init; }

    /// <summary>
    /// Checks the problem, and readies it for sampling. Its estimates are <see cref="WeightedEstimate"/>s, and its records are resampled draws.
    /// </summary>
    /// <exception cref="ExactSimException">The problem is malformed.</exception>
    public Simulation<Variate, double> Prepare(CancellationToken cancellation = default)
    {
        if (Resample < 1)
        {
            throw ExactSimException.Invalid($"-Resample is {Resample}. Ask for at least 1 draw.");
        }

        var target = new Weighting(this);
        if (!target.HasFiniteVariance(cancellation))
        {
            Warn?.Invoke(ExactSimException.Join(
                $"The weights may have infinite variance, since {target.Source} outgrows -Proposal '{target.Law}' in a tail or at a pole.",
                $"Standard errors can then be far too small.",
                target.BetterProposal(cancellation)));
        }

        return new ImportanceSampler(target, this).Named("Importance", target.Identity);
    }
}
