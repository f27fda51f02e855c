using ExactSim.Benchmarks;
using ExactSim.Distributions;
using ExactSim.Sampling;
using Peer = MathNet.Numerics.Distributions;

namespace ExactSim.Tests.Distributions;

/// <summary>Inversion and Box and Muller's method, draw by draw from the uniforms of the same seed.</summary>
public class MethodTests
{
    private static readonly RunOptions Options = new() { Count = 2000, Seed = 9 };

    private static readonly double[] Uniforms = Draws("Uniform(0, 1)", VariateMethod.Auto);

    private static readonly Dictionary<string, Func<double, double>> Cdfs = new()
    {
        ["Exponential(2)"] = x => Peer.Exponential.CDF(2, x),
        ["Normal(1, 3)"] = x => Peer.Normal.CDF(1, 3, x),
        ["Gamma(2.5, 3)"] = x => Peer.Gamma.CDF(2.5, 3, x),
        ["Beta(0.5, 4)"] = x => Peer.Beta.CDF(0.5, 4, x),
        ["Cauchy(1, 2)"] = x => Peer.Cauchy.CDF(1, 2, x),
        ["Triangular(0, 1, 4)"] = x => Peer.Triangular.CDF(0, 4, 1, x),
        ["Poisson(40)"] = k => Peer.Poisson.CDF(40, k),
        ["Binomial(9, 0.3)"] = k => Peer.Binomial.CDF(0.3, 9, k),
        ["Geometric(1e-06)"] = k => 1 - Math.Exp((k + 1) * -1.0000005000003333e-6),
        ["NegativeBinomial(0.4, 0.1)"] = k => k < 0 ? 0 : Peer.NegativeBinomial.CDF(0.4, 0.1, k),
        ["Categorical(0.2, 0, 0.8)"] = k => k < 0 ? 0 : k < 2 ? 0.2 : 1,
    };

    public static TheoryData<string> Laws => [.. Cdfs.Keys];

    [Theory]
    [MemberData(nameof(Laws))]
    public void InversionGivesTheQuantileOfEachUniform(string law)
    {
        (Func<double, double> cdf, double step) = (Cdfs[law], Distribution.Parse(law) is DiscreteDistribution ? 1 : 0);
        Assert.All(
            Draws(law, VariateMethod.Inversion).Zip(Uniforms),
            pair => Assert.InRange(pair.Second, cdf(pair.First - step) - 1e-12, cdf(pair.First) + 1e-12));
    }

    [Fact]
    public void BoxMullerTurnsEachPairOfUniformsIntoAPairOfNormals()
    {
        (double[] normals, double[] logNormals) = (Draws("Normal(1, 3)", VariateMethod.BoxMuller), Draws("LogNormal(1, 3)", VariateMethod.BoxMuller));
        for (int i = 0; i < normals.Length; i += 2)
        {
            (double angle, double radius) = (Math.Tau * Uniforms[i], Math.Sqrt(-2 * Math.Log(Uniforms[i + 1])));
            Assert.Equal(1 + (3 * radius * Math.Cos(angle)), normals[i], 1e-13);
            Assert.Equal(1 + (3 * radius * Math.Sin(angle)), normals[i + 1], 1e-13);
            Assert.Equal(normals[i], Math.Log(logNormals[i]), 1e-13);
        }
    }

    [Fact]
    public void BoxMullerServesTheMultivariateNormalLaw()
    {
        double[,] covariance = { { 1, 0.5, 0 }, { 0.5, 2, -1 }, { 0, -1, 3 } };
        double[][] draws = [.. MultivariateNormal.Prepare(null, covariance, byBoxMuller: true).ToArray(Options with { Count = 50_000 }).Chunk(3)];
        Fit.Holds(LawCase.Named("Normal(0, 1)"), draws.Select(draw => (draw[0] + draw[1] + draw[2]) / Math.Sqrt(5)));
        Agree.Mean(-1, [.. draws.Select(draw => draw[1] * draw[2])]);
    }

    [Theory]
    [InlineData("Gamma(2, 1)", double.NegativeInfinity, "not Gamma(2, 1)")]
    [InlineData("Poisson(2)", double.NegativeInfinity, "not Poisson(2)")]
    [InlineData("Normal(0, 1)", 1, "cannot keep to -Lower")]
    public void BoxMullerIsRefusedElsewhere(string law, double low, string reason) => Agree.Refused(
        () => new VariateProblem(Distribution.Parse(law)) { Lower = low, Method = VariateMethod.BoxMuller }.Prepare(), reason, "-Method Auto or Inversion");

    private static double[] Draws(string law, VariateMethod method) =>
        new VariateProblem(Distribution.Parse(law)) { Method = method }.Prepare().ToArray(Options);
}
