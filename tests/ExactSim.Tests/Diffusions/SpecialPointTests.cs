using CsCheck;
using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Formulas;
using ExactSim.Sampling;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Breaks, walls, zeros of the volatility, rough levels and 0/0, against reference values and closed forms.</summary>
public class SpecialPointTests
{
    private static readonly RunOptions Run = new() { Count = 100_000, Seed = 1 };

    public static TheoryData<string> Names => [.. SpecialCase.All.Select(known => known.Name)];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Names))]
    public void AgreesWithTheReference(string name) => Agree.Scores(SpecialCase.All.Single(known => known.Name == name).Scores(200_000, seed: 1));

    [Fact, Trait("Speed", "Slow")]
    public void DrawsDependOnSeedAndIndexAlone()
    {
        foreach (SpecialCase known in SpecialCase.All)
        {
            // Each problem has a model of its own, so the two runs make their pieces and cells in different orders.
            double[] Draw(RunOptions options) =>
                new SamplePathProblem(
                    new JumpDiffusionModel(known.Model))
                { Level = known.Arguments.Level, LowerLevel = known.Arguments.LowerLevel, Time = [0.3, 1] }
                    .Prepare().ToArray(options);
            Assert.Equal(Draw(Run with { Count = 1200, ThrottleLimit = 1 })[1402..], Draw(Run with { Skip = 701, Count = 499 }));
        }
    }

    [Theory]
    [InlineData(-2)]
    [InlineData(0)]
    [InlineData(0.7)]
    public void AReflectedMotionHasItsKnownLaw(double drift) => Agree.Law(
        x => Normal.CDF(drift, 1, x) - (Math.Exp(2 * drift * x) * Normal.CDF(drift, 1, -x)), Ends(new() { Drift = $"{drift}", LowerWall = "0" }));

    [Fact]
    public void TwoVolatilitiesGiveASkewMotion() => Agree.Law(
        x => x < 0 ? 1.5 * Normal.CDF(0, 0.5, x) : 0.5 + (0.5 * Normal.CDF(0, 1.5, x)), Ends(new() { Volatility = "if(x < 0, 0.5, 1.5)" }));

    [Fact]
    public void ADriftThatChangesWithTimeAtAWallKillsInLocalTime()
    {
        var grid = new GridProblem((_, t) => -1 + (3 * Math.Sin(6 * t)), (_, _) => 1, 0, 1) { Ends = (0, 8), Payoff = x => Math.Exp(-4 * x) };
        Agree.Mean(GridSolver.Solve(grid)[3].Value, [.. Ends(new() { Drift = "-1 + 3*sin(6*t)", LowerWall = "0" }).Select(x => Math.Exp(-4 * x))]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void APathBetweenCloseWallsHasTheLawThatTheGridGives(double swing)
    {
        var grid = new GridProblem((x, t) => 2 - (6 * x) + (swing * Math.Sin(6 * t)), (_, _) => 1, 0, 1) { Ends = (0, 0.8), Payoff = x => Math.Exp(-4 * x) };
        double[] ends = Ends(new() { Drift = $"2 - 6*x + {swing}*sin(6*t)", LowerWall = "0", UpperWall = "0.8" });
        Agree.Mean(GridSolver.Solve(grid)[3].Value, [.. ends.Select(x => Math.Exp(-4 * x))]);
    }

    [Fact]
    public void ABriefPulseBeyondABreakIsNotPassedOver()
    {
        // The path is above 0.2 at that time with a chance that the pulse hardly changes, and is then moved by the pulse's area.
        double[] ends = new SamplePathProblem(new JumpDiffusionModel(new() { Drift = "if(x > 0.2, 10*exp(-((t - 0.508)/0.002)^2), 0)" })) { Time = [0.52] }
            .Prepare().ToArray(Run with { Count = 200_000 });
        Agree.Mean(0.02 * Math.Sqrt(Math.PI) * Normal.CDF(0, Math.Sqrt(0.508), -0.2), ends);
    }

    [Fact]
    public void AJumpPastAWallLandsOnIt()
    {
        // From the wall, x is at its distance after the time since the last jump, or since the start.
        double[] ends = Ends(new() { UpperWall = "0", JumpRate = "2", JumpSize = "100" });
        Agree.Mean((1 - Math.Exp(-2)) / 2, [.. ends.Select(x => x * x)]);
        Assert.True(ends.Max() <= 0);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0.5)]
    [InlineData(1.9)]
    public void ASquaredBesselProcessReachesZeroAtItsKnownTime(double dimension)
    {
        // The term in t changes the dimension by a rounding error, but makes the sampler treat it as one that varies.
        foreach (string drift in (string[])[$"{dimension}", $"{dimension} + 1e-9*t"])
        {
            var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = drift, Volatility = "2*sqrt(x)", InitialValue = 1 }));
            FirstPassage[] draws = [.. (problem with { LowerLevel = "0", Horizon = 4 }).Prepare().Stream(Run)];
            foreach (double t in (double[])[0.3, 1, 4])
            {
                Agree.Share(
                    SpecialFunctions.GammaUpperRegularized(1 - (dimension / 2), 1 / (2 * t)), draws.Count(draw => draw.Hit && draw.Time <= t), Run.Count);
            }
        }
    }

    [Fact]
    public void AVaryingDimensionReachesZeroAsTheGridSays()
    {
        var grid = new GridProblem((_, t) => 0.05 + (0.1 * Math.Sin(5 * t)), (x, _) => Math.Sqrt(x), 0.2, 1) { Ends = (0, 2), Lower = _ => 0, Upper = _ => 2 };
        var model = new JumpDiffusionModel(new() { Drift = "0.05 + 0.1*sin(5*t)", Volatility = "sqrt(x)", InitialValue = 0.2 });
        var problem = new FirstPassageProblem(model) { LowerLevel = "0", UpperLevel = "2", Horizon = 1 };
        Agree.Share(GridSolver.Solve(grid)[1].Value, problem.Prepare().Stream(Run).Count(draw => draw.Boundary == Boundary.Lower), Run.Count);
    }

    [Fact]
    public void ASteeplyRisingDimensionHasItsLaplaceTransform()
    {
        // The logarithm of the transform is minus the integral of (0.1 + 2 t) rate / (1 + 2 rate (1 - t)).
        double[] ends = Ends(new() { Drift = "0.1 + 2*t", Volatility = "2*sqrt(x)" });
        Assert.All((double[])[0.5, 20], rate => Agree.Mean(
            Math.Exp(1 - ((2.1 + (1 / rate)) / 2 * Math.Log(1 + (2 * rate)))), [.. ends.Select(x => Math.Exp(-rate * x))]));
    }

    [Fact]
    public void JumpsKeepTheirRateNearAZero()
    {
        var model = new JumpDiffusionModel(new() { Drift = "0.05", Volatility = "sqrt(x)", InitialValue = 0.05, JumpRate = "4", JumpSize = "0.3" });
        FirstPassage[] draws = [.. new FirstPassageProblem(model) { UpperLevel = "30", Horizon = 1 }.Prepare().Stream(Run with { Count = 400_000 })];
        Agree.Mean(4, [.. draws.Select(draw => (double)draw.Jumps)]);
        Agree.Mean(0.1 + 1.2, [.. draws.Select(draw => draw.Value)]);
    }

    [Fact]
    public void AnAbsorbedPathStaysUntilAJumpMovesIt()
    {
        // A martingale with a time-dependent power volatility, plus immigration.
        double[] ends = Ends(new() { Volatility = "(1 + t)*x^0.3", InitialValue = 0.1, JumpRate = "0.5", JumpSize = "0.2" });
        Agree.Mean(0.2, ends);
        Assert.InRange(ends.Count(x => x == 0), ends.Length / 2, ends.Length);
    }

    [Theory]
    [InlineData("0", "if(t < 1, 50, -0.5)", 1)]
    [InlineData("1e-30*sin(t)", "if(t < 1, 50, -0.5)", 2)]
    [InlineData("1e-30*sin(t)", "50 - 50.5*floor(t)", 1)]
    [InlineData("1e-30*sin(t) + 1e-9*sign(x)", "if(t < 1, 50, -0.5)", 2)]
    public void ALevelThatLeapsPastAPathIsHitThen(string drift, string level, double horizon)
    {
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = drift })) { UpperLevel = level, Horizon = horizon };
        FirstPassage[] leapt = [.. problem.Prepare().Stream(Run).Where(draw => draw.Hit && draw.Time < 1 + 1e-12)];
        Agree.Share(Normal.CDF(0, 1, 0.5), leapt.Length, Run.Count);
        Assert.All(leapt, draw => Assert.True(draw.Time > 1 - 1e-12 && !draw.ByJump));
        Agree.Law(x => 1 - (Normal.CDF(0, 1, -x) / Normal.CDF(0, 1, 0.5)), leapt.Select(draw => draw.Value));
    }

    [Fact, Trait("Speed", "Slow")]
    public void ASurfaceHasTheLawOfTheMotionThatItHides()
    {
        // This is sinh((1 + t) B)/(1 + t), by Itô's formula.
        const string U = "((1 + t)*x)";
        ModelDefinition model = new() { Drift = $"(1 + t)*{U}/2 + (sqrt(1 + {U}^2)*asinh({U}) - {U})/(1 + t)^2", Volatility = $"sqrt(1 + {U}^2)" };
        double[] ends = new SamplePathProblem(new JumpDiffusionModel(model)) { Time = [0.5] }.Prepare().ToArray(Run with { Count = 20_000 });
        Agree.Law(x => Normal.CDF(0, Math.Sqrt(0.5), Math.Asinh(1.5 * x) / 1.5), ends);
    }

    [Theory]
    [InlineData("sin(x)/x", 0, 1, 0)]
    [InlineData("(1 - cos(x))/x^2", 0, 0.5, 0)]
    [InlineData("(exp(x) - 1 - x)/x^2", 0, 0.5, 1.0 / 6)]
    [InlineData("(x + 40)/(1 - exp(-(x + 40)/10))", -40, 10, 0.5)]
    [InlineData("1/tanh(x) - 1/x", 0, 0, 1.0 / 3)]
    [InlineData("(x^2 - 2)/(x - sqrt(2))", 1.4142135623730951, 2.8284271247461903, 1)]
    [InlineData("log(x)/(x - 1)", 1, 1, -0.5)]
    [InlineData("(sqrt(1 + x) - 1)*x^-1", 0, 0.5, -0.125)]
    [InlineData("sin(t*x)/x", 0, 2, 0)]
    [InlineData("if(x == 0, 1, sin(x)/x)", 0, 1, 0)]
    public void ZeroOverZeroTakesItsLimit(string formula, double place, double limit, double slope)
    {
        Coefficient drift = new JumpDiffusionModel(new() { Drift = formula, InitialValue = place }).OwnProcess.Drift;
        var typed = new Tape(Parser.Parse(new("Drift", formula), new(Coefficient.Variables)));
        Assert.All((double[])[0, 1e-9, -1e-9], d => Assert.Equal(limit + (slope * d), drift.At(place + d, 2), 1e-13 * (1 + limit)));
        Assert.All((double[])[-0.9, -0.1, 0.2, 0.5, 1.1, 3], d => Assert.Equal(typed.Evaluate(place + d, 2), drift.At(place + d, 2), 1e-12));
    }

    [Fact]
    public void FillingLimitsNeverChangesAValue()
    {
        // Some of these underflow or cancel at the denominator's root, and so only seem to vanish there.
        Gen<string> part = Property.Pick(
            "x", "sin(x)", "(exp(x) - 1)", "exp(-100*(x - 3)^2)", "(1 + tanh(20*(x - 2)))", "normcdf(30*(x - 2))", "(1 - cos(x))", "log(1 + x^2)", "(x - 1)",
            "logistic(400*(x - 2))", "2^(-400*(x - 2)^2)", "abs(x)", "max(x - 1, 0)", "floor(x)", "(x > 1)", "sin(t*x)", "sqrt(1 + x^2)", "x^3", "erf(x)");
        Property.ForAll(Gen.Select(part, part, part, part, Gen.Double[1.05, 3]), 400, drawn =>
        {
            (string a, string b, string c, string d, double x) = drawn;
            string formula = $"({a}*{b} + {c}/x)/({d} + x^2)";
            double typed = new Tape(Parser.Parse(new("Drift", formula), new(Coefficient.Variables))).Evaluate(x, 2);
            Assert.Equal(typed, new Coefficient("Drift", formula, new(Coefficient.Variables)).At(x, 2), 1e-12 * (1 + Math.Abs(typed)));
        });
    }

    [Fact]
    public void TheReportListsEachPointWithItsEffect()
    {
        ModelDefinition model = new()
        {
            Drift = "0.1 + if(x > 1, -1, 0) + 0.1*t*(1/t - 1)",
            Volatility = "sqrt(x)*(1 + max(x - 2, 0))",
            InitialValue = 0.5,
            UpperWall = "3",
        };
        var report = ModelReport.For(new FirstPassageProblem(new JumpDiffusionModel(model)) { UpperLevel = "if(t < 0.5, 4, 2.5)", Horizon = 1 });
        Assert.Equal("Exact", report.Method);
        Assert.Equal(
            ["x 0 Volatility Zero", "x 1 Drift Jump", "x 2 Volatility Kink", "x 3 UpperWall Wall", "t 0 Drift Limit", "t 0.5 UpperLevel Jump"],
            report.SpecialPoints.Select(point => FormattableString.Invariant($"{point.Variable} {point.Place} {point.Term} {point.Kind}")));
        Assert.Contains("leave it at once (Bessel dimension 0.4 to 0.8)", report.SpecialPoints[0].Effect, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1", "0", 0.5, "must be below")]
    [InlineData("1", null, 0, "-InitialValue")]
    [InlineData("t", null, 1, "must stand still")]
    public void RefusesBadWalls(string lower, string upper, double start, string cause) =>
        Agree.Refused(() => _ = new JumpDiffusionModel(new() { LowerWall = lower, UpperWall = upper, InitialValue = start }), "-LowerWall", cause);

    [Fact]
    public void AWallMakesPassageCertainOrRulesItOut()
    {
        // The mean time to overflow of a queue with drift -1/2.
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "-0.5", LowerWall = "0" }));
        Assert.Equal(Answer.Yes, ModelReport.For(problem with { Level = "1" }).PassageCertain);
        Agree.Mean(2 * (Math.E - 2), (problem with { Level = "1" }).Prepare().ToArray(Run));
        Agree.Refused(() => (problem with { Level = "-1" }).Prepare(), "not certain", "wall");
    }

    private static double[] Ends(ModelDefinition model) => new SamplePathProblem(new JumpDiffusionModel(model)) { Time = [1] }.Prepare().ToArray(Run);
}
