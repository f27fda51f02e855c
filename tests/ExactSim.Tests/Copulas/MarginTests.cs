using ExactSim.Copulas;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Statistics;

namespace ExactSim.Tests.Copulas;

public class MarginTests
{
    private static readonly double[] Chances = [0.5, 0.4999, 0.31, 0.25, 3e-9, 1e-40];

    [Theory]
    [InlineData("Normal(1, 2)")]
    [InlineData("Gamma(0.05, 1)")]
    [InlineData("Beta(0.5, 30)")]
    [InlineData("StudentT(1.5)")]
    [InlineData("Pareto(1, 0.5)")]
    [InlineData("DoubleExponential(0.3, 10, 1)")]
    [InlineData("NoncentralChiSquared(0, 3)")]
    [InlineData("Poisson(4)")]
    [InlineData("Binomial(1e7, 0.3)")]
    [InlineData("Categorical(0.25, 0, 0.55, 0.2)")]
    public void TheTablesGiveTheLawsOwnQuantiles(string text)
    {
        var law = Distribution.Parse(text);
        Margin margin = Margin.Of(law);
        Assert.All(Chances, p =>
        {
            Assert.Equal(law.Quantile(p), margin.Quantile(Tails.FromLower(p)), 1e-12 * Math.Max(Math.Abs(law.Quantile(p)), p > 0.1 ? 1e-2 : 0));
            Assert.Equal(law.UpperQuantile(p), margin.Quantile(Tails.FromUpper(p)), 1e-12 * Math.Max(Math.Abs(law.UpperQuantile(p)), p > 0.1 ? 1e-2 : 0));
        });
    }

    [Fact]
    public void AnEmpiricalMarginGivesEachValueItsShare()
    {
        Margin margin = Margin.Empirical(new SampleColumn("x", [7, 1, 7, 3]));
        Assert.Equal([1, 1, 3, 7, 7], Array.ConvertAll([0, 0.24, 0.26, 0.51, 1], p => margin.Quantile(Tails.FromLower(p))));
    }
}
