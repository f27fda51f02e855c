using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Randomness;
using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

public class FirstPassageTests
{
    private static readonly PassageCase[] Hard = Reference.Load<PassageCase>("hard-passage.json");

    // Each draw of these takes thousands of steps.
    private static readonly string[] Slow =
        ["Narrow spike", "Spike that overflows cosh", "Sigmoid that overflows exp", "CIR on Feller's edge", "Bessel, dimension 2"];

    public static TheoryData<string> StandardNames => [.. PassageCase.Standard.Select(known => known.Name)];

    public static TheoryData<string> HardNames => [.. Hard.Select(known => known.Name)];

    public static TheoryData<string> StiffNames => [.. PassageCase.Stiff.Select(known => known.Name)];

    [Theory]
    [MemberData(nameof(StiffNames))]
    public void AStiffModelAgreesWithItsBackwardEquation(string name) =>
        Agree.Scores(PassageCase.Stiff.Single(known => known.Name == name).Scores(100_000, seed: 1));

    [Fact]
    public void AllReferenceCasesAreRead() => Assert.Equal(18, PassageCase.Standard.Length);

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(StandardNames))]
    public void AgreesWithTheReference(string name) => Agree.Scores(PassageCase.Standard.Single(known => known.Name == name).Scores(1_000_000, seed: 1));

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(HardNames))]
    public void AgreesOnHardModels(string name) =>
        Agree.Scores(Hard.Single(known => known.Name == name).Scores(Slow.Contains(name) ? 20_000 : 200_000, seed: 2));

    [Fact, Trait("Speed", "Slow")]
    public void TheHarnessRejectsEuler()
    {
        PassageCase neuron = PassageCase.Standard.Single(known => known.Name.StartsWith("Leaky", StringComparison.Ordinal));
        double[] scores =
            neuron.Scores(EulerLoop.Sample<EulerModels.LeakyNeuron>(neuron, 0.001, bridge: false, 400_000, seed: 1).Select(time => (time, Boundary.Upper)));
        Assert.True(scores.Max(Math.Abs) > 2 * Reference.Agreement);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(-2)]
    public void ExitFromMidwayHasItsKnownLaw(double drift)
    {
        // The eigenfunction series for levels at -2 and 2.
        double Rate(int n) => (Math.Pow((n + 0.5) * Math.PI / 2, 2) + (drift * drift)) / 2;
        double Cdf(double t) =>
            1 - (Math.Cosh(2 * drift) * Enumerable.Range(0, 40).Sum(n => (1 - (2 * (n % 2))) * (n + 0.5) * Math.PI / 4 * Math.Exp(-Rate(n) * t) / Rate(n)));
        FirstPassage[] draws = [.. new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = $"{drift}" })) { Level = "2", LowerLevel = "-2" }.Prepare()
            .Stream(new() { Count = 2_000_000, Seed = 1 })];
        Assert.All((double[])[0.3, 1, 2, 2.5, 3, 6], t => Agree.Share(Cdf(t), draws.Count(draw => draw.Time <= t), draws.Length));
        Agree.Share(1 / (1 + Math.Exp(-4 * drift)), draws.Count(draw => draw.Boundary == Boundary.Upper), draws.Length);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 1e-12)]
    [InlineData(3, 1e-9)]
    [InlineData(0.5, 1000)]
    public void BrownianPassageHasItsKnownLaw(double drift, double level)
    {
        double Cdf(double t) => Normal.CDF(0, 1, ((drift * t) - level) / Math.Sqrt(t))
            + (level < 10 ? Math.Exp(2 * drift * level) * Normal.CDF(0, 1, -((drift * t) + level) / Math.Sqrt(t))
                : Normal.PDF(0, 1, ((drift * t) - level) / Math.Sqrt(t)) * Math.Sqrt(t) / ((drift * t) + level));
        Agree.Law(Cdf, Draw(new() { Drift = $"{drift}" }, $"{level}", double.PositiveInfinity).Select(draw => draw.Time));
    }

    [Fact]
    public void UnhitPathsAreKeptWithTheirStateAtTheHorizon()
    {
        // For drift tanh(x) from 0, the law at time 2 is an even mixture of N(2, 2) and N(-2, 2).
        FirstPassage[] draws = Draw(new() { Drift = "tanh(x)", InitialTime = 5 }, "100", 7);
        Assert.All(draws, draw => Assert.True(draw is { Time: 7, Hit: false, Boundary: Boundary.None, ByJump: false }));
        Agree.Law(x => (Normal.CDF(2, Math.Sqrt(2), x) + Normal.CDF(-2, Math.Sqrt(2), x)) / 2, draws.Select(draw => draw.Value));
    }

    [Fact, Trait("Speed", "Slow")]
    public void StatesAreRightThroughAPiecewiseMap()
    {
        // This is sinh of a Brownian motion.
        FirstPassage[] draws = Draw(new() { Drift = "x/2", Volatility = "sqrt(1 + x^2)" }, "1e12", 3);
        Agree.Law(x => Normal.CDF(0, Math.Sqrt(3), Math.Asinh(x)), draws.Select(draw => draw.Value));
    }

    [Fact]
    public void AJumpOverTheLevelReportsItsOvershoot()
    {
        FirstPassage[] draws = Draw(new() { Drift = "0.5", JumpRate = "2", JumpSize = "-z", JumpMark = "Exponential(3)" }, "-1", 4);
        Assert.All(draws.Where(draw => draw.Hit), draw => Assert.True(draw.Boundary == Boundary.Lower && (draw.ByJump ? draw.Jumps > 0 : draw.Value == -1)));
        Agree.Law(excess => 1 - Math.Exp(-3 * excess), draws.Where(draw => draw.ByJump).Select(draw => -1 - draw.Value));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("Gamma(0.4, 2)", 0.2, 0.14)]
    [InlineData("Gamma(3, 2)", 1.5, 3)]
    [InlineData("Laplace(1, 0.5)", 1, 1.5)]
    public void JumpsHaveTheirRateAndMarks(string mark, double mean, double square)
    {
        FirstPassage[] draws = Draw(new() { JumpRate = "3", JumpMark = mark }, "1000", 2);
        Agree.Mean(6, [.. draws.Select(draw => (double)draw.Jumps)]);
        Agree.Mean(6 * mean, [.. draws.Select(draw => draw.Value)]);
        Agree.Mean(2 + (6 * square), [.. draws.Select(draw => Math.Pow(draw.Value - (6 * mean), 2))]);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("1")]
    [InlineData("1 + 1e-30*x^2")]
    public void TimeKeepsItsDigitsUnderTinyNoise(string drift) =>
        Agree.Law(t => Normal.CDF(1, 1e-8, t), Draw(new() { Drift = drift, Volatility = "1e-8" }, "1", double.PositiveInfinity).Select(draw => draw.Time));

    [Fact]
    public void GeometricMotionWithoutLogDriftArrives() => Agree.Law(
        t => 2 * Normal.CDF(0, 1, -Math.Log(1.2) / Math.Sqrt(0.04 * t)),
        Draw(new() { Drift = "0.02*x", Volatility = "0.2*x", InitialValue = 100 }, "120", double.PositiveInfinity).Select(draw => draw.Time));

    [Fact]
    public void AJumpAimedAtTheLevelReachesIt() =>
        Assert.All(Draw(new() { JumpRate = "5", JumpSize = "0.9 - x" }, "0.9", 9), draw => Assert.True(draw.ByJump == (draw.Jumps > 0) && draw.Value >= 0.9));

    [Fact]
    public void APathThatJumpsPastARepellingEdgeStaysThere() => Assert.All(
        Draw(new() { Drift = "2/x", InitialValue = 1, JumpRate = "1", JumpSize = "-5" }, "3", 0.5).Where(draw => draw.Jumps > 0), draw =>
            Assert.True(draw.Value < 0));

    [Fact]
    public void AStartOnTheLevelIsAHitAtOnce() =>
        Assert.True(Draw(new() { InitialValue = 1 }, "1", 2)[0] is { Time: 0, Value: 1, Hit: true, Boundary: Boundary.Upper });

    [Fact, Trait("Speed", "Slow")]
    public void DrawsDependOnSeedAndIndexAlone()
    {
        foreach (PassageCase known in PassageCase.Standard)
        {
            // Each problem has a model of its own, so the two runs build their cells in different orders.
            var options = new RunOptions { Count = 4000, Seed = 5, ThrottleLimit = 1 };
            Assert.Equal(Fields(options).Skip(1501), Fields(options with { Skip = 1501, Count = 2499, ThrottleLimit = 8 }));

            IEnumerable<object> Fields(RunOptions run) =>
                known.Problem.Prepare().Stream(run).Select(draw => (object)(draw.Index, draw.Time, draw.Value, draw.Boundary, draw.ByJump, draw.Jumps));
        }
    }

    [Fact]
    public void TheHotLoopAllocatesNothing()
    {
        var sampler = (FirstPassageSampler)PassageCase.Standard[0].Problem.Prepare();
        var rows = new Passage[100_000];
        sampler.Fill(new StreamFamily(1), 0, rows, default);
        long before = GC.GetAllocatedBytesForCurrentThread();
        sampler.Fill(new StreamFamily(1), 0, rows, default);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static FirstPassage[] Draw(ModelDefinition model, string level, double horizon) =>
        [.. new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = level, Horizon = horizon }.Prepare()
            .Stream(new RunOptions { Count = 300_000, Seed = 3 })];
}
