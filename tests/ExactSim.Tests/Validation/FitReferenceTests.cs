using ExactSim.Distributions;
using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.Tests.Validation;

/// <summary>Statistics and p-values against SciPy, enumeration and published tables.</summary>
public class FitReferenceTests
{
    [Theory]
    [InlineData("OneSample", FitMethod.KolmogorovSmirnov)]
    [InlineData("TwoSample", FitMethod.KolmogorovSmirnov)]
    [InlineData("ChiSquare", FitMethod.ChiSquare)]
    public void AgreesWithSciPy(string kind, FitMethod method) => SciPyCase.Each(kind, known =>
    {
        FitResult found = Run(method, known, known.Name);
        SciPyCase.Near(known.Values[0], found.Statistic, 1e-12);
        SciPyCase.Near(known.PValues[0], found.PValue, 1e-8);
    });

    // Beyond 140 values SciPy's own law is an expansion, good to about five digits.
    [Fact]
    public void KolmogorovsLawAgreesWithSciPyAtEverySize() => SciPyCase.Each("Kolmogorov", known => Assert.All(
        known.X.Zip(known.Y, known.PValues), row =>
            SciPyCase.Near(row.Third, KolmogorovSmirnov.PValue((int)row.First, row.Second, new Gaps([]), default).Value, row.First <= 140 ? 1e-9 : 2e-4)));

    [Fact]
    public void AndersonDarlingAgreesWithSciPysSimulation() => SciPyCase.Each("AndersonDarling", known =>
    {
        FitResult found = Run(FitMethod.AndersonDarling, known, "Normal(0, 1)");
        SciPyCase.Near(known.Values[0], found.Statistic, 1e-10);
        Agree.Share(found.PValue, (long)(known.PValues[0] * 200_000), 200_000);
    });

    [Fact]
    public void TwoSampleAndersonDarlingAgreesWithSciPysTable() =>
        SciPyCase.Each("TwoSampleAndersonDarling", known => SciPyCase.Near(known.PValues[0], Run(FitMethod.AndersonDarling, known, null).PValue, 0.1));

    // One point gives a chi-squared law with one degree of freedom.
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1)]
    [InlineData(300)]
    public void TheBridgeAtOnePointIsNormal(double value) =>
        SciPyCase.Near(MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(value / 2)), new BridgeSquares([(0.3, 0.5)]).Tail(value / 2), 1e-9);

    [Theory]
    [InlineData(4)]
    [InlineData(7)]
    public void KolmogorovSmirnovIsExactForEverySampleOfADiscreteLaw(int size)
    {
        double[] chances = [0.2, 0.5, 0.3];
        var law = Hypothesis.Of(Distribution.Parse("Categorical(0.2, 0.5, 0.3)"));
        var outcomes = (from zeros in Enumerable.Range(0, size + 1)
                        from ones in Enumerable.Range(0, size - zeros + 1)
                        let counts = new[] { zeros, ones, size - zeros - ones }
                        select (
                            Chance: new MathNet.Numerics.Distributions.Multinomial(chances, size).Probability(counts),
                            Result: new FitTest { Method = FitMethod.KolmogorovSmirnov }.Run(
                                new SampleColumn("x", [.. counts.SelectMany((count, value) => Enumerable.Repeat((double)value, count))]), law))).ToArray();
        Assert.All(outcomes, one =>
            Assert.Equal(outcomes.Where(other => other.Result.Statistic > one.Result.Statistic - 1e-12).Sum(other => other.Chance), one.Result.PValue, 1e-12));
    }

    private static FitResult Run(FitMethod method, SciPyCase known, string law) => known.Y is null
        ? new FitTest { Method = method }.Run(known.Columns[0], Hypothesis.Of(Distribution.Parse(law)))
        : new FitTest { Method = method }.Run(known.Columns[0], known.Columns[1]);
}
