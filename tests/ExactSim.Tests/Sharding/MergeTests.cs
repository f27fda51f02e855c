using System.Globalization;
using CsCheck;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.Tests.Sharding;

public sealed class MergeTests
{
    [Fact, Trait("Speed", "Slow")]
    public void AnySplitMergesInAnyOrderAndInStages() => Property.ForAll(Gen.Select(Gen.Int[1, 299].Array[1, 12], Gen.Int), 200, trial =>
    {
        int[] cuts = [0, .. trial.Item1.Distinct().Order(), 300];
        IReadOnlyList<Estimate>[] shards = [.. cuts.Zip(cuts[1..], (from, to) => Shards.Of(1000 + from, to - from))];
        IReadOnlyList<Estimate> inOrder = EstimateMerger.Merge(shards.SelectMany(rows => rows));
        new Random(trial.Item2).Shuffle(shards);

        Shards.AssertSame(Shards.Of(1000, 300), inOrder);
        Assert.Equal(inOrder, EstimateMerger.Merge(shards.SelectMany(rows => rows)));
        Shards.AssertSame(inOrder, shards.Aggregate((sum, next) => EstimateMerger.Merge([.. sum, .. next])));
    });

    [Fact]
    public void MatchesMomentsWorkedByHand()
    {
        // The values 1, 2, 3 and then 10, 14: their mean is 6, and their squared deviations add up to 130.
        Estimate low = Shards.Of(0, 3)[0] with { Mean = 2, Variance = 1, Minimum = 1, Maximum = 3 };
        Estimate high = Shards.Of(3, 2)[0] with { Mean = 12, Variance = 8, Minimum = 10, Maximum = 14 };
        Estimate merged = Assert.Single(EstimateMerger.Merge([high, low]));
        Assert.Equal((6, 32.5, 1, 14, 5), (merged.Mean, merged.Variance, merged.Minimum, merged.Maximum, merged.Count));
        Assert.Equal(6 + (2.7764451052 * Math.Sqrt(6.5)), merged.ConfidenceHigh, 1e-9);
    }

    [Fact]
    public void GapsAreNamedAndStillGuardAgainstOverlap()
    {
        IReadOnlyList<Estimate> part = EstimateMerger.Merge([.. Shards.Of(50, 10), .. Shards.Of(0, 10), .. Shards.Of(20, 10)]);
        Assert.All(part, row => Assert.Equal((0, 30, "10..19 30..49"), (row.Skip, row.Count, row.Gaps)));
        Shards.AssertRefused("draws 50..54 would count twice", () => EstimateMerger.Merge([.. part, .. Shards.Of(45, 10)]));
    }

    [Fact]
    public void ShardsOfOtherRunsAreRefused()
    {
        Estimate first = Shards.Of(0, 10)[0], second = Shards.Of(10, 10)[0];
        (string, Estimate)[] cases =
        [
            ("overlap", first),
            ("draws 9..9 would count twice", second with { Skip = 9 }),
            ("different problems", second with { Problem = "p0" }),
            ("different problems", second with { Method = "Euler" }),
            ("the same -Seed", second with { Seed = 4 }),
            ("estimate different things", second with { Name = "final" }),
            ("not a shard", second with { Problem = null }),
            ("-Confidence", second with { Confidence = 0.9 }),
            ("damaged", second with { Variance = -1 }),
            ("damaged", second with { Mean = 1e9 }),
            ("damaged", second with { Count = 0 }),
            ("weights are missing", second with { EffectiveCount = 3 }),
            ("damaged", second with { Skip = long.MaxValue }),
            ("damaged", second with { Gaps = "40..50" }),
            ("damaged", second with { Gaps = "12-13" }),
        ];
        Assert.All(cases, trial => Shards.AssertRefused(trial.Item1, () => EstimateMerger.Merge([first, trial.Item2])));
        Shards.AssertRefused("no estimates", () => EstimateMerger.Merge(Array.Empty<Estimate>()));
    }

    [Fact]
    public void ColumnsWrittenInAnyCultureAreReadBack()
    {
        Estimate awkward = Shards.Of(123_456_789, 2)[0] with { Mean = -1.2345678901234567e-7, Minimum = -1234567.5, Seed = long.MinValue };
        Dictionary<string, object> columns = RowColumns.Of(awkward);
        Assert.All(CultureInfo.GetCultures(CultureTypes.AllCultures), culture =>
            Assert.Equal(awkward, RowColumns.Read(name => Convert.ToString(columns.GetValueOrDefault(name), culture), "Row")));
    }

    [Fact]
    public void AddedColumnsWrittenInAnyCultureAreReadBack()
    {
        Estimate row = Shards.Of(0, 2)[0];
        RowLabel[] added = [new("B", 60.0), new("Frequency", -1.25e-7), new("Cap", double.PositiveInfinity), new("Book", "007"), new("Desk", "a, b")];
        Dictionary<string, object> columns = RowColumns.Of(row).Concat(added.Select(label => KeyValuePair.Create(label.Name, label.Value))).ToDictionary();
        Assert.All(CultureInfo.GetCultures(CultureTypes.AllCultures), culture =>
        {
            string Cell(string name) => Convert.ToString(columns.GetValueOrDefault(name), culture);

            // A culture's own word for infinity, such as INF, could as well be a user's text, and stays so.
            string infinity = culture.NumberFormat.PositiveInfinitySymbol;
            IEnumerable<RowLabel> expected = added.Select(label => label.Name == "Cap" && infinity is not ("∞" or "Infinity") ? new("Cap", infinity) : label);
            Assert.Equal(expected, RowColumns.Added(RowColumns.Read(Cell, "Row"), columns.Keys, Cell));
        });
    }

    [Fact]
    public void AnyCellIsReadOrRefused()
    {
        Dictionary<string, object> columns = RowColumns.Of(Shards.Of(0, 10)[0]);
        Gen<string> piece = Property.Pick("", "-", "1", "9223372036854775807", ",", ".", "..", "e", "400", "NaN", "∞", " ", "True");
        Gen<string> cell = piece.Array[0, 4].Select(parts => string.Concat(parts));
        Property.ForAll(Gen.Select(Property.Pick([.. columns.Keys]), cell), 3000, change =>
        {
            Exception failure = Record.Exception(() =>
            {
                var row = (Estimate)RowColumns.Read(name => name == change.Item1 ? change.Item2 : columns.GetValueOrDefault(name), "Row");
                Assert.DoesNotContain(double.NaN, RowColumns.Of(EstimateMerger.Merge([row])[0]).Values.OfType<double>());
            });
            Assert.True(failure is null or ExactSimException, failure?.ToString());
        });
    }
}
