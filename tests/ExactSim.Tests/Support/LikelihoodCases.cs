using ExactSim.Benchmarks;

namespace ExactSim.Tests;

/// <summary>SciPy's values of the gamma functions and of two laws' densities, and its quadratures of posteriors.</summary>
internal sealed record LikelihoodCases(GammaPoint[] Functions, DensityPoint[] Densities, PosteriorCase[] Posteriors)
{
    public static LikelihoodCases Known { get; } = Reference.Load<LikelihoodCases>("likelihoods.json")[0];
}

/// <summary>The logarithm of the gamma function at a point, and then its derivatives.</summary>
internal sealed record GammaPoint(double X, double[] Derivatives);

internal sealed record DensityPoint(string Law, double X, double Log);

internal sealed record PosteriorCase(string[] Prior, string Likelihood, Dictionary<string, double[]> Data, string[] Statistics, double[] Means);
