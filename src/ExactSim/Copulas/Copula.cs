using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>A family of copulas.</summary>
public enum CopulaFamily
{
    /// <summary>The dependence of a multivariate normal law.</summary>
    Gaussian,

    /// <summary>That of a multivariate t law, whose extremes come together.</summary>
    StudentT,

    /// <summary>Archimedean, with dependent lower tails.</summary>
    Clayton,

    /// <summary>Archimedean, with dependent upper tails.</summary>
    Gumbel,

    /// <summary>Archimedean, with independent tails.</summary>
    Frank,

    /// <summary>Archimedean in two dimensions, with the user's own generator.</summary>
    Archimedean,
}

/// <summary>A copula's parameters, as given or fitted.</summary>
/// <param name="Family">The family.</param>
/// <param name="Dimension">The number of variables.</param>
/// <param name="KendallTau">Kendall's tau, as the mean over all pairs.</param>
/// <param name="Theta">The parameter of an Archimedean family; null for the others.</param>
/// <param name="Correlation">The correlation of an elliptical family: one number for all pairs, or the rows of the matrix. Null for the others.</param>
/// <param name="DegreesOfFreedom">Those of Student's family; null for the others.</param>
public sealed record CopulaDescription(CopulaFamily Family, int Dimension, double KendallTau, double? Theta, object? Correlation, double? DegreesOfFreedom);

/// <summary>A law with uniform margins. It draws both tails of each coordinate, so that a margin's quantile keeps its digits at either end.</summary>
internal abstract class Copula
{
    public abstract CopulaDescription Description { get; }

    public abstract void Draw(ref RandomStream random, Span<Tails> point);
}
