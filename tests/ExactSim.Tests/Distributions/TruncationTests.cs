using System.Text.Json.Serialization;
using ExactSim.Benchmarks;
using ExactSim.Distributions;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Tests.Distributions;

/// <summary>Truncated laws against the values from mpmath.</summary>
public class TruncationTests
{
    private static readonly Window[] Known = Reference.Load<Window>("truncations.json");

    public static IEnumerable<object[]> Windows => Known.Select(known => new object[] { known.Law, known.Low, known.High });

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Windows))]
    public void DrawsFollowTheTruncatedLaw(string text, double low, double high)
    {
        (Distribution law, LawCase known) = (Distribution.Parse(text), new(text, 0, 0, Find(text, low, high).Points));
        int count = law is NoncentralChiSquared ? 5000 : 50_000;
        Truncation cut = law.Within(low, high)!;
        RandomStream random = new StreamFamily(6)[0];
        double[] Bulk(VariateMethod method, int size) =>
            new VariateProblem(law) { Lower = low, Upper = high, Method = method }.Prepare().ToArray(new() { Count = size, Seed = 6 });
        double[][] samples =
            [[.. Enumerable.Range(0, count).Select(_ => cut.Draw(ref random))], Bulk(VariateMethod.Auto, count), Bulk(VariateMethod.Inversion, 200)];
        Assert.All(samples, draws => Fit.Holds(known, draws));
        Assert.DoesNotContain(samples.SelectMany(draws => draws), draw => draw < low || draw > high);
    }

    [Theory]
    [MemberData(nameof(Windows))]
    public void ChancesAndQuantilesAreRight(string text, double low, double high)
    {
        (Distribution law, Window known) = (Distribution.Parse(text), Find(text, low, high));
        Truncation cut = law.Within(low, high)!;
        Assert.Equal(known.LogChance, cut.LogChance, 1e-11 + (1e-13 * Math.Abs(known.LogChance)));
        foreach (LawPoint point in known.Points.Where(point => Math.Min(point.Cdf, point.Survival) > 1e-15))
        {
            // The point lies between the quantiles of tails that are a little smaller and a little larger, but for its own rounding.
            double At(double change) =>
                cut.Quantile(point.Cdf < 0.5 ? Tails.FromLower(point.Cdf * (1 + change)) : Tails.FromUpper(point.Survival * (1 - change)));
            double rounding = law is DiscreteDistribution ? 0 : 1e-15 * Math.Abs(point.X);
            Assert.InRange(point.X, At(-1e-11) - rounding, At(1e-11) + rounding - (law is DiscreteDistribution ? 1 : 0));
        }
    }

    [Theory]
    [InlineData("Geometric(1e-16)", 1e18)]
    [InlineData("NegativeBinomial(0.5, 1e-16)", 1e12)]
    [InlineData("Poisson(1e18)", 1.000000002e18)]
    public void HugeCountsKeepTheirLastDigits(string law, double low)
    {
        var cut = (CountTruncation)Distribution.Parse(law).Within(low, double.PositiveInfinity)!;
        RandomStream random = new StreamFamily(7)[0];
        Fit.EachValue(k => k < 256 ? 1.0 / 256 : 0, [.. Enumerable.Range(0, 50_000).Select(_ => cut.DrawWhole(ref random) % 256)]);
    }

    [Theory]
    [InlineData("Poisson(3)", 7, 7, 7)]
    [InlineData("Poisson(3)", 6.5, 7.5, 7)]
    [InlineData("Bernoulli(1e-300)", 1, 5, 1)]
    [InlineData("NoncentralChiSquared(0, 1)", -1, 0, 0)]
    [InlineData("Normal(0, 1)", 1e300, double.PositiveInfinity, 1e300)]
    [InlineData("Gumbel(0, 1)", double.NegativeInfinity, -1000, -1000)]
    public void AWindowMayHoldOneValue(string law, double low, double high, double value) => Assert.All(
        (VariateMethod[])[VariateMethod.Auto, VariateMethod.Inversion],
        method => Assert.Equal([value], Draws(new(Distribution.Parse(law)) { Lower = low, Upper = high, Method = method }).Distinct()));

    [Theory]
    [InlineData("Normal(0, 1)", 2, 1, "Give a -Lower that is below -Upper")]
    [InlineData("Normal(0, 1)", 1, 1, "no probability from -Lower 1 to -Upper 1")]
    [InlineData("Gamma(2, 1)", double.NegativeInfinity, 0, "no probability up to -Upper 0")]
    [InlineData("Beta(2, 1)", 1.5, double.PositiveInfinity, "no probability from -Lower 1.5 on")]
    [InlineData("Poisson(3)", 1.2, 1.8, "whole numbers from 0")]
    [InlineData("Categorical(0.5, 0, 0.5)", 1, 1, "no probability")]
    [InlineData("Normal(0, 1e300)", 0, 1e-10, "too narrow")]
    [InlineData("Poisson(3)", 1e19, double.PositiveInfinity, "64-bit")]
    public void EmptyWindowsAreRefused(string law, double low, double high, string mend) =>
        Agree.Refused(() => new VariateProblem(Distribution.Parse(law)) { Lower = low, Upper = high }.Prepare(), mend);

    [Fact]
    public void BoundsThatCutNothingChangeNoDraw()
    {
        Distribution law = Distribution.Parse("Beta(2, 3)");
        Assert.Equal(Draws(new(law)), Draws(new(law) { Lower = 0, Upper = 7 }));
    }

    private static double[] Draws(VariateProblem problem) => problem.Prepare().ToArray(new() { Count = 100, Seed = 8 });

    private static Window Find(string law, double low, double high) => Known.Single(known => (known.Law, known.Low, known.High) == (law, low, high));

    [JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
    internal sealed record Window(string Law, double Low, double High, double LogChance, LawPoint[] Points);
}
