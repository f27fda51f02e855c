using ExactSim.Benchmarks;
using ExactSim.Distributions;
using ExactSim.Randomness;
using ExactSim.Sampling;
using Peer = MathNet.Numerics.Distributions;

namespace ExactSim.Tests.Distributions;

/// <summary>Every law, by every path and method, against the values from mpmath.</summary>
public class FitTests
{
    private const int Count = 500_000;

    public static TheoryData<string, string> Rows
    {
        get
        {
            TheoryData<string, string> rows = [];
            foreach (string law in LawCase.All.Select(known => known.Law))
            {
                string[] own = law.Split('(')[0] switch
                {
                    "Poisson" => [nameof(PoissonVariate)],
                    "Binomial" => [nameof(Multinomial)],
                    "ShiftedPoisson" =>
                        [.. Enum.GetValues<ShiftedPoissonMethod>().Where(method => Affordable(law, method) >= 2000).Select(method => method.ToString())],
                    _ => [],
                };
                Array.ForEach(["Scalar", "Bulk", .. own], path => rows.Add(law, path));
            }

            return rows;
        }
    }

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Rows))]
    public void DrawsFollowTheLaw(string law, string path) => Fit.Holds(LawCase.Named(law), Draw(law, path));

    [Fact]
    public void TheHarnessSeesASmallErrorAndAClippedTail()
    {
        LawCase normal = LawCase.Named("Normal(0, 1)");
        Assert.True(Fit.WorstScore(normal, Draw("Normal(0, 1.01)", "Bulk")) > Fit.Limit);
        Assert.True(Fit.WorstScore(normal, Draw(normal.Law, "Bulk", 4_000_000).Select(x => Math.Min(x, 4.1))) > Fit.Limit);
        Assert.True(Fit.WorstScore(LawCase.Named("ShiftedPoisson(1, 10)"), Draw("Poisson(9.05)", "Bulk")) > Fit.Limit);
    }

    // The rates give cells of width 1, 4 and 32, whose insides the reference points cannot see.
    [Theory]
    [InlineData(40)]
    [InlineData(5000.5)]
    [InlineData(604800)]
    public void TablesGiveEachValueItsProbability(double rate) =>
        Fit.EachValue(k => Peer.Poisson.PMF(rate, (int)k), new ShiftedPoisson(0, rate).PrepareWhole().ToArray(Options(20 * Count)));

    [Theory]
    [InlineData("Poisson(1e+18)", "Bulk")]
    [InlineData("Poisson(1e+18)", nameof(PoissonVariate))]
    [InlineData("Binomial(1e+18, 0.3)", "Bulk")]
    [InlineData("Binomial(1e+18, 0.3)", nameof(Multinomial))]
    public void HugeCountsKeepTheirLastDigits(string law, string path) =>
        Fit.EachValue(k => k < 256 ? 1.0 / 256 : 0, [.. DrawWhole(law, path, 100_000).Select(count => count % 256)]);

    [Fact]
    public void TransformedHatsCoverTheirLawsAndSqueezesStayUnder()
    {
        for (double mean = Math.Min(PoissonVariate.RejectionFrom, BinomialVariate.RejectionFrom); mean < 1e5; mean *= mean < 100 ? 1.004 : 1.2)
        {
            CheckHat(PoissonVariate.Hat(mean), mean, k => Peer.Poisson.PMF(mean, k));
            int n = (int)Math.Ceiling(mean * (2 + (mean * 1000 % 7)));
            double p = mean / n, top = Peer.Binomial.PMF(p, n, (int)((n + 1) * p));
            CheckHat(BinomialVariate.Hat(n, p), mean, k => Peer.Binomial.PMF(p, n, k) / top);
        }
    }

    private static void CheckHat(TransformedHat hat, double mean, Func<int, double> height)
    {
        for (double u = -0.499; u < 0.5; u += 0.001)
        {
            double count = Math.Floor(mean + hat.Offset(u)), chance = count < 0 ? 0 : height((int)count) / hat.Height(u);
            Assert.True(chance <= 1 && !hat.IsSure(u, chance), $"mean {mean}, u {u}");
        }
    }

    private static RunOptions Options(int count) => new() { Count = count, Seed = 3 };

    private static double[] Arguments(string law) =>
        [.. law.Split('(', ',', ')')[1..^1].Select(text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture))];

    /// <summary>The draws that a method makes in a few million iterations.</summary>
    private static int Affordable(string law, ShiftedPoissonMethod method) =>
        method == ShiftedPoissonMethod.Auto
            ? Count
            : (int)Math.Min(Count, 4e6 * Math.Exp(-KangSampler.LogIterations((ShiftedPoisson)Distribution.Parse(law), method)));

    private static IEnumerable<T> OneByOne<T>(int count, Func<RandomStream, T> draw)
    {
        var streams = new StreamFamily(4);
        return Enumerable.Range(0, count).Select(i => draw(streams[i]));
    }

    private static IEnumerable<double> Draw(string text, string path, int count = Count)
    {
        Distribution law = Distribution.Parse(text);
        return path switch
        {
            "Scalar" => OneByOne(count, random => law.Draw(ref random)),
            "Bulk" => law.Prepare().ToArray(Options(count)),
            _ => DrawWhole(text, path, count).Select(whole => (double)whole),
        };
    }

    private static IEnumerable<long> DrawWhole(string law, string path, int count)
    {
        double[] a = Arguments(law);
        return path switch
        {
            "Bulk" => ((DiscreteDistribution)Distribution.Parse(law)).PrepareWhole().ToArray(Options(count)),
            nameof(PoissonVariate) => OneByOne(count, random => PoissonVariate.Draw(a[0], ref random)),
            nameof(Multinomial) => Multinomial.Prepare((long)a[0], [a[1], 1 - a[1]]).ToArray(Options(count)).Where((_, i) => i % 2 == 0),
            _ => ByMethod(Enum.Parse<ShiftedPoissonMethod>(path)),
        };

        long[] ByMethod(ShiftedPoissonMethod method) =>
            new ShiftedPoissonProblem(a[0], a[1]) { Method = method }.Prepare().ToArray(Options(Affordable(law, method)));
    }
}
