using ExactSim.Benchmarks;
using ExactSim.Distributions;

namespace ExactSim.Tests.Distributions;

/// <summary>Moments, densities, tails and quantiles against the values from mpmath.</summary>
public class FunctionTests
{
    private const double Tolerance = 1e-11;

    public static TheoryData<string> Laws => [.. LawCase.All.Select(known => known.Law)];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Laws))]
    public void FunctionsAreRightInTheFarTails(string text)
    {
        (LawCase known, Distribution law) = (LawCase.Named(text), Distribution.Parse(text));
        Close(known.Mean, law.Mean, "mean");
        Close(known.Variance, law.Variance, "variance");
        foreach (LawPoint point in known.Points)
        {
            Close(point.LogDensity, law.LogDensity(point.X), $"log density at {point.X}", Tolerance + (1e-14 * Math.Abs(point.LogDensity)));
            Close(point.Cdf, law.Cdf(point.X), $"cdf at {point.X}");
            Close(point.Survival, law.Survival(point.X), $"survival at {point.X}");
            double tail = Math.Min(point.Cdf, point.Survival);

            // Where a tail is level to rounding while x changes many times over, a double cannot say which x is meant.
            bool isLevel = law is not DiscreteDistribution && point.X != 0 && Math.Exp(point.LogDensity) * Math.Abs(point.X) < 1e-16 * tail;
            if (tail > 1e-300 && !isLevel)
            {
                // A whole number is the quantile of all its step; aim at the middle. Elsewhere allow what the tail's own tolerance moves the point by.
                (double half, double slack) = law is DiscreteDistribution
                    ? (Math.Exp(point.LogDensity) / 2, 0.0)
                    : (0.0, Tolerance * Math.Exp(Math.Log(tail) - point.LogDensity));
                double quantile = point.Cdf < 0.5 ? law.Quantile(point.Cdf - half) : law.UpperQuantile(point.Survival + half);
                Close(point.X, quantile, "quantile", slack + (half > 0 ? 0 : 1e-15 * Math.Abs(point.X)));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void FunctionsAreDefinedAndMonotoneEverywhere(string text) => AssertDefinedAndMonotone(Distribution.Parse(text));

    internal static void AssertDefinedAndMonotone(Distribution law)
    {
        double[] sizes = [double.Epsilon, 1e-300, 1e-100, 1e-17, 0.5, 1, 2, 1e3, 1e17, 1e30, 1e100, 1e300, double.MaxValue, double.PositiveInfinity];
        double before = 0;
        foreach (double x in sizes.SelectMany(size => new[] { size, -size }).Append(0).Order())
        {
            double cdf = law.Cdf(x);
            Assert.True(
                cdf >= before * (1 - Tolerance) && Math.Abs(cdf + law.Survival(x) - 1) < 1e-15 && law.Density(x) >= 0,
                $"at {x}: {cdf} after {before}, density {law.Density(x)}");
            before = cdf;
        }

        Assert.Equal(1, before);
        Assert.Equal(law.Expression, Distribution.Parse(law.Expression).Expression);
    }

    [Fact]
    public void InputsThatBreakOtherLibrariesAreRight()
    {
        Distribution oneDegree = Distribution.Parse("NoncentralChiSquared(1, 2)"), noDegree = Distribution.Parse("NoncentralChiSquared(0, 1)");
        Assert.Equal((3, 10), (oneDegree.Mean, oneDegree.Variance));
        Close(Math.Exp(-0.5), noDegree.Cdf(0), "atom");
        Assert.Equal(0, noDegree.Quantile(0.6));
        Agree.Share(Math.Exp(-0.5), Draws("NoncentralChiSquared(0, 1)").Count(x => x == 0), 200_000);
        Close(0.7328798038, noDegree.Cdf(1), "cdf", 1e-10);
        Close(6.073048362e-61, Distribution.Parse("Gamma(0.1, 1)").Quantile(1e-6), "quantile", 1e-70);
        Close(3183.098757, Distribution.Parse("StudentT(1)").Quantile(0.9999), "quantile", 1e-6);

        double[] counts = Draws("Poisson(604800)"), shares = Draws("Beta(4.2e-6, 1.3e-3)");
        Agree.Mean(604800, counts);
        Agree.Mean(604800, [.. counts.Select(count => Math.Pow(count - 604800, 2))]);
        Assert.True(shares.All(share => share is >= 0 and <= 1));
        Agree.Mean(0.00322, shares);
    }

    [Theory]
    [InlineData("Poisson(0)", 0)]
    [InlineData("ShiftedPoisson(2, 0)", 0)]
    [InlineData("Binomial(0, 0.5)", 0)]
    [InlineData("Binomial(7, 0)", 0)]
    [InlineData("Binomial(7, 1)", 7)]
    [InlineData("Binomial(1e18, 1)", 1e18)]
    [InlineData("Bernoulli(0)", 0)]
    [InlineData("Bernoulli(1)", 1)]
    [InlineData("Categorical(1)", 0)]
    [InlineData("Categorical(0, 0, 1, 0, 0)", 2)]
    [InlineData("NoncentralChiSquared(0, 0)", 0)]
    public void DegenerateLawsHaveOneValue(string text, double value)
    {
        Distribution law = Distribution.Parse(text);
        Assert.Equal([value], Draws(text).Distinct());
        Assert.Equal((value, 0, 1, 0), (law.Mean, law.Variance, law.Cdf(value), law.Cdf(Math.BitDecrement(value))));
        Assert.Equal((value, value, value), (law.Quantile(0), law.Quantile(0.3), law.Quantile(1)));
    }

    [Theory]
    [InlineData("Gamma(1, 3)", 0, 3)]
    [InlineData("Gamma(0.5, 3)", 0, double.PositiveInfinity)]
    [InlineData("Beta(1, 4)", 0, 4)]
    [InlineData("Beta(2, 1)", 1, 2)]
    [InlineData("Weibull(1, 4)", 0, 0.25)]
    [InlineData("F(2, 7)", 0, 1)]
    [InlineData("Poisson(3)", 1.5, 0)]
    public void DensitiesAtTheEndsAreTheirLimits(string law, double x, double density) => Close(density, Distribution.Parse(law).Density(x), law);

    [Theory]
    [InlineData("Nromal(0, 1)", "Did you mean 'Normal'?")]
    [InlineData("Zipf(2)", "The laws are Normal, ")]
    [InlineData("Gamma(2)", "Write Gamma(shape, rate)")]
    [InlineData("Normal(0, -1)", "sd is -1, but must be above 0")]
    [InlineData("Poisson(Infinity)", "not a finite number")]
    [InlineData("Poisson(NaN)", "not a finite number")]
    [InlineData("Poisson(1e19)", "rate is 1E+19, but must be from 0 to 1e18")]
    [InlineData("Binomial(2.5, 0.5)", "n is 2.5, but must be a whole number")]
    [InlineData("Bernoulli(1.4)", "p is 1.4, but must be from 0 to 1")]
    [InlineData("Uniform(2, 2)", "high is 2, but must be above low")]
    [InlineData("Uniform(-1e308, 1e308)", "by less than")]
    [InlineData("Categorical(1, 2)", "p2 is 2")]
    [InlineData("Categorical(0.3, 0.3)", "add up to 0.6")]
    [InlineData("Categorical()", "add up to 0")]
    [InlineData("Beta(0, 1)", "a is 0")]
    [InlineData("Gamma(k, 1)", "-Parameter @{ k = ")]
    public void BadLawsAreNamed(string law, string mend) => Agree.Refused(() => Distribution.Parse(law), "-Distribution", mend);

    [Fact]
    public void BadArgumentsOfFunctionsAreRefused()
    {
        Distribution law = Distribution.Parse("Normal(0, 1)");
        Agree.Refused(() => law.Quantile(95), "p is 95", "from 0 to 1");
        Agree.Refused(() => law.UpperQuantile(double.NaN), "p is NaN");
        Agree.Refused(() => law.Cdf(double.NaN), "x is NaN");
    }

    private static double[] Draws(string law) => Distribution.Parse(law).Prepare().ToArray(new() { Count = 200_000, Seed = 5 });

    private static void Close(double expected, double actual, string what, double? slack = null) => Assert.True(
        expected.Equals(actual) || (double.IsFinite(expected) && Math.Abs(expected - actual) <= (slack ?? ((Tolerance * Math.Abs(expected)) + 1e-305))),
        $"{what}: {actual}, not {expected}");
}
