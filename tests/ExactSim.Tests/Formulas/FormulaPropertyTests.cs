using System.Text.RegularExpressions;
using CsCheck;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Tests;

/// <summary>Random formulas, each built twice: as text, and as plain C# that knows nothing of the parser.</summary>
public partial class FormulaPropertyTests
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
        ("min(A, B)", Math.Min), ("max(A, B)", Math.Max),
        ("A^3 + B^2", (a, b) => (a * a * a) + (b * b)), ("A^-2 * B^1.5", (a, b) => Math.Pow(b, 1.5) / (a * a)),
        ("abs(A)^B", (a, b) => Math.Pow(Math.Abs(a), b)), ("A / (2 + exp(B))", (a, b) => a / (2 + Math.Exp(b))), ("if(x < 0.3, A, B)", null),
    ];

    private static readonly Gen<(Sample Formula, double X, double Reach)> Cases =
        Gen.Select(Formulas(3), Gen.Double[-3, 3].Select(x => x + 0.0137), Gen.Double[0, 1]);

    [Fact]
    public void ValuesMatchPlainCode() =>
        ForValid((formula, expr, x, _) => Assert.Equal(formula.At(x), new Tape(expr).Evaluate(x), 1e-7 * (1 + Math.Abs(formula.At(x)))));

    [Fact]
    public void CompiledCodeMatchesTheTapeToTheBit() => ForValid((_, expr, x, _) => Assert.Equal(new Tape(expr).Evaluate(x), expr.Compile()(x, 0, 0)));

    [Fact]
    public void BoundsHoldEveryValue()
    {
        int whole = 0;
        ForValid((formula, expr, x, reach) =>
        {
            double[] points = [.. Enumerable.Range(0, 17).Select(i => x + (reach * (i / 16.0)))];
            bool isTame = !HasPoleOrEdge().IsMatch(formula.Text) && Array.TrueForAll(points, point => IsEveryPartSmall(expr, point));
            whole += isTame ? 1 : 0;
            foreach (Tape tape in new[] { new Tape(expr), new Tape(expr.Derivative(Expr.Variable(0))) })
            {
                // Infinite bounds would hold anything. They are allowed only about a pole or the edge of a domain, or near overflow.
                Interval bounds = tape.Enclose(new Interval(x, x + reach));
                Assert.True(bounds.IsBounded || !isTame, $"The bounds are {bounds}");
                Assert.True(tape.Enclose(new Interval(x, x + 1e-12)).IsBounded || !IsEveryPartModerate(expr, x), "A narrow box has no bounds");

                // Whatever was in doubt, the bounds hold wherever there is a value; and where there is none, they must say so.
                foreach (double value in points.Select(point => tape.Evaluate(point)))
                {
                    bool isHeld = double.IsFinite(value) ? bounds.Contains(value) : !bounds.IsBounded || bounds.Doubts != Doubts.None;
                    Assert.True(isHeld, $"{value} is outside {bounds}");
                }
            }
        });
        Assert.InRange(whole, 2000, 4000);
    }

    [Fact]
    public void BoundsCloseInOnASmoothValue()
    {
        int smooth = 0;
        ForValid((formula, expr, x, _) =>
        {
            // Plain code says where the formula is tame. There the bounds must be finite, and as narrow as the box.
            if (Enumerable.Range(-4, 9).All(i => Math.Abs(formula.At(x + (i * 1e-4)) - formula.At(x)) < 0.01) && IsEveryPartModerate(expr, x))
            {
                Interval bounds = new Tape(expr).Enclose(new Interval(x - 1e-12, x + 1e-12));
                Assert.True(bounds.IsBounded && bounds.Width < 1e-4, $"The bounds are {bounds}");
                smooth++;
            }
        });
        Assert.InRange(smooth, 2000, 4000);
    }

    [Fact]
    public void TaylorsPolynomialAndRemainderHoldTheValue()
    {
        const int Order = 6;
        const double Step = 0.01;
        int sharp = 0;
        ForValid((formula, expr, x, _) =>
        {
            var taylor = new TaylorTape(expr, 1);
            if (taylor.Expand(Order, Step, new Interval(x, x + Step)) is [.., var remainder] && IsEveryPartModerate(expr, x))
            {
                Interval bounds = taylor.Expand(Order - 1, Step, x).Aggregate(remainder, (sum, term) => sum + term);
                double value = formula.At(x + Step), slack = 1e-11 * (1 + Math.Abs(value));
                Assert.InRange(value, bounds.Low - slack, bounds.High + slack);
                sharp += bounds.Width < 1e-9 ? 1 : 0;
            }
        });
        Assert.InRange(sharp, 2000, 4000);
    }

    [Fact]
    public void ABoundSymbolMakesTheFormulaThatItsNumberWould() => ForValid((formula, expr, _, _) =>
    {
        var scope = new Scope(["x"], [new("k", 0.7)], isSymbolic: true);
        Expr symbolic = Parser.Parse(new FormulaText("Drift", formula.Text.Replace("0.7", "k", StringComparison.Ordinal)), scope);
        Assert.True(symbolic.Bind(_ => 0.7).Is(expr));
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
    [InlineData("0.5*sqrt(x)")]
    [InlineData("x^0.5/2")]
    [InlineData("sqrt(0.25*x)")]
    [InlineData("x/sqrt(4*abs(x))")]
    [InlineData("(1 + sqrt(max(x, 0)))/2 - 0.5")]
    public void RecognisesAPowerHoweverItIsArranged(string text) =>
        Assert.Equal(new PowerSum.Term(0.5, 0.5), PowerSum.Expand(ParserTests.Parse(text), Expr.Variable(0), positive: true).Single);

    // No part is so near zero, or so large, that the formula may be at the edge of its domain or lose its digits.
    private static bool IsEveryPartModerate(Expr expr, double x) =>
        Expr.InOrder(expr).TrueForAll(part => part.IsConstant || part.Op == Op.Less || Math.Abs(new Tape(part).Evaluate(x)) is > 1e-3 and < 1e3);

    private static bool IsEveryPartSmall(Expr expr, double x) => Expr.InOrder(expr).TrueForAll(part => Math.Abs(new Tape(part).Evaluate(x)) < 100);

    [GeneratedRegex(@"\b(tan|log|sqrt|asin)\(|\) / \((?!2 \+)|\^[-(]")]
    private static partial Regex HasPoleOrEdge();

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
