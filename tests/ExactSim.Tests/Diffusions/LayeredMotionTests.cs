using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Steps across several breaks and walls at once, against closed forms and the grid solver.</summary>
public class LayeredMotionTests
{
    private static readonly RunOptions Run = new() { Count = 200_000, Seed = 1 };

    [Fact]
    public void TheContourGivesEveryDecayToRounding()
    {
        foreach (double rate in Enumerable.Range(-60, 220).Select(k => Math.Pow(10, k / 20.0)).Append(0))
        {
            foreach (double t in (double[])[0.5, 0.55, 0.7, 0.93, 1])
            {
                double sum = Enumerable.Range(0, LaplaceContour.Count).Sum(j => (LaplaceContour.Weight(j, 1, t) / (LaplaceContour.Node(j, 1) + rate)).Real);
                Assert.Equal(Math.Exp(-rate * t), sum, 5e-14 / (1 + rate));
            }
        }
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1e-3)]
    [InlineData(1e-9)]
    public void ALeapsOutcomesAddUpToOne(double duration)
    {
        Node[] nodes = [new(-0.4, Upward: 1, Killing: 0.7), new(0, 0.9, 2, 0.3), new(1e-7, 0.2, 0, 0.1), new(0.03, 0.5, 1), new(0.6, IsEdge: true)];
        var motion = new LayeredMotion(nodes, [-1.5, 40, 3, 0.8]);
        for (int start = 0; start < nodes.Length - 1; start++)
        {
            var leap = new Leap(motion, start, duration);
            Assert.NotNull(leap.LandingAt(1 - 1e-13));
            Assert.Null(leap.LandingAt(1 + 1e-13));
        }
    }

    [Fact]
    public void ALeapHasTheClosedFormsOfAWall()
    {
        // Local time at the time t has the law of |B(t)|. The nodes in between change nothing.
        var elastic = new LayeredMotion([new(0, Upward: 1, Killing: 1.5), new(1e-4, 0.5), new(0.3, 0.5), new(20, IsEdge: true)], [0, 0, 0]);
        Assert.Equal(1 - (Math.Exp(1.5 * 1.5 / 2) * SpecialFunctions.Erfc(1.5 / Math.Sqrt(2))), new Leap(elastic, 0, 1).Halting, 1e-13);

        var free = new LayeredMotion([new(-20, IsEdge: true), new(0, 0.5), new(0.2, 0.5), new(0.7, IsEdge: true)], [0.1, 0.1, 0.1]);
        double Passed(double t) => Normal.CDF(0, Math.Sqrt(t), (0.1 * t) - 0.7) + (Math.Exp(0.14) * Normal.CDF(0, Math.Sqrt(t), (-0.1 * t) - 0.7));
        Assert.Equal(Passed(1), new Leap(free, 1, 1).Arrivals[3], 1e-13);

        var streams = new StreamFamily(1);
        List<double> times = [];
        for (int i = 0; i < Run.Count; i++)
        {
            RandomStream random = streams[i];
            double y = 0, time = 0;
            times.AddRange(free.Run(ref y, ref time, 1, out _, ref random) == Halt.AtNode ? [time] : []);
        }

        Agree.Law(t => Passed(t) / Passed(1), times);
    }

    [Theory]
    [InlineData(1e-3, 0.05)]
    [InlineData(1e-7, 1e-3)]
    [InlineData(0.2, 3)]
    public void AMembraneDelaysPassageAsGreensFunctionSays(double width, double volatility)
    {
        ModelDefinition model = new() { Volatility = FormattableString.Invariant($"if(0 < x < {width}, {volatility}, 1)"), InitialValue = -0.2 };
        FirstPassage[] draws = Draws(new(new JumpDiffusionModel(model)) { LowerLevel = "-1", UpperLevel = "1" });
        Agree.Share(0.4, draws.Count(draw => draw.Boundary == Boundary.Upper), Run.Count);
        double delay = 0.8 * width * (1 - (width / 2)) * ((1 / (volatility * volatility)) - 1);
        Agree.Mean((0.8 * 1.2) + delay, [.. draws.Select(draw => draw.Time)]);
    }

    [Fact, Trait("Speed", "Slow")]
    public void PushesThatChangeWithTimeKillAtEachPoint() => AgreesWithGrid(
        new()
        {
            Drift = "-x + 2*sin(7*t)*(x > 0.1) - 1.5*cos(5*t)*(x > 0.15)",
            Volatility = "(1 + 0.3*t)*if(0.1 < x < 0.15, 0.4, 1)",
            LowerWall = "-0.05",
        },
        new((x, t) => -x + (x > 0.1 ? 2 * Math.Sin(7 * t) : 0) - (x > 0.15 ? 1.5 * Math.Cos(5 * t) : 0),
            (x, t) => (1 + (0.3 * t)) * (x is > 0.1 and < 0.15 ? 0.4 : 1), 0, 1)
        { Ends = (-0.05, 1), Nodes = [0.1, 0.15], Upper = _ => 1 },
        "1");

    [Fact]
    public void AStaircaseDriftAgreesWithTheGrid() => AgreesWithGrid(
        new() { Drift = "-0.25*floor(10*x)", LowerWall = "-0.45", InitialValue = 0.03 },
        new((x, _) => -0.25 * Math.Floor(10 * x), (_, _) => 1, 0.03, 1)
        { Ends = (-0.45, 0.85), Nodes = [.. Enumerable.Range(-4, 13).Select(k => k / 10.0)], Upper = _ => 0.85 },
        "0.85");

    [Fact]
    public void ALevelMayPassOverACluster() => AgreesWithGrid(
        new() { Drift = "0.5*sign(x - 0.3) - sign(x - 0.32)", LowerWall = "-0.3" },
        new((x, _) => (0.5 * Math.Sign(x - 0.3)) - Math.Sign(x - 0.32), (_, _) => 1, 0, 1)
        { Ends = (-0.3, 1), Nodes = [0.3, 0.32], Upper = t => 0.9 - (0.8 * t) },
        "0.9 - 0.8*t");

    [Fact]
    public void DrawsDependOnSeedAndIndexAlone()
    {
        ModelDefinition model = new() { Drift = "sin(3*t) - x", Volatility = "if(0 < x < 0.01, 0.3, 1)", UpperWall = "0.2", JumpRate = "2", JumpSize = "0.3" };
        double[] Draw(RunOptions options) => new SamplePathProblem(new JumpDiffusionModel(model)) { Time = [0.3, 1] }.Prepare().ToArray(options);
        Assert.Equal(Draw(Run with { Count = 1200, ThrottleLimit = 1 })[1402..], Draw(Run with { Skip = 701, Count = 499 }));
    }

    private static void AgreesWithGrid(ModelDefinition model, GridProblem grid, string level)
    {
        FirstPassage[] draws = Draws(new(new JumpDiffusionModel(model)) { UpperLevel = level, Horizon = 1 });
        var known = GridSolver.Solve(grid);
        Agree.Share(known[0].Value, draws.Count(draw => draw.Hit), Run.Count);
        Agree.Mean(known[2].Value, [.. draws.Select(draw => draw.Time)]);
        Agree.Mean(known[3].Value, [.. draws.Select(draw => draw.Hit ? 0 : grid.Payoff(draw.Value))]);
    }

    private static FirstPassage[] Draws(FirstPassageProblem problem)
    {
        Assert.Contains("layered", ModelReport.For(problem).Reason, StringComparison.Ordinal);
        return [.. problem.Prepare().Stream(Run)];
    }
}
