using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.Tests.Validation;

public class SummaryTests
{
    [Fact]
    public void AgreesWithSciPy() => SciPyCase.Each("Summary", known =>
    {
        var found = SampleSummary.Of(known.Columns[0], [0, 0.1, 0.5, 0.975, 1], 0.9);
        double[] values =
            [found.Mean, found.Variance, found.Skewness.Value, found.Kurtosis.Value, found.ConfidenceLow, found.ConfidenceHigh, .. found.GetQuantiles()];
        Assert.All(known.Values.Zip(values), pair => SciPyCase.Near(pair.First, pair.Second, 1e-9));
    });

    [Fact]
    public void KeepsItsDigitsFarFromZero()
    {
        SampleSummary near = Of(0, 1, 1, 7), far = Of(1e12, 1e12 + 1, 1e12 + 1, 1e12 + 7);
        Assert.Equal((near.Variance, near.Skewness, near.Kurtosis), (far.Variance, far.Skewness, far.Kurtosis));
    }

    [Fact]
    public void EqualValuesHaveNoShape()
    {
        SampleSummary flat = Of([.. Enumerable.Repeat(0.1, 35)]);
        Assert.Equal((0.1, 0.1, 0.1, 0.0, null, null), (flat.Mean, flat.ConfidenceLow, flat.Median, flat.Variance, flat.Skewness, flat.Kurtosis));
        Assert.Equal(double.PositiveInfinity, Of(3).StandardError);
    }

    [Fact]
    public void RefusesWhatOverflows() => Agree.Refused(() => Of(-1e308, 1e308), "too large");

    private static SampleSummary Of(params double[] values) => SampleSummary.Of(new SampleColumn("x", values), [], 0.95);
}
