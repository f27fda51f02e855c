using CsCheck;
using ExactSim.Formulas;
using ExactSim.Inference.Targets;

namespace ExactSim.Tests.Inference;

public class SummationTests
{
    private static readonly double[] X = [0.5, 1.25, 2, 3.5, 0.75], Y = [1, 0, 1, 1, 0];

    private static readonly Gen<string> Terms = Gen.Recursive<string>((depth, inner) => depth > 3 ? Property.Pick("a", "b", "x", "y", "2", "n") : Gen.OneOf(
        Property.Pick("a", "x", "mean(x)", "sum(a*y)"),
        Gen.Select(inner, Property.Pick("+", "-", "*"), inner, (p, op, q) => $"({p} {op} {q})"),
        Gen.Select(
            inner,
            inner,
            Property.Pick("({0} - {1})^2", "{0}/b - {1}/x", "if(y == 1, {0}, {1})", "if(a > b, {0}, {1})", "sin({0})*{1}", "b*({0} + {1})^2/a"),
            (p, q, form) => $"({string.Format(null, form, p, q)})")));

    [Fact]
    public void ASumIsTheSameHoweverItIsReduced() => Property.ForAll(Terms, 300, term =>
    {
        string plain = term.Replace("mean(x)", "1.6", StringComparison.Ordinal).Replace("sum(a*y)", "(3*a)", StringComparison.Ordinal);
        var tape = new Tape(Parser.Parse(new FormulaText("Term", plain), new Scope(["a", "b", "x", "y", "n"])));
        double[] expected = [.. X.Zip(Y, (x, y) => tape.Evaluate(0.7, -1.3, x, y, 5))];
        Assert.Equal(expected.Sum(), Evaluate($"sum({term})").Value, 1e-9 * (1 + expected.Sum(Math.Abs)));
    });

    [Theory]
    [InlineData("sum(((y - a - b*x)/b)^2)", true)]
    [InlineData("sum(y*log(a) - a*x)", true)]
    [InlineData("sum(exp(a*x))", false)]
    public void SufficientStatisticsNeedNoLoop(string formula, bool isDirect) => Assert.Equal(isDirect, Evaluate(formula).Routine.IsDirect);

    [Fact]
    public void AnyTextIsReadOrRefused() =>
        Property.ForAll(Property.Pick("sum(", "MEAN (", "lgamma(", "(", ")", ")", ",", "a", "x", "+", "1", "~", "F(1, a)", " ").Array[0, 8], 2000, parts =>
        Assert.True(Record.Exception(() => Evaluate(string.Concat(parts))) is null or ExactSimException));

    private static (Routine Routine, double Value) Evaluate(string formula)
    {
        var model = new ChainModel(["a", "b"], null, Chains.Data(("x", X), ("y", Y)));
        var routine = new Routine(model.Layout, model.Parse(new FormulaText("Formula", formula)));
        return (routine, routine.Evaluate([0.7, -1.3, .. new double[model.Layout.Width]]));
    }
}
