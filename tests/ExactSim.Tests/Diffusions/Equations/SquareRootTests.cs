using System.Globalization;
using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using static ExactSim.Tests.EquationModels;

namespace ExactSim.Tests;

public class SquareRootTests
{
    private const string Price = "dS = 0.03*S dt + sqrt(v)*S dW1; S(0) = 100; ", Linked = "corr(W1, W2) = -0.6; ";
    private const string Variance = "v(0) = 0.04; dv = 1.5*(0.05 - v) dt + 0.6*sqrt(v) dW2", Heston = Price + Linked + Variance;

    public static TheoryData<string> Cases => [.. SpecialCase.SquareRoot.Select(known => known.Name)];

    [Theory]
    [MemberData(nameof(Cases))]
    [Trait("Speed", "Slow")]
    public void AReferenceCaseAgrees(string name) => Agree.Scores(SpecialCase.SquareRoot.Single(known => known.Name == name).Scores(60_000, seed: 1700));

    // The same law takes the same steps, so the draws agree to rounding.
    [Theory]
    [InlineData("dS/S = 0.03 dt + v^0.5 dW1; S(0) = 100; " + Linked + Variance)]
    [InlineData("dX = (0.03 - v/2) dt + sqrt(v) dW1; X(0) = log(100); S = exp(X); " + Linked + Variance)]
    [InlineData(Variance + "; dS = S*(0.03 dt + vol*(rho dW2 + sqrt(1 - rho^2) dZ)); vol = sqrt(v); rho = -0.6; S(0) = 100")]
    [InlineData(Price + "v(0) = 0.04; dv = (0.075 - 1.5*v) dt + sqrt(0.36*v)*(0.8 dB - 0.6 dW1)")]
    [InlineData(Price + "corr(W1, W2) = 0.6; v(0) = 0.04; dv = 1.5*(0.05 - max(v, 0)) dt - 0.6*sqrt(max(v, 0)) dW2; reflect v >= 0")]
    [InlineData("dS = 0.03*S dt + sqrt(abs(v)*S^2) dW1; S(0) = 100; " + Linked + Variance)]
    [InlineData("dS = 0.03*S dt + 0.2*sqrt(u)*S dW1; S(0) = 100; du = 1.5*(1.25 - u) dt + 3*u/sqrt(u) dW2; u(0) = 1; " + Linked)]
    [InlineData("dS = 0.03*S dt - S*dv + 1.5*(0.05 - v)*S dt + 0.8*sqrt(v)*S dW1; S(0) = 100; " + Variance)]
    public void HestonsModelIsRecognisedHoweverItIsWritten(string text) =>
        Assert.All(Payoffs(Heston, 2, 300, "S").Zip(Payoffs(text, 2, 300, "S")), pair => Assert.Equal(1, pair.Second / pair.First, 1e-9));

    [Theory]
    [InlineData("dr = 0.3*(0.05 - r) dt + 0.4*sqrt(r) dW; dD = -r*D dt; r(0) = 0.03; D(0) = 1", "D")]
    [InlineData("dB/dt = r*B; dr = 0.3*(0.05 - r) dt + 0.4*sqrt(r) dW; r(0) = 0.03; B(0) = 1", "1/B")]
    public void ADiscountFactorIsTheExponentialOfTheIntegral(string text, string discount)
    {
        double[] plain = Payoffs("dr = 0.3*(0.05 - r) dt + 0.4*sqrt(r) dW; dI = r dt; r(0) = 0.03; I(0) = 0", 5, 300, "exp(-I)");
        Assert.All(plain.Zip(Payoffs(text, 5, 300, discount)), pair => Assert.Equal(pair.First, pair.Second, 1e-13));
    }

    // Cases of systems.json, with the constants that differ from the preset's.
    [Theory]
    [InlineData("Bates", "", "max(100 - S, 0)*exp(-0.06)", 2, 10.0571463)]
    [InlineData("CirDiscount", "sigma 0.4", "D", 5, 0.848174316)]
    [InlineData("Heston", "mu 0, kappa 0.5, theta 0.04, xi 1, rho -0.9", "max(100 - S, 0)", 10, 13.0846701)]
    public void APresetIsItsModel(string preset, string constants, string payoff, double time, double value)
    {
        IEnumerable<KeyValuePair<string, double>> given = constants.Split(", ", StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split(' '))
            .Select(pair => KeyValuePair.Create(pair[0], double.Parse(pair[1], CultureInfo.InvariantCulture)));
        var problem = new PayoffProblem(new JumpDiffusionModel(Presets.Define(preset, given))) { Payoff = [payoff], Time = [time] };
        Agree.Mean(value, problem.Prepare().ToArray(Draws(300_000)));
    }

    [Theory]
    [InlineData(Heston)]
    [InlineData(Heston + " + z dN; rate(N) = 2; mark(N) ~ Exponential(20)")]
    [InlineData(Heston + "; dL = z dN; L(0) = 0; rate(N) = 30*v; mark(N) ~ Exponential(20)")]
    public void DrawsDependOnTheirNumbersAlone(string text)
    {
        var problem = new PayoffProblem(Read(text)) { Payoff = ["average + v"], Time = [0.1, 0.35, 2] };
        double[] whole = problem.Prepare().ToArray(Draws(2500));
        Assert.Equal(whole[1203..1204], problem.Prepare().ToArray(Draws(1) with { Skip = 1203 }));
        Assert.Equal(whole, problem.Prepare().ToArray(Draws(2500, threads: 3)));
        Assert.Equal(whole.Length, whole.Distinct().Count());
    }

    // The second pair of times is one rounding apart.
    [Fact]
    public void AStepMayBeAsShortAsRounding()
    {
        var problem = new PayoffProblem(Read(Heston)) { Payoff = ["(maximum - minimum)^2/(S^2*v)"] };
        Agree.Mean(1e-18, (problem with { Time = [0, 1e-18] }).Prepare().ToArray(Draws(5000)));
        double[] ratios = (problem with { Payoff = ["maximum/minimum"], Time = [0.3, 0.1 + 0.2] }).Prepare().ToArray(Draws(500));
        Assert.All(ratios, ratio => Assert.Equal(1, ratio, 1e-7));
    }

    [Fact]
    public void AVarianceWithNoInflowStaysAtZero() =>
        Assert.All(Payoffs(Price + Linked + "v(0) = 0; dv = -v dt + sqrt(v) dW2", 2, 10, "S + v"), value => Assert.Equal(100 * Math.Exp(0.06), value, 1e-12));

    [Theory]
    [InlineData("dS = sqrt(v)*S^0.7 dW1; S(0) = 100; " + Variance, "S^0.7 dW1' has a variance that is not affine in v")]
    [InlineData("dS = (1 - S) dt + sqrt(v) dW1; S(0) = 1; " + Variance, "has a drift that is not affine in v")]
    [InlineData(Heston + "; dA = S dt; A(0) = 0", "'dA = S dt' has a drift")]
    [InlineData(Heston + "; dA = sqrt((v - 0.04)^2/2) dt; A(0) = 0", "has a drift that is not affine in v")]
    [InlineData("dS = 0.2*S dW1; S(0) = 1; " + Linked + Variance, "correlated with v's, but is no multiple of its square root")]
    [InlineData(Price + "v(0) = 0.04; dv = v*(1 - v) dt + sqrt(v) dW2", "a drift that is not affine in it alone")]
    [InlineData(Price + "v(0) = 0.04; dv = -0.1 dt + sqrt(v) dW2", "past the zero of its square root")]
    [InlineData(Price + "v(0) = 0.04; dv = (t - v) dt + sqrt(v) dW2", "varies between events")]
    [InlineData(Heston + "; reflect v <= 1", "v has a wall")]
    [InlineData(Heston + "; du = (1 - u) dt + sqrt(u) dW2; u(0) = 1", "v and u are correlated")]
    [InlineData(Heston + " + 0.1 dN; rate(N) = v", "those events act on what moves between them")]
    [InlineData(Heston + "; dL = dN; L(0) = 0; rate(N) = v^2", "no sum of positive multiples")]
    public void WhatSpoilsTheStructureIsNamed(string text, string why) => Agree.Refused(() => Payoffs(text, 1, 1, "S"), why, "Multilevel");

    [Fact]
    public void ALevelIsRefused() => Agree.Refused(() => Passage(Heston, "120", horizon: 1), "S has a level", "Multilevel");

    [Theory]
    [InlineData(Heston + " - dN; dates(N) = 0.5", "its square root ends at 0")]
    [InlineData(Heston + " - dN; rate(N) = 3", "its square root ends at 0")]
    [InlineData(Price + "v(0) = 0.04; dv = (a - v) dt + sqrt(v) dW2; a ~ Normal(0.1, 1)", "past the zero of its square root, at t")]
    [InlineData("dS = sqrt(v*S^2) dW1; S(0) = -1; " + Linked + Variance, "stands under a root")]
    [InlineData("dS = sqrt(0.1 - v)*S dW1; S(0) = 1; " + Variance, "a variance that can turn negative")]
    [InlineData(Price + "v(0) = 1; dv = 800*v dt + sqrt(v) dW2", "has become")]
    [InlineData(Price + "v(0) = 1; dv = 1e12*(1 - v) dt + sqrt(v) dW2", "their product must lie between")]
    public void AStateOutsideTheModelEndsTheRun(string text, string why) => Agree.Refused(() => Payoffs(text, 1, 100, "S"), why);
}
