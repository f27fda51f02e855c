using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;
using static System.Math;

namespace ExactSim.Tests;

/// <summary>Herrmann and Massin's algorithms with a level that moves.</summary>
public class LevelShiftTests
{
    private const string Own = "the shift by the level", Lines = "the shift by lines";

    private static readonly RunOptions Run = new() { Count = 30_000, Seed = 1 };

    private static readonly Dictionary<string, (ModelDefinition Model, string Level, string Shift, GridProblem Grid)> Cases = new()
    {
        ["a falling line"] = (new() { Drift = "2 + sin(x)" }, "2 - t", Own, Wave(t => 2 - t)),
        ["a rising line"] = (new() { Drift = "2 + sin(x)" }, "1 + t", Lines, Wave(t => 1 + t)),
        ["a wave"] = (new() { Drift = "2 + sin(x)" }, "1.5 + 0.5*sin(6*t)", Lines, Wave(t => 1.5 + (0.5 * Sin(6 * t)))),
        ["a kink"] = (new() { Drift = "2 + sin(x)" }, "if(t < 0.25, 2 - 2*t, 1.5)", Lines, Wave(t => Max(2 - (2 * t), 1.5))),
        ["jumps both ways"] = (
            new() { Drift = "2 + sin(x)", JumpRate = "2", JumpSize = "1.5*z - 1", JumpMark = "Bernoulli(0.5)" }, "1 + exp(-2*t)", Lines,
            Wave(t => 1 + Exp(-2 * t)) with { JumpRate = (_, _) => 2, Landings = x => (x - 1, x + 0.5) }),
        ["a drift in t"] = (
            new() { Drift = "2 + sin(x - 3*t)/4" }, "2 - t^2", Lines, Wave(t => 2 - (t * t)) with { Drift = (x, t) => 2 + (Sin(x - (3 * t)) / 4) }),
        ["a gamma that needs steeper lines"] = (
            new() { Drift = "1.5 + sin(x - t)" }, "1 + t/4", Lines, Wave(t => 1 + (t / 4)) with { Drift = (x, t) => 1.5 + Sin(x - t) }),
        ["a level that sets off from rest"] = (new() { Drift = "2 + sin(x)" }, "1 + t*sin(t)/(1 + t^2)", Lines, Wave(t => 1 + (t * Sin(t) / (1 + (t * t))))),
        ["a drift that goes with the level"] = (
            new() { Drift = "2 + 3*cos(3*t) + sin(x - sin(3*t))" }, "1.5 + sin(3*t)", Own,
            Wave(t => 1.5 + Sin(3 * t)) with { Drift = (x, t) => 2 + (3 * Cos(3 * t)) + Sin(x - Sin(3 * t)) }),
        ["a level below, and a volatility in x"] = (
            new() { Drift = "-3", Volatility = "1.2 + 0.3*sin(x)" }, "-2 + t^2", Lines,
            new((_, _) => -3, (x, _) => 1.2 + (0.3 * Sin(x)), 0, 0.8) { Ends = (-2.2, 4), Lower = t => -2 + (t * t) }),
        ["a geometric motion"] = (
            new() { Drift = "-0.3*x", Volatility = "0.4*x", InitialValue = 1 }, "0.7 + 0.1*sin(5*t)", Lines,
            new((x, _) => -0.3 * x, (x, _) => 0.4 * x, 1, 0.8) { Ends = (0.52, 5), Lower = t => 0.7 + (0.1 * Sin(5 * t)) }),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory, MemberData(nameof(Names)), Trait("Speed", "Slow")]
    public void ThePassageAndTheSurvivorsAgreeWithTheBackwardEquation(string name)
    {
        (ModelDefinition model, string level, string shift, GridProblem grid) = Cases[name];
        Simulation<FirstPassage, double> passages = (Problem(model, level) with { Horizon = grid.Horizon }).Prepare();
        FirstPassage[] draws = [.. passages.Stream(Run)];
        (double Value, double Error)[] known = GridSolver.Solve(grid);
        Assert.Contains(shift, passages.Description, StringComparison.Ordinal);
        Assert.All(known, quantity => Assert.InRange(quantity.Error, 0, 5e-4));
        Agree.Share(known[0].Value + known[1].Value, draws.Count(draw => draw.Hit), Run.Count);
        Agree.Mean(known[2].Value, [.. draws.Select(draw => draw.Time)]);
        Agree.Mean(known[3].Value, [.. draws.Select(draw => draw.Hit ? 0 : grid.Payoff(draw.Value))]);
    }

    // By the method of images, with sinks at 1 and 2 that each have the weight 1/2 (Daniels's level).
    [Fact]
    public void BrownianMotionMeetsACurveWithAKnownLaw()
    {
        static double Level(double t) => 0.5 - (t * Log(0.25 + (0.25 * Sqrt(1 + (8 * Exp(-1 / t))))));
        static double Below(double t, double source) => Normal.CDF(source, Sqrt(t), Level(t));
        const string Curve = "0.5 - t*log(0.25 + 0.25*sqrt(1 + 8*exp(-1/(t + 1e-9))))";
        double[] times = (Problem(new(), Curve) with { Horizon = 2 }).Prepare().ToArray(Run);
        Assert.All([0.1, 0.5, 1.9], t => Agree.Share(1 - Below(t, 0) + ((Below(t, 1) + Below(t, 2)) / 2), times.Count(time => time <= t), Run.Count));
    }

    // By the horizon of the grid, the level is beyond all but a negligible share of the paths.
    [Fact, Trait("Speed", "Slow")]
    public void WithoutAHorizonALevelMayGatherSpeedForEver()
    {
        GridProblem grid = Wave(t => 0.5 - (t * t)) with { Horizon = 1.6, Ends = (-4, 0.6) };
        Agree.Mean(GridSolver.Solve(grid)[2].Value, Problem(new() { Drift = "2 + sin(x)" }, "0.5 - t^2").Prepare().ToArray(Run));
        Agree.Refused(() => Problem(new() { Drift = "0.1" }, "0.5 + (t > 0.7)").Prepare().ToArray(Run), "is continuous", "by t = 1");
    }

    // The logarithm has log(1.25) to fall, at a mean speed of 0.02 + 0.02 + 0.03.
    [Fact]
    public void AnExponentialLevelIsALineToAGeometricMotion()
    {
        Simulation<FirstPassage, double> passages = Problem(new() { Drift = "-0.02*x", Volatility = "0.2*x", InitialValue = 100 }, "80*exp(0.03*t)").Prepare();
        FirstPassage[] draws = [.. passages.Stream(Run)];
        Assert.Contains(Own, passages.Description, StringComparison.Ordinal);
        Agree.Law(new InverseGaussian(Log(1.25) / 0.07, Pow(Log(1.25) / 0.2, 2)).CumulativeDistribution, draws.Select(draw => draw.Time));
        Assert.All(draws, draw => Assert.Equal(80 * Exp(0.03 * draw.Time), draw.Value, 1e-9));
    }

    [Theory]
    [InlineData("2", "1 + (t > 0.5)", "is continuous")]
    [InlineData("2", "1/(0.7 - t)", "is continuous")]
    [InlineData("2", "2 + tan(2*t)", "is continuous")]
    [InlineData("2", "1 + sqrt(0.5 - t)", "is continuous")]
    [InlineData("2", "1 - sqrt(t)", "speed at which the level")]
    [InlineData("1.2 - x", "1 - t", "assumption 1.6")]
    [InlineData("-2", "1 - t", "assumption 1.7")]
    public void AShiftOutsideThePaperIsRefused(string drift, string level, string assumption) =>
        Agree.Refused(() => (Problem(new() { Drift = drift }, level) with { Horizon = 1 }).Prepare(), "-Method HerrmannMassin", assumption);

    [Fact]
    public void ALevelThatLeavesAGeometricMotionsRangeIsRefused() => Agree.Refused(
        () => (Problem(new() { Drift = "-x", Volatility = "x", InitialValue = 1 }, "0.5 - t") with { Horizon = 1 }).Prepare(), "a zero of the volatility");

    private static FirstPassageProblem Problem(ModelDefinition model, string level) =>
        new(new JumpDiffusionModel(model)) { Level = level, Method = PathMethod.HerrmannMassin };

    private static GridProblem Wave(Func<double, double> level) => new((x, _) => 2 + Sin(x), (_, _) => 1, 0, 1) { Ends = (-5, 2.8), Upper = level };
}
