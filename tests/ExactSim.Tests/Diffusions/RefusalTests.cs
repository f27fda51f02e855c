using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Problems that must be refused before any draw, whatever the count.</summary>
public class RefusalTests
{
    private const double None = double.PositiveInfinity;
    private const int Count = 100_000;

    [Theory, Trait("Speed", "Slow")]
    [InlineData("1 + sqrt(abs(x - 0.3))", "1", 0, "2", None, "-Drift", "cusp at x = 0.3")]
    [InlineData("log(x)", "1", 1, "2", 1, "-Drift", "undefined or unbounded at x = 0")]
    [InlineData("1/(0.5 - x)", "1", 0, "2", 1, "-Drift", "undefined or unbounded at x = 0.5")]
    [InlineData("-1", "x", 1, "2", 5, "-Volatility", "vanishes at x = 0")]
    [InlineData("1", "1 - x", 0, "2", None, "-Volatility", "vanishes at x = 1")]
    [InlineData("1", "1 + sqrt(x + 1)", 0, "2", None, "-Volatility", "undefined or unbounded at x = -1")]
    [InlineData("-1", "sqrt(x)", 1, "2", 1, "-Volatility", "-LowerLevel 0")]
    [InlineData("0", "sqrt(x*(1 - x))", 0.3, "1", None, "not certain", "vanish at x = 0")]
    [InlineData("0", "sqrt(x)*(1 + 0.1*tanh(x - t))", 0.3, "2", 1, "-Volatility", "must then be a product")]
    [InlineData("x^2", "1", 1, "-1", 5, "explodes", "+infinity")]
    [InlineData("x^3", "1", 0, "1", 5, "explodes", "-infinity")]
    [InlineData("exp(x)", "1", 0, "-1", 5, "explodes", "exp(x)")]
    [InlineData("-0.01", "1", 0, "1", None, "not certain", "about 0.02")]
    [InlineData("-0.1 + sin(x)", "1", 0, "1", None, "not certain", "-Horizon")]
    [InlineData("1/x", "1", 2, "1", None, "not certain", "about 0.5")]
    [InlineData("0.01*x", "0.3*x", 1, "2", None, "not certain", "about 0.42")]
    [InlineData("1 - x", "0.3*x", 1, "-1", None, "not certain", "vanishes at x = 0")]
    [InlineData("-x", "1", 0, "100", None, "not certain", "practically never")]
    [InlineData("0", "1", 0, "1", 0, "-Horizon", "later than")]
    [InlineData("0", "1", 0, "1", double.NaN, "-Horizon", "NaN")]
    [InlineData("0", "1", 0, "x", 1, "-Level", "cannot be used here")]
    [InlineData("z", "1", 0, "1", 1, "-Drift", "cannot be used here")]
    [InlineData("log(x)", "1", 0, "1", 1, "-Drift", "-InitialValue")]
    public void NamesTheTermAndThePlace(string drift, string volatility, double start, string level, double horizon, string term, string cause) =>
        Agree.Refused(() => Prepare(new() { Drift = drift, Volatility = volatility, InitialValue = start }, level, horizon), term, cause);

    [Theory]
    [InlineData("0", "1", "-1", "1", null, 1, "-JumpRate '-1' is negative")]
    [InlineData("0", "1", "x", "1", null, 1, "-JumpRate 'x' turns negative at x = 0")]
    [InlineData("0", "1", "1", "z", null, 1, "Add -JumpMark")]
    [InlineData("0", "1", "1", null, null, 1, "Add -JumpSize")]
    [InlineData("0", "1", null, "1", null, 1, "Add -JumpRate")]
    [InlineData("0", "1", "1", null, "Nromal(0, 1)", 1, "Did you mean 'Normal'")]
    [InlineData("0", "1", "1", null, "Normal(0, -1)", 1, "sd is -1")]
    [InlineData("0", "1", "1", null, "Exponential(0,25)", 1, "decimals with a point")]
    [InlineData("0", "1", "1", "log(z)", "Normal(0, 1)", 1, "-JumpSize 'log(z)' is undefined")]
    [InlineData("1 - x", "0.3*sqrt(x)", "1", null, "Normal(0, 1)", 1, "vanishes or is undefined")]
    [InlineData("0", "1", "1 + x^2", "-1 - abs(x)", null, 5, "explod")]
    [InlineData("-2", "1", "1", null, "Exponential(1)", None, "mean speed of 1")]
    [InlineData("-1 + sin(x)", "1", "1", "z*sin(x)", "Normal(0, 1)", None, "not certain")]
    [InlineData("-0.2*x", "0.25*x", "0.8", "x*(exp(z) - 1)", "Normal(-0.1, 0.15)", None, "not certain")]
    public void RefusesBadJumps(string drift, string volatility, string rate, string size, string mark, double horizon, string cause) => Agree.Refused(
        () => Prepare(new() { Drift = drift, Volatility = volatility, InitialValue = 1, JumpRate = rate, JumpSize = size, JumpMark = mark }, "2", horizon),
            cause);

    [Theory]
    [InlineData("-1", "1", "must be below -Level")]
    [InlineData("1", "1", "must be below -Level")]
    [InlineData("-1", "-2", "both below the start")]
    [InlineData(null, null, "no level")]
    public void RefusesLevelsOutOfOrder(string level, string lower, string cause) =>
        Agree.Refused(() => new FirstPassageProblem(new JumpDiffusionModel(new())) { Level = level, LowerLevel = lower }.Prepare(), cause);

    [Theory]
    [InlineData("if(x < 2, 1, 5)")]
    [InlineData("if(x > -50, 1, 5)")]
    public void AcceptsAJumpInTheDriftThatPathsNeverMeet(string drift) => Agree.Share(
        Normal.CDF(0, 1, 0) + (Math.Exp(2) * Normal.CDF(0, 1, -2)), Hits(new() { Drift = drift, InitialValue = 1 }, horizon: 1), Count);

    [Fact]
    public void AcceptsAZeroThatPathsPracticallyNeverReach()
    {
        var grid = new GridProblem((x, _) => 0.05 * x, (x, _) => 0.05 * Math.Pow(x, 0.6), 1, 10) { Ends = (0.2, 2), Upper = _ => 2 };
        ModelDefinition model = new() { Drift = "0.05*x", Volatility = "0.05*x^0.6", InitialValue = 1 };
        Agree.Share(GridSolver.Solve(grid)[0].Value, Hits(model, horizon: 10), Count);
    }

    [Theory]
    [InlineData("-1", "1", "2")]
    [InlineData("1 - x", "1e-4", "1")]
    public void AcceptsAPassageThatOnlyJumpsMakeCertain(string drift, string volatility, string rate)
    {
        // Optional stopping: X - t is a martingale in the first model, and the count of jumps less t in the second.
        ModelDefinition model = new() { Drift = drift, Volatility = volatility, InitialValue = 1, JumpRate = rate, JumpSize = "1" };
        FirstPassage[] draws = [.. Prepare(model, "2", None).Stream(new RunOptions { Count = drift == "-1" ? Count : 300, Seed = 1 })];
        Assert.All(draws, draw => Assert.InRange(draw.Value, 2, 3));
        Agree.Mean(0, [.. draws.Select(draw => drift == "-1" ? draw.Value - 1 - draw.Time : draw.Jumps - draw.Time)]);
    }

    [Theory]
    [InlineData("2", null, Boundary.Lower)]
    [InlineData("1", "3", Boundary.Lower)]
    [InlineData(null, "0.5", Boundary.Upper)]
    [InlineData("-1", "1", Boundary.Upper)]
    public void AStartAtOrPastASidedLevelHasHitAtOnce(string lower, string upper, Boundary side)
    {
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { InitialValue = 1 })) { LowerLevel = lower, UpperLevel = upper };
        FirstPassage draw = problem.Prepare().Stream(new RunOptions()).Single();
        Assert.Equal((0, 1, side), (draw.Time, draw.Value, draw.Boundary));
        Assert.Contains($"-{side}Level", problem.StartWarning(), StringComparison.Ordinal);
    }

    [Fact]
    public void ASpentBudgetEndsTheRun()
    {
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "-x" })) { Level = "10", MaxStep = 1000 };
        Assert.Equal(Refusal.LimitExceeded, Agree.Refused(() => problem.Prepare().ToArray(new RunOptions()), "-MaxStep", "-Horizon").Reason);
    }

    private static long Hits(ModelDefinition model, double horizon) =>
        Prepare(model, "2", horizon).Stream(new RunOptions { Count = Count, Seed = 1 }).Count(draw => draw.Hit);

    private static Simulation<FirstPassage, double> Prepare(ModelDefinition model, string level, double horizon) =>
        new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = level, Horizon = horizon }.Prepare();
}
