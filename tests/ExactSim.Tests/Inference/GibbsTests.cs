using ExactSim.Distributions;
using ExactSim.Inference;
using static ExactSim.Tests.Inference.Chains;

namespace ExactSim.Tests.Inference;

public class GibbsTests
{
    private static readonly double[] Sample = [4.1, 5.3, 4.8, 5.9, 5.2, 4.4, 6.1, 3.9];

    // The moments are integrals of polynomials over the square.
    [Theory]
    [InlineData("InverseCdf(sqrt(u*(6*y + 8) + (1.5*y + 1)^2) - (1.5*y + 1))", "InverseCdf((sqrt(4*(x + 1)^2 + 6*u*(4*x + 10)) - 2*(x + 1))/3)")]
    [InlineData("Density((2*x + 3*y + 2)/28, 0, 2)", "LogDensity(log(2*x + 3*y + 2), 0, 2)")]
    public void TheLinearDensityAgreesWithItsIntegrals(string x, string y) =>
        Holds(Of(("x", x), ("y", y)), ("x", 23.0 / 21), ("y", 8.0 / 7), ("x*y", 26.0 / 21), ("x < 1 && y < 1", 4.5 / 28));

    [Theory]
    [InlineData("Normal(mean(y), 1/sqrt(n*tau))", "Gamma(n/2, sum((y - mu)^2)/2)", 40_000)]
    [InlineData("LogDensity(-tau*sum((y - mu)^2)/2)", "Density(tau^(n/2 - 1) * exp(-tau*sum((y - mu)^2)/2), 0, 1000)", 4000)]
    [InlineData("LogDensity(-sum(tau*abs(y - mu)^2)/2, -10, 20)", "Gamma(n/2, sum(abs(y - mu)^2)/2)", 2000)]
    public void ANormalPosteriorHasItsClosedForm(string mu, string tau, int count)
    {
        double mean = Sample.Average(), variance = Sample.Sum(y => (y - mean) * (y - mean)) / 7;
        Holds(
            Of(("mu", mu), ("tau", tau)) with { Data = Data(("y", Sample)), BurnIn = 20 },
            count,
            ("mu", mean),
            ("tau", 1 / variance),
            ("(mu - mean(y))^2", variance / 8 * 7 / 5));
    }

    [Theory]
    [InlineData("LogDensity(-abs(x - 3)/2)", null, "Laplace(3, 2)")]
    [InlineData("LogDensity(1e6*log(x) - 1e3*x)", "0", "Gamma(1000001, 1000)")]
    [InlineData("Density(exp(-((x - 0.3)/1e-8)^2/2), -1e3, 1e3)", null, "Normal(0.3, 1e-8)")]
    [InlineData("Pareto(1, 3)", "1000", "Pareto(1000, 3)")]
    [InlineData("Pareto(1, 3)", "2", "Pareto(2, 3)")]
    public void OneConditionalIsDrawnExactly(string conditional, string lower, string law) => Agree.Law(
        Distribution.Parse(law).Cdf, (Of(("x", conditional)) with { Lower = lower is null ? [] : [new("x", lower)], BurnIn = 0 })
            .Prepare().ToArray(Options with { Count = 800 }));

    [Fact]
    public void BoundsMayBeOtherVariables() =>
        Holds(
            Of(("a", "Normal(0, 1)"), ("b", "Normal(0, 1)")) with { Upper = [new("a", "b")], Lower = [new("b", "a")] },
            ("b", 1 / Math.Sqrt(Math.PI)),
            ("a*b", 0));

    [Theory]
    [InlineData("Binomial(16, p)")]
    [InlineData("LogMass(k*log(p) + (16 - k)*log(1 - p) - lgamma(k + 1) - lgamma(17 - k), 0, 16)")]
    public void WholeNumbersAreVariablesToo(string k) => Holds(Of(("k", k), ("p", "Beta(k + 2, 20 - k)")), 20_000, ("k", 16.0 / 3), ("k == 0", 1.0 / 21));

    [Fact]
    public void DiscreteLawsTakeWeightsAndBounds() => Holds(
        Of(("c", "Categorical(1, 0, 3)"), ("k", "Poisson(2)"), ("m", "Mass(m, 1, 3)")) with { Lower = [new("k", "3.5")], Upper = [new("k", "5")] },
        ("c", 1.5), ("k", 4 + (2.0 / 7)), ("m", 14.0 / 6));

    [Fact]
    public void ManyVariablesAreToldApart()
    {
        // v0 and v64 would share a bit in a mask of one word.
        GibbsProblem problem = Of([("v0", "LogDensity(-(v0 - v64)^2/2)"), .. Enumerable.Range(1, 64).Select(i => ($"v{i}", $"Uniform({i}, {i + 1})"))]);
        Holds(problem with { BurnIn = 5 }, 2000, ("v0", 64.5), ("(v0 - v64)^2", 1));
    }

    [Theory]
    [InlineData("Normal(x, 1)", "x itself")]
    [InlineData("2*u", "is not a conditional")]
    [InlineData("Norml(0, 1)", "Did you mean 'Normal'")]
    [InlineData("Normal(0, -sum(y))", "sd is")]
    [InlineData("Normal(y, 1)", "sum(...)")]
    [InlineData("Normal(sum(log(y - 4)), 1)", "row 8")]
    [InlineData("Normal(sum(y, 1)", "'sum' takes 1 argument")]
    [InlineData("Normal(sum(y - mean(y)), q)", "  Normal(sum(y - mean(y)), q)")]
    [InlineData("InverseCdf(log(u - 1))", "no finite value")]
    [InlineData("Density(x - 1, 0, 2)", "negative")]
    [InlineData("Density(x > 3, 0, 2)", "zero for every x")]
    [InlineData("Density(1/sqrt(x), 0, 1)", "cannot be covered")]
    [InlineData("Density(1/(1 + x^2))", "exponentially")]
    [InlineData("Density(1, 2, 0)", "from 2 to 0")]
    [InlineData("Mass(x)", "whole numbers")]
    public void BadConditionalsAreRefused(string conditional, string cause) => Refused(Of(("x", conditional)) with { Data = Data(("y", Sample)) }, cause);

    [Fact]
    public void BadStartsAndConstantDataAreRefused()
    {
        Refused(Of(("x", "Density(x, 0, 2)")) with { Start = At(("x", 5)) }, "zero at -Start x = 5");
        Refused(Of(("x", "Gamma(1, 1)")) with { Start = At(("z", 5)) }, "-Start names 'z'");
        Refused(
            Of(("mu", "Normal(mean(y), 1/sqrt(n*tau))"), ("tau", "Gamma(n/2, sum((y - mu)^2)/2)")) with { Data = Data(("y", [2, 2, 2])) },
            "-Conditional tau",
            "rate is 0");
    }

    private static GibbsProblem Of(params (string Name, string Text)[] conditionals) =>
        new() { Conditional = [.. conditionals.Select(pair => KeyValuePair.Create(pair.Name, pair.Text))] };
}
