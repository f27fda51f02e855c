using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>A chain that accepts or rejects proposals by the rule of Metropolis and Hastings.</summary>
internal abstract class MetropolisChain(TargetDensity target, double[] row, RandomStream random) : Chain(row, random)
{
    /// <summary>The row that a proposal is written to.</summary>
    protected double[] Candidate { get; private set; } = [.. row];

    /// <summary>The logarithm of the density at the chain's state, with the correction for how it was proposed.</summary>
    protected double Level { get; set; }

    /// <summary>The logarithm of the density at the last proposal.</summary>
    protected double ProposedLog { get; private set; }

    /// <summary>Moves to the <see cref="Candidate"/>, or stays.</summary>
    /// <param name="correction">Added to the logarithm of the density: that of a Jacobian, or of the density of the move back.</param>
    /// <param name="isKept">Whether burn-in is over, so that the outcome counts.</param>
    protected bool Decide(double correction, bool isKept)
    {
        double log = ProposedLog = target.LogDensity(Candidate), level = log + correction;
        if (Random.NextExponential() > Level - level)
        {
            (Row, Candidate) = (Candidate, Row);
            Level = level;
            return true;
        }

        if (isKept)
        {
            Rejections++;
            Undefined ??= double.IsNaN(log) ? [.. Candidate] : null;
        }

        return false;
    }
}
