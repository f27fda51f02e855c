using System.Diagnostics.CodeAnalysis;
using ExactSim.Statistics;

namespace ExactSim.Inference;

/// <summary>An estimate from Markov chains. Its standard error, interval and effective count allow for autocorrelation.</summary>
public sealed record ChainEstimate : Estimate
{
    [SetsRequiredMembers]
    internal ChainEstimate(Estimate plain)
        : base(plain)
    {
    }

    /// <summary>Split R-hat, which is near 1 when the halves of all chains agree.</summary>
    public double RHat { get; init; }

    /// <summary>The standard deviation of the draws.</summary>
    public double StandardDeviation => Moments.StandardDeviationOf(this);

    /// <summary>The median of the draws.</summary>
    public double Median { get; init; }

    /// <summary>The lower end of the central interval that holds <see cref="Estimate.Confidence"/> of the draws.</summary>
    public double CredibleLow { get; init; }

    /// <summary>The upper end of that interval.</summary>
    public double CredibleHigh { get; init; }

    /// <summary>The share of proposals that were accepted after burn-in; 1 for Gibbs sampling.</summary>
    public double AcceptanceRate { get; init; }

    /// <summary>The number of chains.</summary>
    public int Chains { get; init; }
}
