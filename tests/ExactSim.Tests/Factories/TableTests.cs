using ExactSim.Factories;
using static System.Math;

namespace ExactSim.Tests.Factories;

/// <summary>Each basic factory at a million draws: its probability and its mean flips against closed forms.</summary>
public class TableTests
{
    private const int Million = 1_000_000;

    private static readonly double[] Chances = [0.01, 0.4, 0.99];

    private static readonly Dictionary<string, Row> Table = new()
    {
        ["exp(-p)"] = new("Exponential", p => Exp(-p), p => (1 - Exp(-p)) / p),
        ["1 - exp(-3*(1 - p))"] = new("Exponential", p => 1 - Exp(-3 * (1 - p)), p => (1 - Exp(-3 * (1 - p))) / (1 - p)),
        ["exp(-17*p)"] = new("Exponential", p => Exp(-17 * p), p => (1 - Exp(-17 * p)) / p),
        ["exp(-p/2)"] = new("AlternatingSeries", p => Exp(-p / 2), p => Exp(p / 2), FactoryMethod.AlternatingSeries),
        ["3*p/(1 + 3*p)"] = new("Logistic", p => 3 * p / (1 + (3 * p)), p => 3 / (1 + (3 * p))),
        ["p^0.4"] = new("Power", p => Pow(p, 0.4), p => Pow(p, -0.6)),
        ["p^2.5"] = new("Power", p => Pow(p, 2.5), p => 1 + p + Pow(p, 1.5)),
        ["3*p*(1 - p)"] = new("Polynomial", p => 3 * p * (1 - p), _ => 3),
        ["0.2 + p^2/2"] = new("Polynomial", p => 0.2 + (p * p / 2), _ => 2, FactoryMethod.Polynomial),
        ["1/(2 - p)"] = new("Series", p => 1 / (2 - p), p => 1 / (2 - p), FactoryMethod.Series),
        ["p^2/(p^2 + (1 - p)^2)"] = new("Rational", p => p * p / ((p * p) + Pow(1 - p, 2)), p => 2 / ((p * p) + Pow(1 - p, 2))),
        ["1/2"] = new("VonNeumann", _ => 0.5, p => 1 / (p * (1 - p))),
    };

    public static TheoryData<string> Formulas => [.. Table.Keys];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Formulas))]
    public void FactoryHasItsProbabilityAndItsCost(string formula)
    {
        Row row = Table[formula];
        foreach (double p in Chances)
        {
            ExactSim.Statistics.Estimate flips = Draws.Of(formula, p, row.Forced).Give(row.Value(p), Million);
            Assert.Equal(row.Method, flips.Method);
            flips.Averages(row.Flips(p));
        }
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(0.01)]
    [InlineData(0.25)]
    [InlineData(0.4)]
    public void HuberDoublesInAtMostThirtyFlips(double p) => Assert.InRange(Draws.Of("2*p", p, epsilon: 0.2).Give(2 * p, Million).Mean, 1, 30);

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.4)]
    [InlineData(0.99)]
    public void CorrectedEnvelopesTakeThirtyFourFlips(double p) =>
        Assert.InRange(Draws.Of("0.5 + 0.4*sin(6*p)", p).Give(0.5 + (0.4 * Sin(6 * p)), Million).Mean, 33.7, 34.6);

    [Theory]
    [InlineData(0.01, 100_000)]
    [InlineData(0.15, 100_000)]
    [InlineData(0.35, 3000)]
    [InlineData(0.99, 1000)]
    public void NacuPeresStartsAt65536Flips(double p, int count) =>
        Assert.Equal(65536, Draws.Of("min(2*p, 0.8)", p, FactoryMethod.NacuPeres).Give(Min(2 * p, 0.8), count).Minimum);

    [Fact]
    public void NacuPeresKeepsTheSamePromiseAsHuber() => Assert.Equal(65536, Draws.Of("p + p", 0.1, FactoryMethod.NacuPeres, 0.2).Give(0.2, 10_000).Minimum);

    [Theory]
    [InlineData(0.01, 0.99)]
    [InlineData(0.3, 0.6)]
    [InlineData(0.99, 0.01)]
    public void TwoCoinsGiveTheirWeightedShare(double first, double second)
    {
        double total = (2 * first) + (5 * second);
        new TwoCoinProblem(Coin.Simulated(second), 2, 5) { Coin = Coin.Simulated(first) }.Give(2 * first / total, Million).Averages(7 / total);
    }

    [Fact]
    public void AlternatingSeriesHasTheTailOfProposition34()
    {
        var problem = new SeriesProblem("0.9/(n + 1)") { Coin = Coin.Simulated(0.8) };
        problem.Give(0.9 * Log(1.8) / 0.8, Million).Averages(-0.9 * Log(0.2) / 0.8);
        problem.Outlasts(200_000, n => 0.9 / (n + 1) * Pow(0.8, n), 0, 1, 2, 3, 8, 20);
    }

    // K = M3/20 + M4/40 = 0.4 (6³/20 + 6⁴/40).
    [Fact]
    public void CorrectedEnvelopesHaveTheTailOfTheorem25() => Draws.Of("0.5 + 0.4*sin(6*p)", 0.3).Outlasts(300_000, n => 2 * 17.28 / n / n, 32, 64, 128, 512);

    // At p = 0.6 the hinge is linear wherever k/n has any weight, and the exponential term is below 1e-500.
    [Fact]
    public void NacuPeresHasTheTailOfTheorem25() =>
        Draws.Of("min(2*p, 0.8)", 0.6, FactoryMethod.NacuPeres).Outlasts(3000, n => (2 + Sqrt(2)) / 0.1 * 0.4 * Sqrt(2.0 / n), 1 << 16, 1 << 18, 1 << 22);

    private sealed record Row(string Method, Func<double, double> Value, Func<double, double> Flips, FactoryMethod Forced = FactoryMethod.Auto);
}
