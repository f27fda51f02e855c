using CsCheck;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Tests;

/// <summary>Random formulas, each built twice: as text, and as plain C# that knows nothing of the parser.</summary>
public class FormulaPropertyTests
{
    private static readonly (string Name, Func<double, double> Apply)[] Unary =
    [
        ("sin", Math.Sin), ("cos", Math.Cos), ("tan", Math.Tan), ("exp", Math.Exp), ("log", Math.Log), ("sqrt", Math.Sqrt), ("abs", Math.Abs),
        ("tanh", Math.Tanh), ("sinh", Math.Sinh), ("cosh", Math.Cosh), ("atan", Math.Atan), ("asin", Math.Asin), ("asinh", Math.Asinh), ("-", x => -x),
        ("1/cosh", x => 1 / Math.Cosh(x)), ("softplus", x => Math.Log(1 + Math.Exp(x))), ("logistic", x => 1 / (1 + Math.Exp(-x))),
        ("erf", MathNet.Numerics.SpecialFunctions.Erf), ("normcdf", x => MathNet.Numerics.Distributions.Normal.CDF(0, 1, x)),
    ];

    private static readonly (string Pattern, Func<double, double, double> Apply)[] Binary =
    [
        ("A + B", (a, b) => a + b), ("A - B", (a, b) => a - b), ("A * B", (a, b) => a * b), ("A / B", (a, b) => a / b),
        ("min(A, B)", Math.Min), ("max(A, B)", Math.Max), ("A^3 + B^2", (a, b) => (a * a * a) + (b * b)), ("A^-2 * B^1.5", (a, b) => Math.Pow(b, 1.5) / (a * a)),
        ("abs(A)^B", (a, b) => Math.Pow(Math.Abs(a), b)), ("A / (2 + exp(B))", (a, b) => a / (2 + Math.Exp(b))), ("if(x < 0.3, A, B)", null),
    ];

    private static readonly Gen<(Sample Formula, double X, double Reach)> Cases = Gen.Select(Formulas(3), Gen.Double[-3, 3].Select(x => x + 0.0137), Gen.Double[0, 1]);

    [Fact]
    public void ValuesMatchPlainCode() => ForValid((formula, expr, x, _) => Assert.Equal(formula.At(x), new Tape(expr).Evaluate(x), 1e-7 * (1 + Math.Abs(formula.At(x)))));

    [Fact]
    public void CompiledCodeMatchesTheTapeToTheBit() => ForValid((_, expr, x, _) => Assert.Equal(new Tape(expr).Evaluate(x), expr.Compile()(x, 0, 0)));

    [Fact]
    public void BoundsHoldEveryValue() => ForValid((_, expr, x, reach) =>
    {
        foreach (Tape tape in new[] { new Tape(expr), new Tape(expr.Derivative(Expr.Variable(0))) })
        {
            Interval bounds = tape.Enclose(new Interval(x, x + reach));
            foreach (double value in Enumerable.Range(0, 17).Select(i => tape.Evaluate(x + (reach * (i / 16.0)))))
            {
                Assert.True(double.IsFinite(value) ? bounds.Contains(value) || !bounds.IsBounded : !bounds.IsBounded || bounds.Doubts != Doubts.None, $"{value} is outside {bounds}");
            }
        }
    });

    [Fact]
    public void DerivativesExplainDifferences() => ForValid((formula, expr, x, _) =>
    {
        const double Step = 1e-5;
        Interval box = new(x - Step, x + Step), slope = new Tape(expr.Derivative(Expr.Variable(0))).Enclose(box);
        if (slope.IsBounded && new Tape(expr).Enclose(box) is { IsBounded: true, Doubts: Doubts.None })
        {
            double slack = 1e-6 * (1 + Math.Abs(formula.At(x)) + slope.Magnitude);
            Assert.InRange((formula.At(x + Step) - formula.At(x - Step)) / (2 * Step), slope.Low - slack, slope.High + slack);
        }
    });

    [Theory]
    [InlineData("if(x > 0.1, x + 0.9, 1.3 - 3*x)", true)]
    [InlineData("if(x > 0, x, -2*x)", true)]
    [InlineData("sign(x)*abs(x)^1.5", true)]
    [InlineData("x*(x > 0)", true)]
    [InlineData("abs(mod(x, 0.5) - 0.25)", true)]
    [InlineData("if(x > 0.1, x + 0.9, 1.3001 - 3*x)", false)]
    [InlineData("1 + 1e-8*(x > 0.5)", false)]
    [InlineData("sign(x)", false)]
    [InlineData("floor(3*x)", false)]
    public void TellsKinksFromJumps(string text, bool isContinuous)
    {
        var tape = new Tape(ParserTests.Parse(text));
        Assert.Equal(isContinuous, Continuity.Holds(box => tape.Enclose(box), new Interval(-0.3, 0.7)));
    }

    [Theory]
    [InlineData("0.5*sqrt(x)")]
    [InlineData("x^0.5/2")]
    [InlineData("sqrt(0.25*x)")]
    [InlineData("x/sqrt(4*abs(x))")]
    [InlineData("(1 + sqrt(max(x, 0)))/2 - 0.5")]
    public void RecognisesAPowerHoweverItIsArranged(string text) =>
        Assert.Equal(new PowerSum.Term(0.5, 0.5), PowerSum.Expand(ParserTests.Parse(text), Expr.Variable(0), positive: true).Single);

    private static Gen<Sample> Formulas(int depth)
    {
        Gen<Sample> leaf = Property.Pick(new Sample("x", x => x), new Sample("x", x => x), new Sample("0.7", _ => 0.7), new Sample("2", _ => 2));
        if (depth == 0)
        {
            return leaf;
        }

        Gen<Sample> inner = Formulas(depth - 1);
        return Gen.OneOf(
            leaf,
            Gen.Select(Property.Pick(Unary), inner, (f, a) => new Sample($"{f.Name}({a.Text})", x => f.Apply(a.At(x)))),
            Gen.Select(Property.Pick(Binary), inner, inner, (f, a, b) => new Sample(
                f.Pattern.Replace("A", $"({a.Text})", StringComparison.Ordinal).Replace("B", $"({b.Text})", StringComparison.Ordinal),
                x => f.Apply?.Invoke(a.At(x), b.At(x)) ?? (x < 0.3 ? a.At(x) : b.At(x)))));
    }

    private static void ForValid(Action<Sample, Expr, double, double> check)
    {
        int checkedCases = 0;
        Property.ForAll(Cases, 4000, one =>
        {
            Expr expr = null;
            if (Math.Abs(one.Formula.At(one.X)) < 1e6 && Record.Exception(() => expr = ParserTests.Parse(one.Formula.Text)) is not ExactSimException)
            {
                check(one.Formula, expr, one.X, one.Reach);
                checkedCases++;
            }
        });
        Assert.InRange(checkedCases, 2500, 4000);
    }

    private sealed record Sample(string Text, Func<double, double> At);
}
