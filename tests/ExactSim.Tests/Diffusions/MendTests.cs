using System.Globalization;
using System.Text.RegularExpressions;
using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>The mend in each refusal of a diffusion is taken from its message and followed, and must give a right result.</summary>
public class MendTests
{
    private static readonly RunOptions Run = new() { Count = 20_000, Seed = 1 };

    private static readonly Dictionary<string, (string Drift, string Volatility, Func<double, double> Mu, Func<double, double> Sigma)> Faults = new()
    {
        ["cusp at x = 0.3"] = ("sqrt(abs(x - 0.3))", "1", x => Math.Sqrt(Math.Abs(x - 0.3)), _ => 1),
        ["undefined or unbounded at x = 0"] = ("log(x)", "1", Math.Log, _ => 1),
        ["vanishes at x = 0.5"] = ("0", "if(x < 0.5, 0, 1)", _ => 0, _ => 1),
        ["no Bessel process"] = ("0.3", "x^0.3", _ => 0.3, x => Math.Pow(x, 0.3)),
        ["points out through it"] = ("-1", "sqrt(x)", _ => -1, Math.Sqrt),
    };

    public static TheoryData<string> Causes => [.. Faults.Keys];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Causes))]
    public void TheLevelAndTheWallThatAreAdvisedWork(string cause)
    {
        (string drift, string volatility, Func<double, double> mu, Func<double, double> sigma) = Faults[cause];
        ModelDefinition model = new() { Drift = drift, Volatility = volatility, InitialValue = 1 };
        string message = Agree.Refused(() => Hits(model, null), cause, "The fault is in x.").Message;
        double place = Advised(message, "LowerLevel");
        var grid = new GridProblem((x, _) => mu(x), (x, _) => sigma(x), 1, 1) { Ends = (place, 2), Upper = _ => 2 };
        Agree.Share(GridSolver.Solve(grid with { Lower = _ => place })[0].Value, Hits(model, $"{place}"), Run.Count);
        if (place > 0)
        {
            Agree.Share(GridSolver.Solve(grid)[0].Value, Hits(model with { LowerWall = $"{Advised(message, "LowerWall")}" }, null), Run.Count);
        }
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("if(x > 1 + t, 1, 0)", "1", "(1 + tanh(u/w))/2", "(1 + tanh((x - 1 - t)/0.05))/2", "1")]
    [InlineData("0", "1 + abs(x - 1 - t)", "sqrt(u^2 + w^2)", "0", "1 + sqrt((x - 1 - t)^2 + 0.05^2)")]
    [InlineData("0", "if(x > 1.5, 1.2 + 0.1*t, 1)", "(1 + tanh(u/w))/2", "0", "1 + (0.2 + 0.1*t)*(1 + tanh((x - 1.5)/0.05))/2")]
    public void ASwitchInXAndTIsRoundedOff(string drift, string volatility, string hint, string mendedDrift, string mendedVolatility)
    {
        Agree.Refused(() => Hits(new() { Drift = drift, Volatility = volatility, InitialValue = 1.2 }, "0"), "x and t together", hint);
        var model = new JumpDiffusionModel(new() { Drift = mendedDrift, Volatility = mendedVolatility, InitialValue = 1.2 });
        var grid = new GridProblem(model.OwnProcess.Drift.At, model.OwnProcess.Volatility.At, 1.2, 0.25) { Ends = (0, 2), Lower = _ => 0, Upper = _ => 2 };
        var problem = new FirstPassageProblem(model) { LowerLevel = "0", UpperLevel = "2", Horizon = 0.25 };
        Agree.Share(GridSolver.Solve(grid)[0].Value, problem.Prepare().Stream(Run with { Count = 1000 }).Count(draw => draw.Boundary == Boundary.Upper), 1000);
    }

    [Theory]
    [InlineData("1/(1 - t)", "1")]
    [InlineData("0", "1 - t")]
    public void TheHorizonThatIsAdvisedWorks(string drift, string volatility)
    {
        var problem = new SamplePathProblem(new JumpDiffusionModel(new() { Drift = drift, Volatility = volatility })) { Horizon = 2, StepCount = 1 };
        double end = Advised(Agree.Refused(() => problem.Prepare(), "t = 1", "The fault is in t.").Message, "Horizon");
        double[] ends = (problem with { Horizon = null, StepCount = null, Time = [end] }).Prepare().ToArray(Run);
        Agree.Law(x => drift == "0" ? Normal.CDF(0, Math.Sqrt((1 - Math.Pow(1 - end, 3)) / 3), x) : Normal.CDF(-Math.Log(1 - end), Math.Sqrt(end), x), ends);
    }

    [Fact]
    public void AnUncertainPassageTakesAHorizonOrASecondLevel()
    {
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "-1" })) { Level = "1" };
        Agree.Refused(() => problem.Prepare(), "-Horizon", "level on that side too");
        Agree.Share(Math.Exp(-2), (problem with { Horizon = 100 }).Prepare().Stream(Run).Count(draw => draw.Hit), Run.Count);
        Agree.Share(1 / (1 + Math.Exp(2)), (problem with { LowerLevel = "-1" }).Prepare().Stream(Run).Count(draw => draw.Value > 0), Run.Count);
    }

    [Fact]
    public void ANegativeRateIsCutOffAtZero()
    {
        ModelDefinition model = new() { JumpRate = "x", JumpSize = "1e-30" };
        Agree.Refused(() => Jumps(model), "max(0, ...)");
        Agree.Mean(2 / (3 * Math.Sqrt(Math.Tau)), Jumps(model with { JumpRate = "max(0, x)" }));

        static double[] Jumps(ModelDefinition model) =>
            [.. new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = "50", Horizon = 1 }.Prepare().Stream(Run).Select(draw => (double)draw.Jumps)];
    }

    [Fact]
    public void AHopelessPathIsReportedLongBeforeItsBudgetIsSpent()
    {
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "-x" })) { Level = "10", MaxStep = 1_000_000_000_000 };
        Assert.Equal(Refusal.LimitExceeded, Agree.Refused(() => problem.Prepare().ToArray(Run), "all but sure", "-Horizon").Reason);
        Agree.Law(x => Normal.CDF(0, Math.Sqrt(0.5), x), (problem with { Horizon = 20 }).Prepare().Stream(Run).Select(draw => draw.Value));
    }

    private static double Advised(string message, string parameter) =>
        double.Parse(Regex.Match(message, $@"-{parameter} (-?\d+(\.\d+)?)").Groups[1].Value, CultureInfo.InvariantCulture);

    private static long Hits(ModelDefinition model, string lower) =>
        new FirstPassageProblem(new JumpDiffusionModel(model)) { UpperLevel = "2", LowerLevel = lower, Horizon = 1 }
            .Prepare().Stream(Run).Count(draw => draw.Boundary == Boundary.Upper);
}
