using ExactSim.Distributions;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Proposals;

/// <summary>Draws the proposals: from the whole law, or from its truncation to the target's range if few of its draws would fall there.</summary>
internal sealed class ProposalSource
{
    /// <summary>The law is truncated if the range holds less of it than this.</summary>
    private const double LeastChance = 0.25;

    private readonly string name;

    public ProposalSource(Distribution law, Interval range)
    {
        Truncation? truncation = law.Cdf(range.Low) + law.Survival(range.High) > 1 - LeastChance ? law.Within(range.Low, range.High) : null;
        LogChance = truncation?.LogChance ?? 0;
        Fill = truncation is null ? law.Fill : new WindowFilter(law, truncation).Fill;
        name = truncation is null ? law.Expression : FormattableString.Invariant($"{law} from {truncation.Low} to {truncation.High}");
    }

    /// <summary>The logarithm of the share of the law that is drawn from.</summary>
    public double LogChance { get; }

    public BlockFill<double> Fill { get; }

    public override string ToString() => name;
}
