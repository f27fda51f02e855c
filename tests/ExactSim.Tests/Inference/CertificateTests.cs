using CsCheck;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Tests.Inference;

public class CertificateTests
{
    private static readonly Scope Scope = new(["x"]);

    private static readonly Gen<string> Formulas = Gen.Recursive<string>((depth, inner) =>
        depth > 3 ? Property.Pick("x", "x", "2", "0.3", "(x - 1)", "(1/x)") : Gen.OneOf(
        Property.Pick("x", "1.5", "(x^2)"),
        Gen.Select(inner, Property.Pick("+", "-", "*", "/"), inner, (a, op, b) => $"({a} {op} {b})"),
        Gen.Select(inner, Property.Pick("+", "-", "*", "/"), inner, (a, op, b) => $"({a} {op} {b})"),
        Gen.Select(
            Property.Pick("exp log sqrt abs sin cos atan tanh cosh sinh softplus logistic floor sign lgamma digamma trigamma".Split(' ')), inner, (f, a) =>
                $"{f}({a})"),
        Gen.Select(inner, Property.Pick("2", "3", "-1", "-2", "0.7", "-1.5", "x"), (a, power) => $"({a})^{power}"),
        Gen.Select(inner, inner, Property.Pick("max({0}, {1})", "min({0}, {1})", "if({0} > 0, {1}, x)", "({0} < 1)*{1}"), (a, b, form) =>
            string.Format(null, form, a, b))));

    [Fact, Trait("Speed", "Slow")]
    public void SeriesHoldEveryValueOfATailOrAnApproach() => Property.ForAll(
        Gen.Select(Formulas, Property.Pick(0.0, 1, -2), Property.Pick(0.01, 0.5, -0.25, 3, -40), Property.Pick(1, -1)), 1500, test =>
        {
            (string text, double origin, double reach, int power) = test;
            if (TryParse(text) is not { } formula)
            {
                return;
            }

            Interval bounds = Asymptote.Bound(formula, (Interval)origin + AsymptoticSeries.Of(reach, power));
            var tape = new Tape(formula);
            foreach (double t in (double[])[1.0137, 1.618, 2.71, 7.77, 31.4, 513.7, 1.234e5])
            {
                Interval there = tape.Enclose(origin + (reach * Math.Pow(t, power)));
                Assert.True(
                    !there.IsBounded || (there.Low <= bounds.High + (1e-9 * there.Magnitude) && there.High >= bounds.Low - (1e-9 * there.Magnitude)),
                    $"{there} is outside {bounds} at t = {t}");
            }
        });

    [Fact]
    public void TheLogFormIsTheDensity() => Property.ForAll(Gen.Select(Formulas, Gen.Double[-3, 3]), 1500, test =>
    {
        (string text, double x) = (test.Item1, test.Item2 + 0.0123);
        if (TryParse(text) is { } formula && new Tape(formula).Enclose(x) is { IsBounded: true, Magnitude: < 1e100 } value
            && value.Width < 1e-9 * value.Magnitude)
        {
            var form = LogForm.Of(formula);
            Assert.Equal(1, new Tape(form.Negativity).Evaluate(x) * Math.Exp(new Tape(form.LogOver(0)).Evaluate(x)) / value.Middle, 1e-6);
        }
    });

    [Theory]
    [InlineData("Normal(1, 2)", -3)]
    [InlineData("LogNormal(1, 2)", 0.3)]
    [InlineData("Exponential(3)", 2)]
    [InlineData("Uniform(1, 5)", 2)]
    [InlineData("Laplace(1, 2)", -3)]
    [InlineData("DoubleExponential(0.3, 2, 5)", -1)]
    [InlineData("DoubleExponential(0.3, 2, 5)", 1)]
    [InlineData("Gamma(0.01, 3)", 2)]
    [InlineData("ChiSquared(500)", 480)]
    [InlineData("Beta(0.5, 7)", 0.2)]
    [InlineData("StudentT(2.5)", -30)]
    [InlineData("F(3, 7)", 2)]
    [InlineData("InverseGaussian(2, 3)", 0.4)]
    [InlineData("Weibull(0.7, 3)", 5)]
    [InlineData("Pareto(2, 3)", 5)]
    [InlineData("Bernoulli(0.3)", 0)]
    [InlineData("Binomial(20, 0.3)", 9)]
    [InlineData("Poisson(4.5)", 0)]
    [InlineData("Categorical(0.2, 0.3, 0.5)", 1)]
    public void ALawsFormulaIsItsDensity(string text, double x)
    {
        LawCall law = LawCatalog.Read(new FormulaText("Law", text), Scope);
        Assert.Equal(law.Fix().LogDensity(x), new Tape(law.LogDensity(Expr.Variable(0))).Evaluate(x), 1e-11);
        Assert.Equal(law.Fix().Range, new Interval(law.Support().Low.Value, law.Support().High.Value));
    }

    [Fact]
    public void TheNoncentralFloorLiesJustUnderTheDensity() =>
        Property.ForAll(Gen.Select(Gen.Double[-2, 2.5], Gen.Double[-2, 3], Gen.Double[-6, 5]), 500, test =>
        {
            (double df, double lambda, double x) = (Math.Pow(10, test.Item1), Math.Pow(10, test.Item2), Math.Pow(10, test.Item3));
            double density = Distribution.Parse(FormattableString.Invariant($"NoncentralChiSquared({df}, {lambda})")).LogDensity(x);
            Assert.InRange(density - LawFormula.NoncentralChiSquaredFloor(df, lambda, x).Value, -1e-9, df < 1 ? 3 : 0.5);
        });

    // Null for a formula with a constant part that has no value.
    private static Expr TryParse(string text)
    {
        try
        {
            return Parser.Parse(new FormulaText("Density", text), Scope);
        }
        catch (ExactSimException)
        {
            return null;
        }
    }
}
