using CsCheck;
using ExactSim.Formulas;

namespace ExactSim.Tests;

public class ParserTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-x", 0.125)]
    [InlineData("-(x)^2 + 2^(1)^3", -7)]
    [InlineData("1 - x - 1 + 12/x/2", -1)]
    [InlineData("KAPPA*X", 4.5)]
    [InlineData("−2 × x · π ÷ Pi + √(x + 1) + √4", -2)]
    [InlineData("x² + x⁻¹*3", 10)]
    [InlineData("1.5e1 + .5 + 2. + 1E−1", 17.6)]
    [InlineData("if(x > 2 && !(x >= 4) || 0, 5, 6)", 5)]
    [InlineData("(0 < x < 2) + 2*(2 < x <= 3) + 4*(x == 3) + 8*(x != 3)", 6)]
    [InlineData("min(x, 5, 2) + max(1, x) + pow(2, x) + mod(-1, x)", 15)]
    [InlineData("ln(e^x) + log10(1000) + abs(-x) + floor(2.5) + sign(-x)", 10)]
    [InlineData("normcdf(x - 2) + erf(x/6) + 1e4*erfc(x)", 0.8413447460685429 + 0.5204998778130465 + 0.22090496998585441)]
    [InlineData("if(x > 0, 1, log(-x))", 1)]
    [InlineData("\u00A0x\t+\r\n1\u200B", 4)]
    public void ReadsAsMeant(string text, double atThree) => Assert.Equal(atThree, Parse(text).Compile()(3, 0, 0), 1e-12);

    [Theory]
    [InlineData("", "-Drift is empty")]
    [InlineData("2x", "write 2*x")]
    [InlineData("x(1 - x)", "write x*(")]
    [InlineData("0,25", "as in 0.25")]
    [InlineData("exp(0,25)", "with a point")]
    [InlineData("1.000.000", "one decimal point")]
    [InlineData("kapa*x", "Did you mean 'kappa'")]
    [InlineData("kappax", "Did you mean 'kappa")]
    [InlineData("sqr(x)", "Did you mean 'sqrt'")]
    [InlineData("theta", "-Parameter @{ theta")]
    [InlineData("sin x", "in brackets")]
    [InlineData("(x + 1", "never closed")]
    [InlineData("x + 1)", "closes nothing")]
    [InlineData("x +", "ends too soon")]
    [InlineData("$x", "without $")]
    [InlineData("[Math]::Sin(x)", "round brackets")]
    [InlineData("5%", "fraction")]
    [InlineData("NaN", "not a finite number")]
    [InlineData("1e999", "too large")]
    [InlineData("x + 1/0", "division by zero")]
    public void RefusesWithTheMend(string text, string mend) => Agree.Refused(() => Parse(text), "-Drift", mend);

    [Fact]
    public void PointsAtTheFault() => Assert.Equal(["  1 + y*2", "      ^"], Agree.Refused(() => Parse("1 + y*2")).Message.Split(Environment.NewLine)[1..]);

    [Theory]
    [InlineData("(", ")")]
    [InlineData("sin(", ")")]
    [InlineData("-(", ")")]
    [InlineData("-", "")]
    [InlineData("x^", "")]
    public void NestsToTheLimitAndNoFurther(string open, string close)
    {
        string Nest(int depth) => string.Concat(Enumerable.Repeat(open, depth)) + "x" + string.Concat(Enumerable.Repeat(close, depth));
        Assert.True(double.IsFinite(Parse(Nest(200)).Derivative(Expr.Variable(0)).Compile()(1, 0, 0)));
        Assert.Equal(Refusal.LimitExceeded, Agree.Refused(() => Parse(Nest(201)), "200 levels").Reason);
    }

    [Fact]
    public void TakesTheLongestFormulaAndNoLonger()
    {
        string sum = string.Join('+', Enumerable.Repeat("x", 10_000)) + " ";
        Assert.Equal(20_000, Parse(sum).Compile()(2, 0, 0));
        Assert.Equal(10_000, Parse(sum).Derivative(Expr.Variable(0)).Value);
        Agree.Refused(() => Parse(sum + " "), "20,000");
    }

    [Theory]
    [InlineData("X", "shadow the variable x")]
    [InlineData("pi", "shadow the constant pi")]
    [InlineData("a b", "not a name")]
    public void RefusesBadConstantNames(string name, string cause) => Agree.Refused(() => _ = new Scope(["x"], [new(name, 1)]), "-Parameter", cause);

    [Fact]
    public void TellsApartAnyNumberOfVariables()
    {
        string[] names = [.. Enumerable.Range(0, 1000).Select(i => $"v{i}")];
        Expr sum = Parser.Parse(new FormulaText("Drift", "2*v64 + 3*v129 + v999^2"), new Scope(names));
        Assert.Equal([64, 129, 999], Enumerable.Range(0, names.Length).Where(i => sum.DependsOn(Expr.Variable(i))));
        Assert.Equal([0, 2, 0, 3], ((int[])[0, 64, 65, 129]).Select(i => sum.Derivative(Expr.Variable(i)).Value));
    }

    [Fact]
    public void KnowsWhichConstantsNoFormulaHasRead()
    {
        var scope = new Scope(["x"], [new("a", 1), new("b", 2), new("c", 3)]);
        Parser.Parse(new FormulaText("Level", "0*B"), scope.Without("x"));
        Assert.Equal(["a", "c"], scope.Unread);
    }

    [Fact]
    public void AnyTextParsesOrIsRefused()
    {
        Gen<string> piece = Property.Pick(
            "x", "1", "2.5", "e", "(", ")", "(", ")", ",", "+", "-", "*", "/", "^", "<",
            "&&", "!", "if(", "max(", "sin(", " ", ".", "²", "⁻", "√", "\0", "\uD83D", "1e");
        int parsed = 0;
        Property.ForAll(piece.Array[0, 9].Select(string.Concat), 10_000, text =>
        {
            Exception failure = Record.Exception(() => Parse(text));
            Assert.True(failure is null or ExactSimException, failure?.ToString());
            parsed += failure is null ? 1 : 0;
        });
        Assert.InRange(parsed, 150, 5_000);
    }

    internal static Expr Parse(string text) => Parser.Parse(new FormulaText("Drift", text), new Scope(["x", "t"], [new("kappa", 1.5)]));
}
