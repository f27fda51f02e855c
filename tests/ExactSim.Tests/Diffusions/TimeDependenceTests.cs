using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Models that are Brownian motion in disguise, so that their laws are known.</summary>
public class TimeDependenceTests
{
    private static readonly RunOptions Run = new() { Count = 300_000, Seed = 4 };

    // Each reaches its level when a Brownian motion, on the clock given, reaches 1.
    private static readonly Dictionary<string, (ModelDefinition Model, string Level, Func<double, double> Clock)> Disguises = new()
    {
        ["drift and level that move together"] = (new() { Drift = "6*cos(3*t)" }, "1 + 2*sin(3*t)", t => t),
        ["a level below"] = (new() { Drift = "2*t" }, "t^2 - 1", t => t),
        ["a later start"] = (new() { Drift = "1/t", InitialTime = 10 }, "1 + log(t/10)", t => t - 10),
        ["Ornstein-Uhlenbeck"] = (new() { Drift = "-x" }, "exp(-t)", t => (Math.Exp(2 * t) - 1) / 2),
        ["volatility that steps"] = (new() { Volatility = "if(t < 0.5, 1, if(t < 1.3, 0.2, 2))" }, "1", t =>
            Math.Min(t, 0.5) + (0.04 * Math.Clamp(t - 0.5, 0, 0.8)) + (4 * Math.Max(t - 1.3, 0))),
        ["volatility with a kink"] = (new() { Volatility = "sqrt(1 + abs(t - 1))" }, "1", t => t + 0.5 + ((t - 1) * Math.Abs(t - 1) / 2)),
        ["a root at the start"] = (new() { Drift = "1.5*sqrt(t)" }, "1 + t^1.5", t => t),
        ["a narrow pulse"] = (new() { Drift = "500*sech(1000*(t - 0.7))^2" }, "1.5 + 0.5*tanh(1000*(t - 0.7))", t => t),
        ["geometric, of size 1e6"] =
            (new() { Drift = "x*(0.1 + 0.02*exp(t))", Volatility = "0.2*x*exp(t/2)", InitialValue = 1e6 }, "1e6*exp(0.2 + 0.1*t)", t => Math.Exp(t) - 1),
        ["no closed Lamperti map"] = (
            new() { Drift = "cos(t)*sqrt(1 + x^2) + x*(1 + t/2)^2/2", Volatility = "(1 + t/2)*sqrt(1 + x^2)" }, "sinh(1 + sin(t))", t =>
                (Math.Pow(1 + (t / 2), 3) - 1) * 2 / 3),
    };

    public static TheoryData<string> Names => [.. Disguises.Keys];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Names))]
    public void PassageHasItsKnownLaw(string name)
    {
        (ModelDefinition model, string level, Func<double, double> clock) = Disguises[name];

        // A path takes hundreds of steps to cross the pulse.
        RunOptions run = name == "a narrow pulse" ? Run with { Count = 40_000 } : Run;
        double Cdf(double t) => 2 * Normal.CDF(0, 1, -1 / Math.Sqrt(clock(t)));
        FirstPassage[] draws =
            [.. new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = level, Horizon = model.InitialTime + 2 }.Prepare().Stream(run)];
        Agree.Share(Cdf(model.InitialTime + 2), draws.Count(draw => draw.Hit), draws.Length);
        Agree.Law(t => Cdf(t) / Cdf(model.InitialTime + 2), draws.Where(draw => draw.Hit).Select(draw => draw.Time));
    }

    [Fact]
    public void AnApproachingLevelNeedsNoHorizon() => Agree.Law(
        t => Normal.CDF(0, 1, (t - 2) / Math.Sqrt(t)) + (Math.Exp(4) * Normal.CDF(0, 1, -(t + 2) / Math.Sqrt(t))),
        new FirstPassageProblem(new JumpDiffusionModel(new())) { Level = "2 - t" }.Prepare().ToArray(Run));

    [Theory, Trait("Speed", "Slow")]
    [InlineData("1 - t", "-0.5 + t/2", double.PositiveInfinity)]
    [InlineData("max(1 - t, 0)", "-max(1 - t, 0)", 2)]
    [InlineData("3*(1 - t)", "2*(t - 1)", 5)]
    [InlineData("0.3*sqrt(1 - t)", "-0.2*sqrt(1 - t)", 1)]
    public void LevelsThatMeetStopEveryPath(string upper, string lower, double horizon)
    {
        // Optional stopping of the martingales B, B² - t and B³ - 3tB.
        FirstPassage[] draws =
            [.. new FirstPassageProblem(new JumpDiffusionModel(new())) { Level = upper, LowerLevel = lower, Horizon = horizon }.Prepare().Stream(Run)];
        Assert.All(draws, draw => Assert.True(draw.Hit && draw.Time <= 1));
        Agree.Mean(0, [.. draws.Select(draw => draw.Value)]);
        Agree.Mean(0, [.. draws.Select(draw => (draw.Value * draw.Value) - draw.Time)]);
        Agree.Mean(0, [.. draws.Select(draw => Math.Pow(draw.Value, 3) - (3 * draw.Time * draw.Value))]);
    }

    [Theory]
    [InlineData("if(t < 1, 1e-7, 1)", 0)]
    [InlineData("if(t < 2026, 1e-6, 1)", 2025)]
    [InlineData("if(t > 1 && t < 2, 1e-4, 1)", 0)]
    public void NoTimeIsLostOrGainedWhereTheVolatilityLeaps(string volatility, double start) => Agree.Law(
        x => Normal.CDF(3, Math.Sqrt(2), x),
        new SamplePathProblem(new JumpDiffusionModel(new() { Drift = "1", Volatility = volatility, InitialTime = start })) { Time = [start + 3] }.Prepare()
            .ToArray(Run with { Count = 20_000 }));

    [Fact]
    public void AnEdgeThatOnlyJustRepelsIsNeverMet()
    {
        // Feller's condition holds with equality, and the start is the long-run mean.
        var model = new JumpDiffusionModel(new() { Drift = "0.5*(0.04 - x)", Volatility = "0.2*sqrt(x)", InitialValue = 0.04 });
        double[] ends = new SamplePathProblem(model) { Time = [2], Level = "10 + t" }.Prepare().ToArray(Run with { Count = 20_000 });

        // The Laplace transform of the noncentral chi-square law, whose large arguments weigh the edge.
        double scale = 0.04 * (1 - Math.Exp(-1));
        foreach (double k in (double[])[10, 100, 1000, 10_000])
        {
            Agree.Mean(Math.Exp(-k * 0.04 * Math.Exp(-1) / (1 + (k * scale))) / (1 + (k * scale)), [.. ends.Select(x => Math.Exp(-k * x))]);
        }

        Assert.True(ends.Min() > 0);
    }

    [Fact]
    public void JumpsFollowTheClock()
    {
        // The mean solves m' = step - m + rate(t) E[size(t)], with the product of the last two constant.
        ModelDefinition model = new() { Drift = "(t > 1) - x", JumpRate = "2 + sin(5*t)", JumpSize = "z/(2 + sin(5*t))", JumpMark = "Exponential(2)" };
        FirstPassage[] draws = [.. new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = "100", Horizon = 2 }.Prepare().Stream(Run)];
        Agree.Mean(4 + ((1 - Math.Cos(10)) / 5), [.. draws.Select(draw => (double)draw.Jumps)]);
        Agree.Mean((0.5 * (1 - Math.Exp(-2))) + 1 - Math.Exp(-1), [.. draws.Select(draw => draw.Value)]);
    }

    [Fact, Trait("Speed", "Slow")]
    public void CoarseCellsOverALongHorizonAreExactAndFew()
    {
        // The horizon is what makes the cells coarse, so the paths need only be walked for a short while.
        var model = new JumpDiffusionModel(new() { Drift = "3*sin(2*pi*t) - x" });
        Solver Prepare(double duration)
        {
            // The planner would take the moves for a linear drift, whose law is known.
            var stopped = new StoppedProcess(model.OwnProcess, Levels.None, duration, 10_000_000);
            return new TimeDependentSolver(stopped, new(stopped));
        }
        double[] Ends(Solver solver, double until, int count) => [.. Enumerable.Range(0, count).Select(i =>
        {
            PathState path = solver.Start;
            RandomStream random = new StreamFamily(1)[i];
            solver.Advance(ref path, until, ref random, default);
            return path.X;
        })];
        double mean = 3 * (1 + (Math.Tau * Math.Exp(-1.25))) / (1 + (Math.Tau * Math.Tau));
        Agree.Law(x => Normal.CDF(mean, Math.Sqrt((1 - Math.Exp(-2.5)) / 2), x), Ends(Prepare(1000), 1.25, 100_000));

        Solver shorter = Prepare(100), longer = Prepare(1000);
        Ends(shorter, 100, 100);
        Ends(longer, 1000, 10);
        Assert.InRange(longer.CellCount, 1, 2 * shorter.CellCount);
    }

    [Fact]
    public void PathsAndPayoffsUseTheSameCells()
    {
        (ModelDefinition definition, string level, Func<double, double> clock) = Disguises["geometric, of size 1e6"];
        double[][] paths = SamplePathTests.Draw(SamplePathTests.Problem(definition, 0.3, 1));
        Agree.Law(x => Normal.CDF(0.07, 0.2 * Math.Sqrt(clock(1) - clock(0.3)), x), paths.Select(path => Math.Log(path[1] / path[0])));

        var payoffs = new PayoffProblem(new JumpDiffusionModel(definition)) { Payoff = ["hit", "log(final/1e6)"], Time = [1], Level = level };
        Agree.Scores(payoffs.Prepare().Summarize(Run)
            .Zip([2 * Normal.CDF(0, 1, -1 / Math.Sqrt(clock(1))), 0.1], (estimate, known) => (estimate.Mean - known) / estimate.StandardError));
    }

    [Theory]
    [InlineData("0", "1", "3 + sqrt(1 - t)", "-Level", "not smooth", "t = 1")]
    [InlineData("0", "1 - t", "2", "-Volatility", "vanishes at t = 1", "The fault is in t")]
    [InlineData("1", "if(t < 1, 1, 1e-7)", "9", "-Volatility", "t = 1", "The fault is in t")]
    [InlineData("log(1 - t)", "1", "2", "-Drift", "undefined or unbounded", "t = 1")]
    [InlineData("if(x > t - 0.5, 0, 1)", "1", "2", "-Drift", "discontinuous", "x and t together")]
    [InlineData("x^2 + t", "1", "-2", "explodes", "-Drift", "infinity")]
    public void RefusesWhatIsOutOfReach(string drift, string volatility, string level, params string[] parts) => Agree.Refused(
        () => new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = drift, Volatility = volatility })) { Level = level, Horizon = 3 }.Prepare(),
            parts);

    [Fact]
    public void ABreakThatRoundsToJustBeforeASlabsEdgeIsPassed()
    {
        // The mean obeys m' = floor(20 t)/20 - m.
        double mean = Enumerable.Range(0, 40).Sum(k => k / 20.0 * (Math.Exp(((k + 1) / 20.0) - 2) - Math.Exp((k / 20.0) - 2)));
        var problem = new SamplePathProblem(new JumpDiffusionModel(new() { Drift = "floor(20*t)/20 - x" })) { Time = [2] };
        Agree.Mean(mean, problem.Prepare().ToArray(Run with { Count = 20_000 }));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("if(abs(x-0.2)<0.1 && abs(t+x/1e6-0.508)<0.004, 10, 0)")]
    [InlineData("if(x > 0, -x, 0) + 10*((x - 0.2)^2 + 100*(t - 0.508)^2 < 0.003)")]
    public void AJumpInASmallRegionIsNeverPassedOver(string drift) =>
        Agree.Refused(() => SamplePathTests.Draw(SamplePathTests.Problem(new() { Drift = drift }, 1)), "-Drift", "discontinuous", "t = 0.");

    [Theory]
    [InlineData("max(t - 2.7, 0)*x^3", null)]
    [InlineData("x^3 - 100*x", "0.001")]
    public void AnExplosionThatNoSurveyForesawStillEndsTheRun(string drift, string jumpRate)
    {
        var model = new JumpDiffusionModel(new() { Drift = drift, JumpRate = jumpRate, JumpSize = jumpRate is null ? null : "20" });
        Agree.Refused(() => new FirstPassageProblem(model) { Level = "-3", Horizon = 3 }.Prepare().Summarize(Run), "explodes");
    }

    [Theory]
    [InlineData("0", "1 + t")]
    [InlineData("-1 + 0.5*sin(t)", "1")]
    [InlineData("-1 + 2*sin(t)", "1")]
    public void RefusesAnUncertainPassage(string drift, string level) =>
        Agree.Refused(() => new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = drift })) { Level = level }.Prepare(), "not certain", "-Horizon");
}
