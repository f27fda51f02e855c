using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Tests;

/// <summary>Each hint about a formula is followed, and the mended formula must have the value that the writer meant.</summary>
public class FormulaAdviceTests
{
    // The values are those at x = 3 and t = 2, with kappa = 0.5.
    [Theory]
    [InlineData("2*S", "called x", "2*x", 6)]
    [InlineData("x_t", "called x", "x", 3)]
    [InlineData("kappa*(1 - r_t)", "called x", "kappa*(1 - x)", -1)]
    [InlineData("Xt^2", "called x", "x^2", 9)]
    [InlineData("-S(t)", "called x, with no argument", "-x", -3)]
    [InlineData("-x(t)", "Write x alone", "-x", -3)]
    [InlineData("-V/2", "called x", "-x/2", -1.5)]
    [InlineData("theta_t - x", "Write out what varies", "(1 + t) - x", 0)]
    [InlineData("1 000*x", "no spaces", "1000*x", 3000)]
    [InlineData("1\u202F000*x", "no spaces", "1000*x", 3000)]
    [InlineData("1_000*x", "no spaces or separators", "1000*x", 3000)]
    [InlineData("1,000*x", "as in 1000", "1000*x", 3000)]
    [InlineData("0,25*x", "as in 0.25", "0.25*x", 0.75)]
    [InlineData("1.000.5", "one decimal point", "1000.5", 1000.5)]
    [InlineData("exp(0,5)", "decimals with a point", "exp(0.5)", 1.6487212707001282)]
    [InlineData("-x dt", "factor of dt as -Drift", "-x", -3)]
    [InlineData("-x*dt + 0.3*dW_t", "factor of dt as -Drift", "-x", -3)]
    [InlineData("dX = -x", "right-hand side", "-x", -3)]
    [InlineData("log(x + 5, 2)", "log(a)/log(b)", "log(x + 5)/log(2)", 3)]
    [InlineData("log(8, 2)", "log(a)/log(b)", "log(8)/log(2)", 3)]
    [InlineData("normcdf(x, 3, 2)", "(a - mean)/sd", "normcdf((x - 3)/2)", 0.5)]
    [InlineData("(x - 4)+", "max(a, 0)", "max(x - 4, 0)", 0)]
    [InlineData("(x - 4)^+", "max(a, 0)", "max(x - 4, 0)", 0)]
    [InlineData("(x - 4)⁺", "max(a, 0)", "max(x - 4, 0)", 0)]
    [InlineData("x -gt 1", "Write > for it", "x > 1", 1)]
    [InlineData("x > 1 and t > 5", "Write && for it", "x > 1 && t > 5", 0)]
    [InlineData("x > 1 & t > 5", "Write &&", "x > 1 && t > 5", 0)]
    [InlineData("2x", "2*x", "2*x", 6)]
    [InlineData("kappax", "'kappa*x'", "kappa*x", 1.5)]
    [InlineData("kapa*x", "'kappa'", "kappa*x", 1.5)]
    [InlineData("x(1 - x)", "x*(", "x*(1 - x)", -6)]
    [InlineData("sqr(x + 1)", "'sqrt'", "sqrt(x + 1)", 2)]
    [InlineData("gamma(x)", "exp(lgamma(a))", "exp(lgamma(x))", 2)]
    [InlineData("gammaln(x)", "Write lgamma", "lgamma(x)", 0.6931471805599453)]
    [InlineData("abs x", "abs(x)", "abs(x)", 3)]
    [InlineData("|1 - x|", "abs(x)", "abs(1 - x)", 2)]
    [InlineData("5%*x", "0.05 for 5%", "0.05*x", 0.15)]
    [InlineData("x % 2", "mod(a, b)", "mod(x, 2)", 1)]
    [InlineData("$kappa*x", "without $", "kappa*x", 1.5)]
    [InlineData("[Math]::Abs(x)", "by name alone", "abs(x)", 3)]
    [InlineData("max(x; 4)", "with commas", "max(x, 4)", 4)]
    [InlineData("x > 1 ? 2 : 5", "if(condition, a, b)", "if(x > 1, 2, 5)", 2)]
    [InlineData("3!", "factorial(n)", "factorial(3)", 6)]
    [InlineData("\\kappa*x", "without \\", "kappa*x", 1.5)]
    [InlineData("2*(x + 1", "Add a ')'", "2*(x + 1)", 8)]
    public void TheMendGivesWhatWasMeant(string typed, string hint, string mended, double meant)
    {
        Agree.Refused(() => Drift(typed), "-Drift", hint);
        Assert.Equal(meant, Drift(mended), 1e-14);
    }

    [Theory]
    [InlineData("½*x", 1.5)]
    [InlineData("1½*x", 4.5)]
    [InlineData("x/¾", 4)]
    [InlineData("κ*x", 1.5)]
    public void PastedNotationIsRead(string typed, double meant) => Assert.Equal(meant, Drift(typed), 1e-14);

    [Theory]
    [InlineData("S")]
    [InlineData("x_t")]
    [InlineData("dt")]
    [InlineData("W_t")]
    public void NoConstantIsAdvisedForWhatVaries(string typed) =>
        Assert.DoesNotContain("-Parameter", Agree.Refused(() => Drift(typed)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("max(price - 100, 0)")]
    [InlineData("max(S_T - 100, 0)")]
    [InlineData("max(S(T) - 100, 0)")]
    public void APayoffIsToldOfFinal(string typed)
    {
        var model = new JumpDiffusionModel(new() { Drift = "0.05*x", Volatility = "0.2*x", InitialValue = 100 });
        var problem = new PayoffProblem(model) { Payoff = [typed], Time = [1], DiscountRate = 0.05 };
        Assert.DoesNotContain("-Parameter", Agree.Refused(() => problem.Prepare(), "called final").Message, StringComparison.Ordinal);
        var price = (problem with { Payoff = ["max(final - 100, 0)"] }).Prepare().Summarize(new RunOptions { Count = 100_000, Seed = 1 })[0];
        Agree.Scores([(price.Mean - 10.450584) / price.StandardError]);
    }

    [Fact]
    public void ALevelsConstantIsDeclaredWhereTheAdviceSays()
    {
        Agree.Refused(() => new FirstPassageProblem(new JumpDiffusionModel(new())) { Level = "B" }.Prepare(), "New-JumpDiffusionModel's -Parameter");
        var declared = new FirstPassageProblem(new JumpDiffusionModel(new() { Parameter = [new("B", 1.5)] })) { Level = "B" };
        Assert.Equal(1.5, declared.Prepare().Stream(new RunOptions()).Single().Value);
    }

    private static double Drift(string text) =>
        new JumpDiffusionModel(new() { Drift = text, InitialValue = 3, Parameter = [new("kappa", 0.5)] }).OwnProcess.Drift.At(3, 2);
}
