using ExactSim.Diffusions;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference;
using ExactSim.Numerics;
using ExactSim.Sampling;

namespace ExactSim.Tests.Formulas;

public class LogGammaTests
{
    private static readonly Expr X = Expr.Variable(0), LogGamma = Parser.Parse(new FormulaText("Drift", "lgamma(x)"), new Scope(["x"]));

    [Fact]
    public void ValuesAndTheirBoundsAgreeWithSciPy() => Assert.All(LikelihoodCases.Known.Functions, known =>
    {
        Expr formula = LogGamma;
        foreach (double expected in known.Derivatives.Take(4))
        {
            Assert.Equal(expected, formula.Compile()(known.X, 0, 0), GammaFunctions.Allowance / 4 * (1 + Math.Abs(expected)));
            Interval bounds = new Tape(formula).Enclose(known.X);
            Assert.True(bounds.Contains(expected) && bounds.Width < 1e-12 * (1 + Math.Abs(expected)), $"{bounds} for {expected}");
            formula = formula.Derivative(X);
        }
    });

    [Fact]
    public void TaylorsCoefficientsAgreeWithSciPy() => Assert.All(LikelihoodCases.Known.Functions.Where(known => known.Derivatives.Length > 2), known =>
    {
        Interval[] terms = new TaylorTape(LogGamma, 1).Expand(known.Derivatives.Length - 1, 1, known.X);
        foreach ((int order, double expected) in known.Derivatives.Index().Skip(2))
        {
            Assert.Equal(1, terms[order].Middle * Elementary.Factorial(order) / expected, 1e-11);
        }
    });

    [Fact]
    public void BoundsAreTightAndKnowTheDomain()
    {
        var tape = new Tape(LogGamma);
        Assert.Equal(-0.12148629053585, tape.Enclose(new Interval(1, 4)).Low, 1e-12);
        Assert.Equal(Math.Log(6), tape.Enclose(new Interval(1, 4)).High, 1e-12);
        Assert.Equal(new Interval(tape.Enclose(new Interval(1, 4)).Low, double.PositiveInfinity), tape.Enclose(new Interval(1, double.PositiveInfinity)));
        Assert.All([new Interval(-2, -1), new Interval(-1, 1), new Interval(0, 1)], box => Assert.Equal(Doubts.Undefined, tape.Enclose(box).Doubts));
        Assert.Equal([double.NaN, double.PositiveInfinity, 0, 0], Array.ConvertAll([-0.5, 0, 1, 2], x => tape.Evaluate(x)));
    }

    // Γ(x + 1)/Γ(x) is x, and the logarithm of a Gamma(x + 1, 1) density at 1 falls faster than any line.
    [Theory]
    [InlineData("lgamma(x + 2) - lgamma(x) - log(x + 1) - 2*x", "Exponential(1)", "Gamma(2, 2)")]
    [InlineData("lgamma(x) - lgamma(x + 1) + 0.5*log(x) - 2*x", "Gamma(0.5, 1)", "Gamma(0.5, 2)")]
    [InlineData("lgamma(x + 1) - lgamma(x + 2) - 2*log(x + 1)", "F(2, 2)", "F(2, 4)", 2)]
    public void TailsAndPolesAreCertified(string logDensity, string proposal, string law, double scale = 1) => Agree.Law(
        x => Distribution.Parse(law).Cdf(scale * x),
        new RejectionProblem { LogDensity = logDensity, Proposal = proposal, Lower = 0 }.Prepare().ToArray(new RunOptions { Count = 4000, Seed = 1 }));

    // The drift is log(2 + x^2) less itself, so the passage is Brownian motion's: 2 Φ(-1).
    [Fact]
    public void ADriftMayUseIt()
    {
        var model = new JumpDiffusionModel(new ModelDefinition { Drift = "lgamma(3 + x^2) - lgamma(2 + x^2) - log(2 + x^2)" });
        double[] times = new FirstPassageProblem(model) { Level = "1", Horizon = 1 }.Prepare().ToArray(new RunOptions { Count = 20_000, Seed = 1 });
        Agree.Share(0.3173105078629141, times.Count(time => time < 1), times.Length);
    }
}
