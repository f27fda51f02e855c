using ExactSim.Benchmarks;
using ExactSim.Resampling;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Tests.Resampling;

public class BootstrapTests
{
    private static readonly RunOptions Options = new() { Count = 15_000, Seed = 1 };

    [Fact]
    public void AgreesWithSciPy() => SciPyCase.Each("Bootstrap", known => Compare(Of(known.Name, known.Columns), known));

    // X and Y are the two samples. Their rows are mixed, so that the groups must be found by their labels.
    [Fact]
    public void GroupsAgreeWithSciPy() => Assert.All(Reference.Load<SciPyCase>("groups.json"), known =>
    {
        (string Label, double Value)[] rows = [.. known.X.Select(x => ("x", x)).Concat(known.Y.Select(y => ("y", y))).OrderBy(row => row.Item2)];
        var groups = new RowGroups([.. rows.Select(row => row.Label)], ["X", "Y"]);
        RowStatistic whole = RowStatistic.BuiltIn(known.Name, [new("v", [.. rows.Select(row => row.Value)])], null).Single();
        RowStatistic[] statistics = [known.Kind == "Difference" ? groups.Difference(whole) : whole];
        Compare(new Bootstrap(groups, statistics), known);
        Assert.Equal(known.Values[^1], Bootstrap.Acceleration(new Resampler(groups.Rows, statistics).Jackknife(Options)[0]), 1e-12);
    });

    // The mean of n standard exponentials has the variance 1 / n and the third moment 2 / n². The small group's must not drown in the parts of the large.
    [Fact]
    public void TheJackknifeOfLargeGroupsWeighsEachByItsVariance()
    {
        const int Small = 2000, Large = 20_000;
        static IEnumerable<double> Exponentials(int count, double scale) => Enumerable.Range(0, count).Select(i => -scale * Math.Log((i + 0.5) / count));
        var groups = new RowGroups([.. Enumerable.Repeat("a", Small), .. Enumerable.Repeat("b", Large)]);
        RowStatistic mean = RowStatistic.BuiltIn("Mean", [new("v", [.. Exponentials(Small, 1), .. Exponentials(Large, 2)])], null).Single();
        double expected = ((2.0 / Small / Small) - (16.0 / Large / Large)) / Math.Pow((1.0 / Small) + (4.0 / Large), 1.5) / 6;
        SciPyCase.Near(expected, Bootstrap.Acceleration(new Resampler(groups.Rows, [groups.Difference(mean)]).Jackknife(Options)[0]), 0.1);
    }

    [Fact]
    public void LabelsThatReadTheSameAreOneGroup() =>
        Assert.Equal([[0, 2], [1, 3]], new RowGroups(["Caf\u00E9", "Tea", "CAFE\u0301", "\uFF34ea"]).Rows);

    [Fact]
    public void GroupsThatCannotServeAreRefused()
    {
        string[] labels = ["a", "b", "A", "b", "c", "c"];
        var any = new RowStatistic("Any", _ => 0);
        Agree.Refused(() => new RowGroups(labels).Difference(any), "there are 3: 'a', 'b', 'c'", "-Group");
        Agree.Refused(() => new RowGroups(labels, ["a"]).Difference(any), "there is 1");
        Agree.Refused(() => _ = new RowGroups([.. labels, "d"]), "'d'", "one row");
        Agree.Refused(() => _ = new RowGroups(labels, ["a", "e"]), "'e' is the label of no row");
        Agree.Refused(() => _ = new RowGroups(labels, ["a", "A"]), "twice");
    }

    // An end is a quantile of replicates, so it is compared by its level among ours, whose error is binomial on both sides.
    private static void Compare(Bootstrap bootstrap, SciPyCase known)
    {
        double[] replicates = bootstrap.Replicates(Options)[0];
        foreach (BootstrapMethod method in Enum.GetValues<BootstrapMethod>())
        {
            BootstrapEstimate found = bootstrap.Estimate(method, Options)[0];
            SciPyCase.Near(known.Values[0], found.Mean, 1e-12);
            SciPyCase.Near(known.Values[1], found.StandardError, 0.025);
            foreach ((double ours, double theirs) in new[] { found.ConfidenceLow, found.ConfidenceHigh }.Zip(known.Values.Skip(2 + (2 * (int)method))))
            {
                double Level(double end) => method == BootstrapMethod.Basic ? (2 * found.Mean) - end : end;
                (double low, double high) = (Math.Min(Level(ours), Level(theirs)) + 1e-12, Math.Max(Level(ours), Level(theirs)) - 1e-12);
                double share = replicates.Count(value => value < low) / 15e3, between = replicates.Count(value => value > low && value < high) / 15e3;

                // BCa's level also carries twice the error of its bias correction.
                Assert.InRange(between, 0, (method == BootstrapMethod.Bca ? 7 : 5) * Math.Sqrt(share * (1 - share) / 15e3));
            }
        }
    }

    [Theory]
    [InlineData("Mean", 0.1)]
    [InlineData("Median", 0.1)]
    [InlineData("Variance", 0)]
    public void EqualValuesGiveThatValueAtBothEnds(string statistic, double expected) => Assert.All(Enum.GetValues<BootstrapMethod>(), method =>
    {
        BootstrapEstimate found = Of(statistic, new SampleColumn("x", [.. Enumerable.Repeat(0.1, 35)])).Estimate(method, Options with { Count = 500 })[0];
        Assert.Equal((expected, expected, expected, 0, 0), (found.Mean, found.ConfidenceLow, found.ConfidenceHigh, found.StandardError, found.Bias));
    });

    [Fact]
    public void DrawsEveryRowEvenly()
    {
        double[] means = Of("Mean", new SampleColumn("x", [0, 0, 1])).Replicates(Options)[0];
        Fit.EachValue(k => MathNet.Numerics.Distributions.Binomial.PMF(1.0 / 3, 3, (int)k), [.. means.Select(mean => (long)Math.Round(3 * mean))]);
    }

    [Fact]
    public void ReplicatesDependOnTheSeedAndTheirNumberAlone()
    {
        Bootstrap bootstrap = Of("Median", new SampleColumn("x", [.. Enumerable.Range(0, 21).Select(i => Math.Sqrt(i))]));
        double[] whole = bootstrap.Replicates(Options with { Count = 1000, ThrottleLimit = 1 })[0];
        Assert.Equal(whole[400..], bootstrap.Replicates(Options with { Skip = 400, Count = 600, ThrottleLimit = 8 })[0]);
    }

    // For the mean, the jackknife's skewness is minus the data's, and a group of g values has 1 / √g of it.
    [Fact]
    public void TheGroupedJackknifeSeesTheSkewnessOfSortedData()
    {
        const int Size = 2 * Resampler.MostParts;
        var sorted = new SampleColumn("x", [.. Enumerable.Range(0, Size).Select(i => -Math.Log((i + 0.5) / Size))]);
        double[] jackknife = new Resampler([[.. Enumerable.Range(0, Size)]], [.. RowStatistic.BuiltIn("Mean", [sorted], null)]).Jackknife(Options)[0][0];
        Assert.Equal(-2 / Math.Sqrt(2), Samples.Shape(jackknife).Value.Skewness, 0.15);
    }

    [Fact]
    public void RefusesWhatIsUndefined()
    {
        Agree.Refused(() => Of("Kendall", new("x", [1, 2, 3]), new("y", [1, 3, 2])).Estimate(BootstrapMethod.Percentile, Options), "resample", "constant");
        Agree.Refused(() => Of("Skewness", new SampleColumn("x", [1, 1])).Estimate(BootstrapMethod.Bca, Options), "on the data");
        Agree.Refused(() => Of("Mean", new SampleColumn("x", [1])), "two or more rows");
        Agree.Refused(() => Of("Mean", new SampleColumn("x", [1, 2])).Replicates(Options with { Count = 1L << 40 }), "-Count");
        var distinct = new Bootstrap(30, [new RowStatistic("Distinct", rows => rows.ToArray().Distinct().Count())]);
        Agree.Refused(() => distinct.Estimate(BootstrapMethod.Bca, Options with { Count = 100 }), "below", "Percentile");
    }

    private static Bootstrap Of(string statistic, params SampleColumn[] columns) =>
        new(columns[0].Values.Length, [.. RowStatistic.BuiltIn(statistic, columns, null)]);
}
