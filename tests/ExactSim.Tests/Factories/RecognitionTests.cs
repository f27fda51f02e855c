using CsCheck;
using ExactSim.Factories;
using ExactSim.Factories.Planning;
using ExactSim.Formulas;
using static System.Math;

namespace ExactSim.Tests.Factories;

/// <summary>Formulas as users arrange them.</summary>
public class RecognitionTests
{
    private const int Cases = 300;

    private static readonly Dictionary<string, (Func<double, double> Value, double MostFlips)> Known = new()
    {
        ["p/(2-p)"] = (p => p / (2 - p), 2),
        ["(1+p)^-2"] = (p => Pow(1 + p, -2), 2),
        ["sqrt(p) - p*sqrt(p)"] = (p => Sqrt(p) * (1 - p), 9),
        ["sqrt(p) - p"] = (p => Sqrt(p) - p, 8),
        ["0.3*p + 0.7*sqrt(p)"] = (p => (0.3 * p) + (0.7 * Sqrt(p)), 6),
        ["sqrt(p)/(sqrt(p) + sqrt(1-p))"] = (p => 1 / (1 + Sqrt((1 - p) / p)), 8),
        ["(0.5 + 0.5*p)^2000"] = (p => Pow((1 + p) / 2, 2000), 60),
        ["(1+p)^2.5/6"] = (p => Pow(1 + p, 2.5) / 6, 2),
        ["cos(p)"] = (Cos, 1.1),
        ["sin(p)"] = (Sin, 2),
        ["(1 - cos(pi*p))/2"] = (p => Pow(Sin(PI * p / 2), 2), 5),
        ["2*asin(p)/pi"] = (p => 2 * Asin(p) / PI, 7),
        ["log(1+p)"] = (p => Log(1 + p), 1.1),
        ["exp(-p^2)"] = (p => Exp(-p * p), 1.5),
        ["exp(1000*(p-1))"] = (p => Exp(1000 * (p - 1)), 60),
        ["(exp(p) - 1)/(e - 1)"] = (p => (Exp(p) - 1) / (E - 1), 2),
        ["1/(1 + exp(-p))"] = (p => 1 / (1 + Exp(-p)), 1),
        ["tanh(p)"] = (Tanh, 2.1),
        ["atan(p)"] = (Atan, 2),
        ["sin(p)/p"] = (p => Sin(p) / p, 1),
        ["(1 - cos(p))/p^2"] = (p => (1 - Cos(p)) / p / p, 1),
        ["p/(exp(p) - 1)"] = (p => p / (Exp(p) - 1), 1),
        ["p*(2 - p)"] = (p => p * (2 - p), 1.99),
        ["p - sin(p)"] = (p => p - Sin(p), 1),
        ["p^p"] = (p => Pow(p, p), 5),
        ["sin(pi*p)/2"] = (p => Sin(PI * p) / 2, 12),
        ["min(2*p, 0.8)"] = (p => Min(2 * p, 0.8), 300),
        ["max(p^2, 0.25)"] = (p => Max(p * p, 0.25), 100),
        ["0.5 + 0.4*sin(6*sqrt(p))"] = (p => 0.5 + (0.4 * Sin(6 * Sqrt(p))), 300),
        ["sqrt(p)*(0.5 + 0.4*sin(6*p))"] = (p => Sqrt(p) * (0.5 + (0.4 * Sin(6 * p))), 40),
    };

    public static TheoryData<string> Formulas => [.. Known.Keys];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Formulas))]
    public void FormulaGetsACheapExactFactory(string formula)
    {
        foreach (double p in (double[])[0.02, 0.45, 0.98])
        {
            Assert.InRange(Draws.Of(formula, p).Give(Known[formula].Value(p), 25_000).Mean, 0, Known[formula].MostFlips);
        }
    }

    [Theory]
    [InlineData("Exponential", "exp(-2*p)", "1/exp(p)^2", "exp(-p)*exp(-p)", "exp(1 - 2*p)/e", "(e^2)^(-p)", "sqrt(exp(-4*p))")]
    [InlineData("Logistic", "2*p/(1 + 2*p)", "1 - 1/(2*p + 1)", "p/(p + 0.5)", "1/(1 + 1/(2*p))", "(2*p - 2*p^2)/(1 + p - 2*p^2)")]
    [InlineData("Power", "p^1.5", "p*sqrt(p)", "sqrt(p^3)", "p^2/sqrt(p)", "exp(1.5*log(p))")]
    [InlineData("Polynomial", "2*p*(1 - p)", "2*p - 2*p^2", "1 - p^2 - (1 - p)^2", "0.5 - 2*(p - 0.5)^2")]
    [InlineData("VonNeumann", "0.5", "1/2", "(p + (1 - p))/2")]
    public void ArrangementDoesNotChangeTheFactory(string method, params string[] formulas)
    {
        Assert.All(formulas, formula => Assert.Equal(method, Draws.Of(formula, 0.3).Prepare().Method));
        double[] costs = Array.ConvertAll(formulas, formula => Choose(formula).Factory.MeanFlips);
        Assert.All(costs, cost => Assert.Equal(costs[0], cost, 1e-9));
    }

    [Theory]
    [InlineData("1 - 2*p", 0.2, 0.4)]
    [InlineData("min(2*p, 1)", 0.2, 0.6)]
    [InlineData("4*p*(1 - p)", 0.15, 0.84)]
    [InlineData("3*p - 0.5", 0.1, 0.4)]
    [InlineData("0.1/p", 0.2, 1 / 3.0)]
    [InlineData("p/(1 - p)", 0.2, 3 / 7.0)]
    public void EpsilonAdmitsAFunctionThatReachesAnEnd(string formula, double epsilon, double value) =>
        Draws.Of(formula, 0.3, epsilon: epsilon).Give(value, 30_000);

    [Theory]
    [InlineData("cos(p)", FactoryMethod.AlternatingSeries, 0.8253356149)]
    [InlineData("log(1 + p)", FactoryMethod.AlternatingSeries, 0.4700036292)]
    [InlineData("1/(1 + p)", FactoryMethod.AlternatingSeries, 0.625)]
    [InlineData("1 - p + p^2/2", FactoryMethod.AlternatingSeries, 0.58)]
    [InlineData("exp(p - 1)", FactoryMethod.Series, 0.6703200460)]
    [InlineData("exp(-p)", FactoryMethod.Envelope, 0.5488116361)]
    [InlineData("p/(p + 2*(1 - p))", FactoryMethod.TwoCoin, 3 / 7.0)]
    public void MethodForcesAScheme(string formula, FactoryMethod method, double value) =>
        Assert.Contains(method.ToString(), Draws.Of(formula, 0.6, method).Give(value, 100_000).Method, StringComparison.Ordinal);

    [Theory]
    [InlineData("2*p", "No factory exists", "corollary 3.3", "-Epsilon")]
    [InlineData("min(2*p, 1)", "No factory exists", "reaches 1")]
    [InlineData("4*p*(1 - p)", "No factory exists", "reaches 1 at p = 0.5")]
    [InlineData("(p - 0.3)^2", "No factory exists", "reaches 0 at p = 0.3")]
    [InlineData("if(p < 0.3, 0.2, 0.7)", "No factory exists", "discontinuous at p = 0.3")]
    [InlineData("0.5 + 1e-6*(p > 1/3)", "No factory exists", "discontinuous")]
    [InlineData("p - 0.1", "No factory exists", "not a probability")]
    [InlineData("sqrt(p - 0.5)", "has no value")]
    [InlineData("1.5", "not a probability")]
    [InlineData("0.25 + sqrt(abs(p - 0.5))/2", "ExactSim has no factory", "exists in theory, since")]
    [InlineData("exp(-1/p)", "ExactSim has no factory", "may still exist")]
    [InlineData("exp(-x)", "-Function", "may use p")]
    public void FunctionWithNoFactoryIsRefusedWithTheReason(string formula, params string[] parts) => Draws.Of(formula, 0.3).IsRefused(parts);

    [Fact]
    public void OptionsThatCannotHoldAreRefused()
    {
        Draws.Of("2*p", 0.45, epsilon: 0.2).IsRefused("at most 0.8", "-Probability 0.45");
        Draws.Of("2 + p", 0.45, epsilon: 0.2).IsRefused("For no p");
        Draws.Of("2*p", 0.1, epsilon: 1).IsRefused("-Epsilon is 1");
        Draws.Of("2*p", 0.1, FactoryMethod.NacuPeres).IsRefused("corollary 3.3");
        Draws.Of("exp(-3*p)", 0.1, FactoryMethod.AlternatingSeries).IsRefused("does not fit", "Exponential is used");
        Draws.Of("p", 1.4).IsRefused("-Probability is 1.4");
        Draws.Of("1/2", 1).IsRefused("never stop");
        new FunctionProblem("p").IsRefused("no coin");
    }

    // The forecast of each scheme is its closed form, so this checks the algebra far more finely than draws could.
    [Fact]
    public void EveryCarrierOfARandomFormulaEqualsIt()
    {
        Gen<string> leaves = Property.Pick("p", "p", "(1-p)", "0.3", "2", "(p-0.4)", "(1+p)");
        Gen<string> Nested(int depth) => depth == 0 ? leaves : Gen.Select(
            Property.Pick(
                "(a+b)", "(a-b)", "(a*b)", "(a/(2+b))", "(a/(a+b))", "exp(-a)", "exp(a)", "sqrt(a)", "a^2",
                "a^1.5", "(1+a)^-0.7", "log(1+a)", "cos(a)", "sin(a)", "tanh(a)", "(0.5*a)", "abs(a)", "a*log(a)"),
            Nested(depth - 1),
            Nested(depth - 1),
            (shape, a, b) => System.Text.RegularExpressions.Regex.Replace(shape, @"\b[ab]\b", letter => $"({(letter.Value == "a" ? a : b)})"));
        int compared = 0;
        Property.ForAll(Gen.Int[1, 3].SelectMany(Nested).Where(text => text.Contains('p', StringComparison.Ordinal)), Cases, text =>
        {
            Expr f = null;
            if (Record.Exception(() => f = Parse(text)) is null && new Tape(f).Evaluate(0.3) is var value && double.IsFinite(value))
            {
                foreach (Carrier carrier in new CarrierPlanner(FactoryMethod.Auto, false)
                    .Arranged(f)
                    .Where(carrier => carrier.Cost < 100 && !carrier.Coin.Schemes.Contains("Integral")))
                {
                    Assert.Equal(value, carrier.Low + (carrier.Width * carrier.Coin.At(1).Chance), 1e-7 * (1 + carrier.Width));
                    compared++;
                }
            }
        });
        Assert.InRange(compared, Cases / 2, int.MaxValue);
    }

    internal static Expr Parse(string formula) => Parser.Parse(new FormulaText("Function", formula), new Scope(["p"]));

    private static Choice Choose(string formula) => new FactoryChooser(new FormulaText("Function", formula), Parse(formula), FactoryMethod.Auto, null).Choose();
}
