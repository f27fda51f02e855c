using System.Globalization;
using ExactSim.Distributions;
using ExactSim.Plots;
using ExactSim.Statistics;

namespace ExactSim.Tests.Plots;

public class HistogramTests
{
    [Theory]
    [InlineData("Normal(0, 1)", false)]
    [InlineData("Normal(1e9, 1e-3)", false)]
    [InlineData("StudentT(1)", false)]
    [InlineData("Pareto(1, 0.5)", true)]
    [InlineData("Gamma(0.1, 1)", true)]
    [InlineData("Poisson(4)", false)]
    [InlineData("Poisson(604800)", false)]
    public void BinsHoldWhatTheLawGivesThem(string text, bool isLog)
    {
        const int Count = 50_000;
        var law = Distribution.Parse(text);
        Histogram histogram = Of(new SampleColumn("X", Plot.Draws(text, Count)));
        Assert.Equal(isLog, histogram.Bins.IsLog);
        Assert.True(histogram.Shares.Max() < 0.4, "One bin must not hold the picture.");
        foreach ((int bin, double share) in histogram.Shares.Index())
        {
            // Five standard deviations and five draws: a false alarm in under one run of a thousand.
            double expected = law.Cdf(histogram.Bins.Edges[bin + 1]) - law.Cdf(histogram.Bins.Edges[bin]);
            Assert.InRange(share - expected, -Reach(expected), Reach(expected));
        }

        static double Reach(double share) => (5 * Math.Sqrt(share / Count)) + (5.0 / Count);
    }

    [Fact]
    public void MassAtTheHorizonIsAnAtomAndEndsTheBins()
    {
        Histogram histogram = Of(Plot.Stopped(Plot.Sequence(1000, i => (i + 0.5) * Math.PI / 300), horizon: Math.PI));
        Assert.Equal(new Atom(Math.PI, 0.7, IsCensored: true), Assert.Single(histogram.Atoms));
        Assert.Equal(Math.PI, histogram.Bins.Edges[^1]);
        Assert.Equal(0.3, histogram.Shares.Sum(), 12);
    }

    [Fact]
    public void MassOnOneValueIsAnAtomButRoundedDataHasNone()
    {
        double[] normal = Plot.Draws("Normal(0, 1)", 20_000);
        Atom zero = Assert.Single(Of(new SampleColumn("X", Array.ConvertAll(normal, x => Math.Max(x, 0)))).Atoms);
        Assert.Equal(new Atom(0, normal.Count(x => x <= 0) / 20_000.0, IsCensored: false), zero);

        Histogram rounded = Of(new SampleColumn("X", Array.ConvertAll(normal, x => Math.Round(x, 1))));
        Assert.Empty(rounded.Atoms);
        Assert.True(rounded.Bins.ArePoints);
    }

    [Fact]
    public void EveryBinOfALatticeGetsAsManyPoints()
    {
        double[] shares = Of(new SampleColumn("X", Plot.Sequence(70_000, i => 0.6 * (i % 700)))).Shares;
        Assert.Single(shares[..^1].Distinct());
    }

    [Fact]
    public void TheTerminalsCountsAddUpAndDegradeToAscii()
    {
        var data = new PlotData([Plot.Stopped([.. Plot.Draws("StudentT(1)", 5000), .. new double[500]], horizon: 400)], new Dictionary<string, double[]>());
        string[] lines = [.. new TerminalHistogram(60, HasUnicode: false, HasColor: false).Draw(data, new PlotOptions { Title = "a\e[2Jb" })];
        Assert.All(lines, line => Assert.Matches("^[ -~]{1,60}$", line));
        Assert.Equal(5500, lines[1..].Sum(line =>
            int.Parse(line.Split('|')[0].Split(' ', StringSplitOptions.RemoveEmptyEntries)[^2], NumberStyles.AllowThousands, CultureInfo.InvariantCulture)));
        Assert.Contains(new TerminalHistogram(60, HasUnicode: true, HasColor: true).Draw(data, new PlotOptions()), line =>
            line.Contains("\e[36m█", StringComparison.Ordinal));
    }

    /// <summary>Worked by hand: 6 at risk at time 1, 5 at 2, where one is also censored, then 2 at time 4.</summary>
    [Fact]
    public void KaplanAndMeierAllowForCensoring()
    {
        var sample = Sample.Of(new SampleColumn("Time", [1, 2, 2, 3, 4, 5]) { Censored = [false, false, true, true, false, true] });
        Assert.Equal([1, 5 / 6.0, 2 / 3.0, 2 / 3.0, 1 / 3.0], KaplanMeier.At(sample, [0.5, 1, 2, 3.5, 5], 0.95).Select(point => point.Share), (a, b) =>
            Math.Abs(a - b) < 1e-12);
    }

    /// <summary>Wilson's interval for 81 of 263 is 0.2553 to 0.3662.</summary>
    [Fact]
    public void WithOneHorizonTheBandIsWilsons()
    {
        (_, double low, double high) = KaplanMeier.At(Sample.Of(Plot.Stopped(Plot.Sequence(263, i => i + 1), 200)), [182], 0.95).Single();
        Assert.Equal((0.2553, 0.3662), (Math.Round(low, 4), Math.Round(high, 4)));
    }

    private static Histogram Of(SampleColumn column) => new(Sample.Of(column), null, null, 120);
}
