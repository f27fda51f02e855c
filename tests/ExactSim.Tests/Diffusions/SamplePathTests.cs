using ExactSim.Diffusions;
using ExactSim.Sampling;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

public class SamplePathTests
{
    private static readonly RunOptions Run = new() { Count = 200_000, Seed = 1 };

    [Theory]
    [InlineData("1 - 2/3", "sqrt(2)", "Brownian motion")]
    [InlineData("x/20 + x*0.01", "x*0.3", "geometric")]
    [InlineData("(1 - x)/2", "-0.3", "Ornstein")]
    [InlineData("0.2 - x", "sqrt(0.25*max(x, 0))", "CIR")]
    [InlineData("1.5*(0.04 - x)", "x^0.5/2", "CIR")]
    [InlineData("0", "0.3*x/x^0.4", "CEV")]
    [InlineData("1 - x", "0.3*x", "cells")]
    [InlineData("1 - x^3", "1", "cells")]
    public void RecognisesClosedForms(string drift, string volatility, string method) =>
        Assert.Contains(method, Problem(new() { Drift = drift, Volatility = volatility, InitialValue = 1 }, 1).Prepare().Description, StringComparison.Ordinal);

    [Theory]
    [InlineData("Brownian", "Brownian")]
    [InlineData("GeometricBrownian", "geometric")]
    [InlineData("OrnsteinUhlenbeck", "Ornstein")]
    [InlineData("Cir", "CIR")]
    [InlineData("Cev", "CEV")]
    [InlineData("Merton", "geometric")]
    [InlineData("Kou", "geometric")]
    public void PresetsHaveClosedForms(string preset, string method) =>
        Assert.Contains(method, Problem(Presets.Define(preset), 1).Prepare().Description, StringComparison.Ordinal);

    [Theory]
    [InlineData("-abs(x)")]
    [InlineData("-max(x, 0)")]
    [InlineData("1 - sqrt(x^2)")]
    public void ADriftThatIsLinearOnOneSideOnlyHasNoClosedForm(string drift) =>
        Assert.Contains("cells", Problem(new() { Drift = drift, InitialValue = 0.1 }, 2).Prepare().Description, StringComparison.Ordinal);

    [Fact]
    public void AMisspeltConstantOfAPresetIsRefused() => Agree.Refused(() => Presets.Define("Cir", [new("kapa", 1)]), "Did you mean 'kappa'");

    [Theory]
    [InlineData("2*(1 - x)")]
    [InlineData("2*(1 - x) + 1e-30*sin(x)")]
    public void OrnsteinUhlenbeckHasItsJointLaw(string drift)
    {
        double[][] paths = Draw(Problem(new() { Drift = drift, Volatility = "0.5", InitialValue = 3, InitialTime = -1 }, -1, -0.7, 0.5));
        Assert.All(paths, path => Assert.Equal(3, path[0]));
        Agree.Law(x => Normal.CDF(1 + (2 * Math.Exp(-0.6)), Math.Sqrt(1 - Math.Exp(-1.2)) / 4, x), paths.Select(path => path[1]));
        Agree.Law(x => Normal.CDF(0, Math.Sqrt(1 - Math.Exp(-4.8)) / 4, x), paths.Select(path => path[2] - 1 - ((path[1] - 1) * Math.Exp(-2.4))));
    }

    [Theory]
    [InlineData(0.1, 0.1, 0.5, 0.1)]
    [InlineData(1, 0.1, 0.5, 0)]
    [InlineData(1.5, 0.04, 0.2, 0.03)]
    public void CirIsNoncentralChiSquareWithOrWithoutFeller(double kappa, double theta, double sigma, double start)
    {
        ModelDefinition model = Presets.Define("Cir", [new("kappa", kappa), new("theta", theta), new("sigma", sigma)]) with { InitialValue = start };
        double[][] paths = Draw(Problem(model, 0.01, 0.5, 2));
        double scale = sigma * sigma * (1 - Math.Exp(-2 * kappa)) / (4 * kappa), half = start * Math.Exp(-2 * kappa) / scale / 2;
        double Cdf(double x) => Enumerable.Range(0, 30).Sum(n =>
            Math.Exp(-half) * Math.Pow(half, n) / SpecialFunctions.Factorial(n) * SpecialFunctions.GammaLowerRegularized(
                n + (2 * kappa * theta / sigma / sigma), x / scale / 2));
        Assert.All(paths, path => Assert.True(path.Min() >= 0));
        foreach (double cut in new[] { 1e-10, 1e-4, 0.01, 0.04, 0.1, 0.3, 1.5 })
        {
            Agree.Share(Math.Min(Cdf(cut), 1), paths.Count(path => path[2] <= cut), paths.Length);
        }
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(-0.3, null)]
    [InlineData(0, "1e9")]
    public void CevIsAbsorbedAtItsKnownTime(double rate, string farLevel)
    {
        // With power 1/2, absorption by time t has probability exp(-2 S/(sigma² clock)), where the clock is (1 - exp(-r t))/r.
        double Cdf(double t) => Math.Exp(-2 / (4 * (rate == 0 ? t : (1 - Math.Exp(-rate * t)) / rate)));
        var model = new JumpDiffusionModel(new() { Drift = $"{rate}*x", Volatility = "2*sqrt(x)", InitialValue = 1 });
        FirstPassage[] draws = [.. new FirstPassageProblem(model) { LowerLevel = "0", Level = farLevel }.Prepare().Stream(Run with { Count = 100_000 })];
        Assert.All(draws, draw => Assert.Equal(0, draw.Value));
        Agree.Law(Cdf, draws.Select(draw => draw.Time));

        double[][] paths = Draw(new SamplePathProblem(model) { Time = [0.4, 1] });
        Agree.Share(Cdf(1), paths.Count(path => path[1] == 0), paths.Length);
        Assert.DoesNotContain(paths, path => path[0] == 0 && path[1] != 0);

        // Long paths are made one by one.
        paths = Draw(new SamplePathProblem(model) { Time = [.. Enumerable.Range(1, 600).Select(i => i / 600.0)] }, 10_000);
        Agree.Share(Cdf(1), paths.Count(path => path[^1] == 0), paths.Length);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("0.5*(1 - x)", "sqrt(x)")]
    [InlineData("-0.5*x", "x^0.3")]
    [InlineData("0.5*(1 - x)", "0")]
    public void ClosedFormsRunBetweenJumps(string drift, string volatility)
    {
        // The mean solves m' = a - m/2 + 2/4, whatever the volatility.
        double settled = drift.StartsWith('-') ? 1 : 2;
        double[][] paths =
            Draw(Problem(new() { Drift = drift, Volatility = volatility, InitialValue = 0.2, JumpRate = "2", JumpMark = "Exponential(4)" }, 1, 3));
        Agree.Mean(settled + ((0.2 - settled) * Math.Exp(-1.5)), [.. paths.Select(path => path[1])]);
    }

    [Fact]
    public void BridgesHaveTheirLaw()
    {
        double[][] paths = Draw(Problem(new() { Drift = "5", Volatility = "2", InitialValue = 1 }, 0.5, 1.5, 2) with { EndValue = 3 });
        Assert.All(paths, path => Assert.Equal(3, path[2]));
        Agree.Law(x => Normal.CDF(2.5, 2 * Math.Sqrt(0.375), x), paths.Select(path => path[1]));
        Agree.Mean(4 * 0.125, [.. paths.Select(path => (path[0] - 1.5) * (path[1] - 2.5))]);

        paths = Draw(Problem(new() { Drift = "x", Volatility = "0.4*x", InitialValue = 1 }, 0.5, 1) with { EndValue = 4 });
        Agree.Law(x => Normal.CDF(Math.Log(2), 0.2, Math.Log(x)), paths.Select(path => path[0]));

        paths = Draw(Problem(new() { Drift = "-x", InitialValue = 1 }, 0.5, 2) with { EndValue = 3 });
        double mean = (Math.Sinh(1.5) + (3 * Math.Sinh(0.5))) / Math.Sinh(2);
        Agree.Law(x => Normal.CDF(mean, Math.Sqrt(Math.Sinh(0.5) * Math.Sinh(1.5) / Math.Sinh(2)), x), paths.Select(path => path[0]));
    }

    [Theory]
    [InlineData(-0.6)]
    [InlineData(1)]
    public void CorrelatedMotionsHaveTheirCovariance(double correlation)
    {
        double[][] draws = Draw(Problem(new() { Drift = "1", Volatility = "2" }, 0.5, 2) with
        {
            Companions = [new JumpDiffusionModel(new() { Drift = "0.125*x", Volatility = "0.5*x", InitialValue = 3 })],
            Correlation = new[,] { { 1, correlation }, { correlation, 1 } },
        });
        Agree.Law(x => Normal.CDF(2, Math.Sqrt(8), x), draws.Select(draw => draw[1]));
        Agree.Law(x => Normal.CDF(0, Math.Sqrt(0.5), Math.Log(x / 3)), draws.Select(draw => draw[3]));
        Agree.Mean(correlation * 0.5, [.. draws.Select(draw => (draw[0] - 0.5) * Math.Log(draw[3] / 3))]);
    }

    [Fact]
    public void AStoppedPathKeepsItsValue()
    {
        StoppedPathPoint[][] paths = [.. (Problem(new(), 1, 2) with { Level = "1" }).Prepare().Stream(Run).Cast<StoppedPathPoint>().Chunk(2)];
        Assert.All(paths, path => Assert.True(path.All(point => point.Hit == (point.Value == 1)) && (path[1].Hit || !path[0].Hit)));
        Agree.Share(2 * Normal.CDF(0, 1, -1), paths.Count(path => path[0].Hit), paths.Length);
        Agree.Mean(0, [.. paths.Select(path => path[1].Value)]);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("0")]
    [InlineData("1e-30*sin(x)")]
    public void SurvivalMayBeRare(string drift)
    {
        // Brownian motion stays in (-1, 1) up to time 6 with probability 8e-4. It then has the density cos, and half-way the density cos².
        double[][] paths = Draw(Problem(new() { Drift = drift }, 3, 6) with { Level = "1", LowerLevel = "-1", Survive = true }, 5000);
        Agree.Law(x => (1 + x + (double.SinPi(x) / Math.PI)) / 2, paths.Select(path => path[0]));
        Agree.Law(x => (1 + double.SinPi(x / 2)) / 2, paths.Select(path => path[1]));
    }

    [Fact]
    public void SurvivalThatIsTooRareIsAnError() =>
        Agree.Refused(() => Draw(Problem(new(), 60) with { Level = "1", LowerLevel = "-1", Survive = true, MaxStep = 10_000 }), "-Survive", "-MaxStep");

    [Theory]
    [InlineData("Cev")]
    [InlineData("GeometricBrownian")]
    [InlineData("Merton")]
    public void PathsDependOnSeedAndIndexAlone(string preset)
    {
        Simulation<PathPoint, double> paths = new SamplePathProblem(new JumpDiffusionModel(Presets.Define(preset))) { Horizon = 1, StepCount = 6 }.Prepare();
        double[] whole = paths.ToArray(Run with { Count = 3000, ThrottleLimit = 1 });
        Assert.Equal(whole[(333 * 7)..], paths.Stream(Run with { Skip = 333, Count = 2667, ThrottleLimit = 8 }).Select(point => point.Value));
        Assert.Equal(
            whole.Chunk(7).Average(path => path[6]), paths.Summarize(Run with { Count = 3000 }).Single(estimate => estimate.Name == "Value(1)").Mean, 1e-12);
    }

    [Theory]
    [InlineData(new[] { 1, 0.5 }, "out of order")]
    [InlineData(new[] { -1.0 }, "no earlier than")]
    [InlineData(new[] { double.NaN }, "finite")]
    [InlineData(new double[0], "empty")]
    public void RefusesBadTimes(double[] times, string cause) => Agree.Refused(() => Problem(new(), times).Prepare(), "-Time", cause);

    [Fact]
    public void RefusesWhatCannotBeDrawn()
    {
        var brownian = new JumpDiffusionModel(new());
        double[,] impossible = { { 1, 0.9, -0.9 }, { 0.9, 1, 0.9 }, { -0.9, 0.9, 1 } };
        Agree.Refused(() => (Problem(new(), 1) with { Companions = [brownian, brownian], Correlation = impossible }).Prepare(), "-Correlation", "semidefinite");
        Agree.Refused(() => (Problem(new(), 1) with { Companions = [brownian], Correlation = impossible }).Prepare(), "-Correlation", "2 models");
        Agree.Refused(() => (Problem(new() { Drift = "sin(x)" }, 1) with { EndValue = 1 }).Prepare(), "-EndValue");
        Agree.Refused(() => (Problem(new(), 1) with { Survive = true }).Prepare(), "-Survive", "-Level");
        Agree.Refused(() => Draw(Problem(new() { Drift = "1000*x", InitialValue = 1 }, 1)), "explodes");
        Agree.Refused(() => Draw(Problem(Presets.Define("Cir") with { JumpRate = "1", JumpSize = "-1" }, 1)), "-JumpSize", "undefined");
    }

    internal static SamplePathProblem Problem(ModelDefinition model, params double[] times) => new(new JumpDiffusionModel(model)) { Time = times };

    internal static double[][] Draw(SamplePathProblem problem, long count = 200_000) =>
        [.. problem.Prepare().ToArray(Run with { Count = count }).Chunk(problem.Time.Count * (1 + problem.Companions.Count))];
}
