using CsCheck;
using ExactSim.Statistics;

namespace ExactSim.Tests.Statistics;

public class CorrelationTests
{
    [Theory]
    [InlineData(CorrelationMethod.Pearson)]
    [InlineData(CorrelationMethod.Spearman)]
    [InlineData(CorrelationMethod.Kendall)]
    public void AgreesWithSciPy(CorrelationMethod method) => SciPyCase.Each("Correlation", known =>
    {
        PairCorrelation found = Measure(method, known.X, known.Y);
        SciPyCase.Near(known.Values[(int)method], found.Correlation, 1e-12);
        SciPyCase.Near(known.PValues[(int)method], found.PValue, 1e-10);
    });

    [Fact]
    public void KendallsScoreIsTheSumOverAllPairs() => Property.ForAll(Gen.Select(Gen.Int[-3, 3], Gen.Int[0, 20]).Array[2, 60], 300, rows =>
    {
        int score = rows.SelectMany(a => rows.Select(b => Math.Sign(a.Item1 - b.Item1) * Math.Sign(a.Item2 - b.Item2))).Sum() / 2;
        Assert.Equal(score, KendallTau.Of(Ranks.Of([.. rows.Select(row => (double)row.Item1)]), Ranks.Of([.. rows.Select(row => (double)row.Item2)])).Score);
    });

    [Fact]
    public void RanksOrderValuesThatDifferInTheirLastBits() => Property.ForAll(
        Gen.Select(Property.Pick(0, 1e-300, 1, -1, 1e9, -1e9), Gen.Int[-9, 9], (size, steps) => size * (1 + (steps * 1e-15))).Array[1, 80], 200, values =>
        {
            var ranks = Ranks.Of(values);
            Assert.Equal(values.Order().Distinct(), ranks.Distinct);
            Assert.Equal(values, ranks.Distinct.Take(ranks.Levels));
        });

    [Fact]
    public void CountsMorePairsThan32BitsHold()
    {
        double[] rising = [.. Enumerable.Range(0, 200_000).Select(i => (double)i)];
        Assert.Equal(-1, Measure(CorrelationMethod.Kendall, rising, [.. rising.Reverse()]).Correlation);
        Assert.Equal(
            Math.Sqrt(1e10 / (1e5 * 199_999)), Measure(CorrelationMethod.Kendall, rising, [.. rising.Select(x => Math.Floor(x / 1e5))]).Correlation, 1e-14);
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e308)]
    public void DoesNotDependOnTheScale(double scale) =>
        Assert.Equal(0.5, Measure(CorrelationMethod.Pearson, [-scale, 0, scale], [1, 3, 2]).Correlation, 1e-15);

    [Fact]
    public void NegativeZeroTiesWithZero() => Assert.Equal(0, Measure(CorrelationMethod.Kendall, [0.0, -0.0, 1], [1, 3, 2]).Correlation);

    [Fact]
    public void RefusesWhatHasNoCorrelation()
    {
        Agree.Refused(() => Measure(CorrelationMethod.Spearman, [1, 2], [3, 3]), "'y' is constant");
        Agree.Refused(() => Measure(CorrelationMethod.Pearson, [1], [3]), "two or more rows");
    }

    private static PairCorrelation Measure(CorrelationMethod method, double[] x, double[] y) =>
        Correlation.Measure([new("x", x), new("y", y)], method, default).Single();
}
