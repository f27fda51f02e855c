using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Transform;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Drifts that are linear in the state, against closed forms and the grid solver.</summary>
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

    [Theory]
    [InlineData(50)]
    [InlineData(1e-7)]
    [InlineData(-0.9)]
    public void UnderReversionTheyAreThoseOfTheNoiseFreePath(double kappa)
    {
        // m' = cos(5 t) - kappa m from 0. In a move's frame the level 1 has the slope kappa - cos(5 t), and the bend below.
        LevelCurves curves = CurvesOf(new() { Drift = "cos(5*t) - k*x", Parameter = [new("k", kappa)] }, "1", horizon: 2);
        for (double t = 0; t <= 2; t += 0.00713)
        {
            CurveSegment segment = curves.SegmentAt(t);
            double path = ((kappa * (Math.Cos(5 * t) - Math.Exp(-kappa * t))) + (5 * Math.Sin(5 * t))) / ((kappa * kappa) + 25);
            Assert.Equal(path, segment.ShiftAt(t), 1e-13);
            Assert.Equal(1 - path, segment.LevelsAt(t)[0], 1e-13);
            Assert.Equal(kappa - Math.Cos(5 * t), segment.LevelsAt(t)[1], 1e-11);
            for (double later = t; later < segment.Window.End; later += 0.003)
            {
                double bend = (kappa * (kappa - Math.Cos(5 * later))) - (5 * Math.Sin(5 * later));
                Assert.InRange(segment.Window.UpperBend, bend, (kappa * kappa) + Math.Abs(kappa) + 6);
            }
        }
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(9, "-1 + 0.5*t^2")]
    [InlineData(9, null)]
    [InlineData(-1.5, "-1 + 0.5*t^2")]
    public void AReversionWithMovingLevelsAndASeasonOfJumpsAgreesWithTheGrid(double kappa, string lower)
    {
        var grid = new GridProblem((x, t) => (4 * Math.Cos(7 * t)) - (kappa * x), (_, _) => 1.2, 0.1, 1)
        {
            Ends = (-3.5, 2),
            Upper = t => 1 + (0.3 * Math.Sin(5 * t)),
            Lower = t => lower is null ? double.NegativeInfinity : -1 + (0.5 * t * t),
            JumpRate = (_, t) => 3 * (1 + Math.Cos(6 * t)),
            Landings = x => (x + 0.3, x + 0.3),
        };
        ModelDefinition model = new()
        {
            Drift = "4*cos(7*t) - k*x",
            Volatility = "1.2",
            InitialValue = 0.1,
            JumpRate = "3*(1 + cos(6*t))",
            JumpSize = "0.3",
            Parameter = [new("k", kappa)],
        };
        AgreeWith(grid, Draw(model, "1 + 0.3*sin(5*t)", lower, horizon: 1));
    }

    [Theory]
    [InlineData("-50*x", "1", 0, "0.3", 1.7386323979777654)]
    [InlineData("-x", "1", -3, "1", 6.143896132986391)]
    [InlineData("x*(0.5 - 50*log(x))", "x", 1, "exp(0.3)", 1.7386323979777654)]
    [InlineData("2*x - 50*x*log(x)", "2*x", 1, "exp(0.6)", 1.7386323979777654)]
    public void AReversionWithNoHorizonHasSiegertsMeanTime(string drift, string volatility, double start, string level, double mean)
    {
        // The values are Siegert's integral, by SciPy's quadrature.
        ModelDefinition model = new() { Drift = drift, Volatility = volatility, InitialValue = start };
        Agree.Mean(mean, [.. Draw(model, level, null, double.PositiveInfinity).Select(draw => draw.Time)]);
    }

    [Theory]
    [InlineData("0", "1 + t", 1, 1.5)]
    [InlineData("0", "if(t < 0.3, 40, 0)", 1, 12)]
    [InlineData("-30*x", "max(0, 20*sin(2*pi*t))", 2, 40 / Math.PI)]
    public void EventsAtARateInTimeArePoisson(string drift, string rate, double horizon, double mean)
    {
        FirstPassage[] draws = Draw(new() { Drift = drift, JumpRate = rate, JumpSize = "0.01" }, "100 + t", null, horizon);
        Agree.Mean(mean, [.. draws.Select(draw => (double)draw.Jumps)]);
        Agree.Mean(mean, [.. draws.Select(draw => Math.Pow(draw.Jumps - mean, 2))]);
    }

    [Fact]
    public void AFarHorizonCostsTheStartNoDigits()
    {
        LevelCurves curves = CurvesOf(new() { Drift = "t + t^3" }, "1", horizon: 1e6);
        Assert.All((double[])[1e-9, 1e-3, 0.4, 1, 3], t => Assert.Equal((t * t / 2) + (t * t * t * t / 4), curves.SegmentAt(t).ShiftAt(t), 1e-13 * t));
    }

    [Theory]
    [InlineData("t - x^3", "1", "1", 1)]
    [InlineData("-t*x", "1", "1", 1)]
    [InlineData("t - x + sign(x)", "1", "1", 1)]
    [InlineData("t + 3*x", "1", "1", 1)]
    [InlineData("t - 1e5*x", "1", "1", 1)]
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
        AgreeWith(grid, Draw(model, "1 + 0.3*sin(5*t)", "-1 + 0.8*t^2", horizon: 1));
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

    private static void AgreeWith(GridProblem grid, FirstPassage[] draws)
    {
        var known = GridSolver.Solve(grid);
        Agree.Share(known[0].Value, draws.Count(draw => draw.Boundary == Boundary.Upper), Run.Count);
        Agree.Share(known[1].Value, draws.Count(draw => draw.Boundary == Boundary.Lower), Run.Count);
        Agree.Mean(known[2].Value, [.. draws.Select(draw => draw.Time)]);
        Agree.Mean(known[3].Value, [.. draws.Select(draw => draw.Hit ? 0 : grid.Payoff(draw.Value))]);
    }

    private static LevelCurves CurvesOf(ModelDefinition model, string upper, double horizon)
    {
        StoppedProcess stopped = Problem(model, upper, "-1", horizon).ReadStopped();
        return LevelCurves.For(stopped, new TimeChangedDiffusion(stopped));
    }

    private static FirstPassage[] Draw(ModelDefinition model, string upper, string lower, double horizon)
    {
        FirstPassageProblem problem = Problem(model, upper, lower, horizon);
        Assert.IsType<CurvedLevelSolver>(new Planner(problem.ReadStopped(), default).Choose().Solver);
        return [.. problem.Prepare().Stream(Run)];
    }

    private static FirstPassageProblem Problem(ModelDefinition model, string upper, string lower, double horizon) =>
        new(new JumpDiffusionModel(model)) { UpperLevel = upper, LowerLevel = lower, Horizon = horizon };
}
