using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Transform;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Drifts that depend on time alone, against closed forms and the grid solver.</summary>
public class CurvedLevelTests
{
    private static readonly RunOptions Run = new() { Count = 400_000, Seed = 1 };

    [Fact]
    public void TheCurvesAreRightToRoundingAndKeepWithinTheirBends()
    {
        LevelCurves curves = CurvesOf(new() { Drift = "3*cos(20*t) + if(t < 0.3, 1, -2)" }, "1 + 0.2*t^2", horizon: 2);
        for (double t = 0; t <= 2; t += 0.00713)
        {
            CurveSegment segment = curves.SegmentAt(t);
            double shift = (0.15 * Math.Sin(20 * t)) + Math.Min(t, 0.9 - (2 * t));
            Assert.Equal(shift, segment.ShiftAt(t), 1e-13);
            Assert.Equal(1 + (0.2 * t * t) - shift, segment.LevelsAt(t)[0], 1e-13);
            Assert.Equal((0.4 * t) - (3 * Math.Cos(20 * t)) - (t < 0.3 ? 1 : -2), segment.LevelsAt(t)[1], 1e-12);
            Assert.Equal(-1 - shift, segment.LevelsAt(t)[2], 1e-13);
            Assert.InRange(segment.Window.End, t, t < 0.3 ? 0.3 + 1e-15 : 2);
            for (double later = t; later < segment.Window.End; later += 0.003)
            {
                Assert.InRange(segment.Window.UpperBend, -0.4 - (60 * Math.Sin(20 * later)), 100);
                Assert.InRange(segment.Window.LowerBend, 60 * Math.Sin(20 * later), 100);
            }
        }
    }

    [Fact]
    public void AFarHorizonCostsTheStartNoDigits()
    {
        LevelCurves curves = CurvesOf(new() { Drift = "t + t^3" }, "1", horizon: 1e6);
        Assert.All((double[])[1e-9, 1e-3, 0.4, 1, 3], t => Assert.Equal((t * t / 2) + (t * t * t * t / 4), curves.SegmentAt(t).ShiftAt(t), 1e-13 * t));
    }

    [Theory]
    [InlineData("t - x", "1", "1", 1)]
    [InlineData("sqrt(t)", "1", "1", 1)]
    [InlineData("sin(t)", "1", "1", 1e5)]
    [InlineData("sin(t)", "1", "1", double.PositiveInfinity)]
    [InlineData("sin(t)", "1", "if(t < 0.5, 1, 2)", 1)]
    [InlineData("exp(-1e12*(t - 0.31)^2)", "1", "1", 1)]
    [InlineData("0.25 + t*sqrt(x + 2)", "sqrt(x + 2)", "1", 1)]
    public void WhatIsNotOfThisKindIsLeftToTheCells(string drift, string volatility, string level, double horizon) =>
        Assert.Null(CurvesOf(new() { Drift = drift, Volatility = volatility }, level, horizon));

    [Fact, Trait("Speed", "Slow")]
    public void TwoMovingLevelsWithAClockAndJumpsAgreeWithTheGrid()
    {
        var grid = new GridProblem((_, t) => 4 * Math.Cos(9 * t), (_, t) => t < 0.5 ? 1 + t : 0.7, 0.1, 1)
        {
            Ends = (-2, 2),
            Upper = t => 1 + (0.3 * Math.Sin(5 * t)),
            Lower = t => -1 + (0.8 * t * t),
            JumpRate = (_, _) => 1.5,
            Landings = x => (x - 0.2, x - 0.2),
        };
        ModelDefinition model = new() { Drift = "4*cos(9*t)", Volatility = "if(t < 0.5, 1 + t, 0.7)", InitialValue = 0.1, JumpRate = "1.5", JumpSize = "-0.2" };
        FirstPassage[] draws = Draw(model, "1 + 0.3*sin(5*t)", "-1 + 0.8*t^2", horizon: 1);
        var known = GridSolver.Solve(grid);
        Agree.Share(known[0].Value, draws.Count(draw => draw.Boundary == Boundary.Upper), Run.Count);
        Agree.Share(known[1].Value, draws.Count(draw => draw.Boundary == Boundary.Lower), Run.Count);
        Agree.Mean(known[2].Value, [.. draws.Select(draw => draw.Time)]);
        Agree.Mean(known[3].Value, [.. draws.Select(draw => draw.Hit ? 0 : grid.Payoff(draw.Value))]);
    }

    [Fact]
    public void LevelsThatMeetStopEveryPathWhereAMartingaleSays()
    {
        // x less the drift's integral is Brownian motion, whose mean is zero and whose mean square is the mean time.
        FirstPassage[] draws = Draw(new() { Drift = "6*cos(12*t)" }, "1 - t^2", "t - 1", horizon: 1.5);
        Assert.All(draws, draw => Assert.True(draw.Hit && draw.Time < 1));
        double[] motion = [.. draws.Select(draw => draw.Value - (0.5 * Math.Sin(12 * draw.Time)))];
        Agree.Mean(0, motion);
        Agree.Mean(0, [.. motion.Zip(draws, (b, draw) => (b * b) - draw.Time)]);
    }

    [Theory]
    [InlineData("2*t", 1, 2)]
    [InlineData("1.5 - t", 1, 0.5)]
    public void UnderFaintNoiseThePassageTimeIsNormalAroundTheFlows(string drift, double time, double speed)
    {
        const double Noise = 1e-7;
        FirstPassage[] draws = Draw(new() { Drift = drift, Volatility = "1e-7" }, "1", null, horizon: 1.3);
        Agree.Law(t => Normal.CDF(time, Noise * Math.Sqrt(time) / speed, t), draws.Select(draw => draw.Time));
    }

    [Fact]
    public void AGeometricMotionWithNoLevelIsLogNormal()
    {
        var model = new JumpDiffusionModel(new() { Drift = "cos(t)*x", Volatility = "(1 + t)*x", InitialValue = 2 });
        double[] values = new SamplePathProblem(model) { Time = [0.4, 1] }.Prepare().ToArray(Run);
        Agree.Law(x => Normal.CDF(Math.Sin(1) - (7.0 / 6), Math.Sqrt(7.0 / 3), Math.Log(x / 2)), values.Where((_, i) => i % 2 == 1));
    }

    private static LevelCurves CurvesOf(ModelDefinition model, string upper, double horizon)
    {
        StoppedProcess stopped = Problem(model, upper, "-1", horizon).ReadStopped();
        return LevelCurves.For(stopped, new TimeChangedDiffusion(stopped));
    }

    private static FirstPassage[] Draw(ModelDefinition model, string upper, string lower, double horizon)
    {
        FirstPassageProblem problem = Problem(model, upper, lower, horizon);
        StoppedProcess stopped = problem.ReadStopped();
        Assert.NotNull(LevelCurves.For(stopped, new TimeChangedDiffusion(stopped)));
        return [.. problem.Prepare().Stream(Run)];
    }

    private static FirstPassageProblem Problem(ModelDefinition model, string upper, string lower, double horizon) =>
        new(new JumpDiffusionModel(model)) { UpperLevel = upper, LowerLevel = lower, Horizon = horizon };
}
