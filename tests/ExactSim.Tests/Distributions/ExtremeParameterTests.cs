using ExactSim.Distributions;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Tests.Distributions;

/// <summary>At the corners of every law's range, draws and functions must stay defined and agree with each other.</summary>
public class ExtremeParameterTests
{
    private static readonly Dictionary<char, string[]> Corners = new()
    {
        ['s'] = ["1e-100", "1e-8", "1", "1e8", "1e100"],
        ['z'] = ["0", "1e-100", "0.5", "1e9", "1e18", "1e100"],
        ['c'] = ["1e-300", "1e-9", "1", "1e9", "1e18"],
        ['n'] = ["1", "1e9", "1e18"],
        ['p'] = ["1e-300", "1e-17", "0.5", "1 - 1e-16"],
        ['g'] = ["1e-16", "1e-5", "0.5", "1 - 1e-16"],
        ['r'] = ["1e-100", "1e-3", "0.999", "1.001", "99"],
        ['w'] = ["1e-300", "1", "1e300"],
        ['x'] = ["-700", "0", "1e300"],
    };

    // Each letter stands for the corners of one kind of parameter.
    [Theory, Trait("Speed", "Slow")]
    [InlineData("Normal", "xw")]
    [InlineData("LogNormal", "xw")]
    [InlineData("Exponential", "w")]
    [InlineData("Laplace", "xw")]
    [InlineData("DoubleExponential", "pww")]
    [InlineData("Gamma", "sw")]
    [InlineData("Beta", "ss")]
    [InlineData("NoncentralChiSquared", "zc")]
    [InlineData("StudentT", "s")]
    [InlineData("F", "ss")]
    [InlineData("InverseGaussian", "ss")]
    [InlineData("Weibull", "sw")]
    [InlineData("Pareto", "ws")]
    [InlineData("Cauchy", "xw")]
    [InlineData("Logistic", "xw")]
    [InlineData("Gumbel", "xw")]
    [InlineData("Geometric", "g")]
    [InlineData("NegativeBinomial", "rg")]
    [InlineData("Bernoulli", "p")]
    [InlineData("Binomial", "np")]
    [InlineData("ShiftedPoisson", "zc")]
    public void CornersAreSound(string name, string kinds) => Assert.All(
        kinds.Skip(1).Aggregate(Corners[kinds[0]].AsEnumerable(), (heads, kind) => heads.SelectMany(head => Corners[kind].Select(last => $"{head}, {last}"))),
        arguments => Check(Distribution.Parse($"{name}({arguments})")));

    private static void Check(Distribution law)
    {
        const int Count = 2000;
        Assert.True(law is StudentT or Cauchy || (!double.IsNaN(law.Mean) && law.Variance >= 0), $"mean {law.Mean}, variance {law.Variance}");
        RandomStream random = new StreamFamily(13)[0];
        Truncation whole = law.Within(double.NegativeInfinity, double.PositiveInfinity)!;
        double[][] samples =
        [
            law.Prepare().ToArray(new() { Count = Count, Seed = 13, ThrottleLimit = 1 }),
            [.. Enumerable.Range(0, Count).Select(_ => law.Draw(ref random))],
            [.. Enumerable.Range(0, Count).Select(_ => whole.Draw(ref random))],
        ];
        Assert.DoesNotContain(double.NaN, samples.SelectMany(draws => draws));
        foreach (double p in (double[])[0.1, 0.5, 0.9])
        {
            // Many of these laws are narrower than the spacing of doubles, or lie beyond them, so a quantile is given a little room.
            double quantile = law.Quantile(p);
            double room = double.IsFinite(quantile) ? (1e-12 * Math.Abs(quantile)) + 1e-320 : 0;
            double margin = 5.5 * Math.Sqrt(Count * p * (1 - p));
            Assert.All(samples, draws => Assert.True(
                draws.Count(x => x < quantile - room) < (Count * p) + margin
                    && draws.Count(x => x <= quantile + room) > (Count * p) - margin, $"quantile {p} is {quantile}"));
            Assert.InRange(whole.Quantile(Tails.FromLower(p - 0.025)), double.NegativeInfinity, quantile + room);
            Assert.InRange(whole.Quantile(Tails.FromLower(p + 0.025)), quantile - room, double.PositiveInfinity);
        }

        Assert.Equal(0, whole.LogChance, 1e-6);
        FunctionTests.AssertDefinedAndMonotone(law);
        CheckWindows(law);
    }

    private static void CheckWindows(Distribution law)
    {
        RandomStream random = new StreamFamily(14)[0];
        double[] ends = [double.NegativeInfinity, -1e300, -1, 0, 1e-4, 0.5, law is Beta ? 1 - 1e-15 : 0.99, 1, 1e18, 1e300, double.PositiveInfinity];
        foreach ((double low, double high) in ends.SelectMany(low => ends.Select(high => (low, high))))
        {
            if ((low <= 1e18 || law is not DiscreteDistribution) && law.Within(low, high) is { } cut)
            {
                Assert.All(Enumerable.Range(0, 5), _ => Assert.InRange(cut.Draw(ref random), low, high));
            }
        }
    }
}
