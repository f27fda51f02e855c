using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Linear;
using MathNet.Numerics.LinearAlgebra;
using static ExactSim.Tests.EquationModels;

namespace ExactSim.Tests;

public class LinearTests
{
    private const string Pair = "corr(W1, W2) = 0.6; X(0) = 0; Y(0) = 0.5; ";

    public static TheoryData<string> Cases => [.. SpecialCase.MoreSystems.Select(known => known.Name)];

    [Theory]
    [MemberData(nameof(Cases))]
    [Trait("Speed", "Slow")]
    public void AReferenceCaseAgrees(string name)
    {
        SpecialCase known = SpecialCase.MoreSystems.Single(other => other.Name == name);
        Agree.Scores(known.Scores(known.Affordable(200_000), seed: 1700));
    }

    [Theory]
    [InlineData("dS = r*S dt + 0.2*S dW1; dr = (0.05 - r) dt + 0.1 dW2")]
    [InlineData("dS/S = r dt + 0.2 dW1; dr = -(r - 0.05) dt + dW2/10")]
    [InlineData("dS = S*(r dt + 0.2 dW1); dr = pull dt + 0.1 dW2; pull = if(t < 5, 0.05 - r, 0)")]
    [InlineData("dS = (r + 0.3*log(S^2) - 0.6*log(S))*S dt + (S/10 + 0.1*S) dW1; dr = (0.1 - 2*r)/2 dt + 0.1 dW2")]
    [InlineData("dS = r*S^2/S dt + sqrt(0.04*S^2) dW1; dr = (0.05 - r) dt + 0.1 dW2")]
    public void ASystemIsRecognisedHoweverItIsWritten(string equations)
    {
        string text = equations + "; corr(W1, W2) = 0.5; S(0) = 2; r(0) = 0.05";
        Assert.Contains("linear Gaussian system", ModelReport.For(new FirstPassageProblem(Read(text))).Reason, StringComparison.Ordinal);

        // The variance of the rate's integral, and twice its covariance with the share's own noise.
        double ofRate = 0.01 * (1 - (2 * (1 - Math.Exp(-1))) + ((1 - Math.Exp(-2)) / 2)), crossed = 0.02 * Math.Exp(-1);
        Agree.Mean(2 * Math.Exp(0.05 + ((ofRate + crossed) / 2)), Payoffs(text, 1, 100_000, "S"));
    }

    [Theory]
    [InlineData("dX = X*Y dt + dW1; dY = dW2", "the drift in -Equation, line 1, 'dX = X*Y dt + dW1' is not linear")]
    [InlineData("dX = dW1; dY = X dW2", "the noise in -Equation, line 1, 'dY = X dW2' depends on the state")]
    [InlineData("dX = Y dt + dW1; dY = Y dW2", "reads Y itself, of which only the logarithm is linear")]
    [InlineData("dX = log(Y) dt + dW1; dY = dW2", "reads the logarithm of Y")]
    [InlineData("dX = max(Y, 0) dt + dW1; dY = dW2", "Y stands under abs or max")]
    [InlineData("dX = dW1; dY = dW2; reflect Y >= 0", "'reflect Y >= 0' reflects Y")]
    [InlineData("dX = sqrt(4*log(Y)^2) dt + dW1; dY = Y dW2", "is not linear")]
    public void ARefusalNamesTheTermThatSpoilsIt(string equations, string cause)
    {
        ModelReport report = ModelReport.For(new FirstPassageProblem(Read(Pair + equations)));
        Assert.Equal("None", report.Method);
        Assert.Contains(cause, report.Reason, StringComparison.Ordinal);
        Assert.Contains("-Method Multilevel", report.Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dX = dW1/(1 - t); dY = X dt + dW2", "has no value, or no bound, at t = 1")]
    [InlineData("dX = sqrt(1 - t) dW1; dY = X dt + dW2", "has no value, or no bound, at t = 1")]
    [InlineData("dX = 900*X dt + dW1; dY = X dt + dW2", "explodes")]
    [InlineData("dX = log(Y) dt + dW1; dY = Y dW2 - 2*Y dN; rate(N) = 9", "stands under a logarithm")]
    [InlineData("dX = dW1; dY = dW2; rate(N) = Y - X", "is negative")]
    public void AFaultEndsTheRunWithItsCause(string equations, string cause) => Agree.Refused(() => Payoffs(Pair + equations, 2, 200, "X"), cause);

    // By optional stopping, each formula has the mean 0 at the passage. The other variables must be right given that it came just then.
    [Theory]
    [InlineData("dX = dt + dW1; dY = 2 dW2", 100_000, "Y - 0.5", "(Y - 0.5)^2 - 4*t", "(X - t)*(Y - 0.5) - 1.2*t")]
    [InlineData("dX = dW1; dY = -2*Y dt + dW2", 6000, "Y*exp(2*t) - 0.5", "X*Y*exp(2*t) - 0.3*(exp(2*t) - 1)", "X^2 - t")]
    [InlineData("dX = (1 + t) dW1; dY = X dt + 0*dW2", 6000, "Y - 0.5 - t*X", "X^2 - ((1 + t)^3 - 1)/3", "X")]
    [InlineData("dX = Y dt + 0*dW1; dY = dW2", 50_000, "X - t*Y", "Y^2 - 0.25 - t", "(X - t*Y)^2 - t^3/3")]
    public void TheStateAtAPassageKeepsItsMartingales(string equations, int count, params string[] martingales)
    {
        var problem = new FirstPassageProblem(Read(Pair + equations)) { UpperLevel = "0.6", LowerLevel = "-0.9", Horizon = 1 };
        FirstPassage[] passages = [.. problem.Prepare().Stream(Draws(count, threads: 2))];
        Assert.InRange(passages.Count(passage => passage.Hit), count / 4, count - 1);
        Assert.All(passages, passage => Assert.True(passage.Hit ? passage.Value is 0.6 or -0.9 : passage.Value is > -0.9 and < 0.6));
        Array.ForEach(martingales, martingale => Agree.Mean(0, AtPassages(passages, martingale)));
    }

    [Fact]
    public void TwoGapsThatAreOneEndTogether()
    {
        var problem = new FirstPassageProblem(Read("dA = dW; dB = dW; A(0) = 0; B(0) = 0")) { Variable = "A, B", Level = "1", Horizon = 1 };
        Agree.Mean(0.31731050786, [.. problem.Prepare().Stream(Draws(4000)).Select(passage => passage.Hit ? 1.0 : 0)]);
    }

    [Fact]
    public void ALevelThatLeapsPastAPathStopsItWhereItIs()
    {
        var problem = new FirstPassageProblem(Read(Pair + "dX = Y dt + dW1; dY = dW2")) { UpperLevel = "if(t < 0.5, 100, -100)", Horizon = 1 };
        FirstPassage[] passages = [.. problem.Prepare().Stream(Draws(4000))];
        Assert.All(passages, passage => Assert.Equal(0.5, passage.Time, 1e-15));
        Agree.Mean(0.25, [.. passages.Select(passage => passage.Value)]);
    }

    [Theory]
    [InlineData("dX = dW1; dY = dW2")]
    [InlineData("dX = (Y - X) dt + dW1; dY = cos(t) dW2 + dN; rate(N) = 1")]
    [InlineData("dX = k*Y dt + dW1; dY = dW2 + dN; k ~ Uniform(0, 1); rate(N) = X^2")]
    public void DrawsDependOnTheirNumbersAlone(string equations)
    {
        Func<Sampling.RunOptions, double[]> Fresh() => new FirstPassageProblem(Read(Pair + equations)) { Level = "1.5", Horizon = 1 }.Prepare().ToArray;
        double[] whole = Fresh()(Draws(600));
        Assert.Equal(whole[550..], Fresh()(Draws(50) with { Skip = 550 }));
        Assert.Equal(whole, Fresh()(Draws(600, threads: 3)));
        Assert.True(whole.Distinct().Count() > 50);
    }

    [Fact]
    public void APathInLanesDependsOnItsNumberAlone()
    {
        var paths = new SamplePathProblem(Read(Pair + "dX = Y dt + dW1; dY = t dW2")) { Time = [0, 0.5, 2], EndValue = 1 }.Prepare();
        double[] whole = paths.ToArray(Draws(100));
        Assert.Equal(whole[(3 * 37)..(3 * 40)], paths.ToArray(Draws(3) with { Skip = 37 }));
        Assert.Equal([0, 1], new[] { whole[3], whole[5] });
    }

    // An event sends the path through the solver, which leaps over the stretches, and not through the steps that are worked out once.
    [Fact]
    public void AStiffSystemWithEventsTakesFewSteps()
    {
        var model = Read("dx = (y - x) dt + dN; dy = -1e8*y dt + 1e8 dW; rate(N) = 0.5; x(0) = 0; y(0) = 0");
        Agree.Mean(1, new PayoffProblem(model) { Payoff = ["x^2"], Time = [30], MaxStep = 2000 }.Prepare().ToArray(Draws(5000)));
    }

    // Pinned at both ends, integrated Brownian motion has the cubic Hermite mean, and the variance t³(1 - t)³/3.
    [Fact]
    public void ABridgeMayPinSeveralVariables()
    {
        var problem = new SamplePathProblem(Read("dx = v dt; dv = dW; x(0) = 0; v(0) = 0")) { Time = [0.5, 1], EndState = [new("v", -2), new("x", 1)] };
        PathPoint[] points = [.. problem.Prepare().Stream(Draws(20_000))];
        Assert.All(points.Where(point => point.Time == 1), point => Assert.Equal([1, -2], point.GetVariables().Values));
        double[] middles = [.. points.Where(point => point.Time == 0.5).Select(point => point.Value)];
        Agree.Mean(0.75, middles);
        Agree.Mean(1.0 / 192, [.. middles.Select(x => (x - 0.75) * (x - 0.75))]);
    }

    // On the clock t², the logarithm is a Brownian bridge.
    [Fact]
    public void ABridgeOfOneVariableMayDependOnTime()
    {
        var model = new JumpDiffusionModel(new ModelDefinition { Drift = "t*x", Volatility = "sqrt(2*t)*x", InitialValue = -1 });
        double[] values = new SamplePathProblem(model) { Time = [0.5, 1], EndValue = -Math.E }.Prepare().ToArray(Draws(20_000));
        double[] logarithms = [.. values.Where((_, i) => i % 2 == 0).Select(x => Math.Log(-x))];
        Agree.Mean(0.25, logarithms);
        Agree.Mean(3.0 / 16, [.. logarithms.Select(u => (u - 0.25) * (u - 0.25))]);
    }

    [Fact]
    public void ABridgeThatCannotBeIsRefused()
    {
        var problem = new SamplePathProblem(Read("dA = A dW; dB = 2*B dW; dC = dt; A(0) = 1; B(0) = 1; C(0) = 0")) { Time = [1] };
        Agree.Refused(() => (problem with { EndValue = -1 }).Prepare(), "-EndValue is -1", "sign");
        Agree.Refused(() => (problem with { EndValue = 2, Variable = "A, B" }).Prepare(), "fixes A, B", "follows from");
        Agree.Refused(() => (problem with { EndState = [new("C", 1)] }).Prepare(), "-EndState fixes C", "no noise");
        Agree.Refused(() => (problem with { EndState = [new("D", 1)] }).Prepare(), "-EndState 'D'", "A, B, C");
        Agree.Refused(() => (problem with { EndState = [] }).Prepare(), "-EndState is empty");
    }

    // The covariance is 0.5 times the integral of exp(t - 1) t, which is 1/e; the jumps add to the mean alone.
    [Fact]
    public void CorrelatedModelsMayRevertJumpAndDependOnTime()
    {
        var reverting = new JumpDiffusionModel(new ModelDefinition { Drift = "-x" });
        var growing = new JumpDiffusionModel(new ModelDefinition { Volatility = "t", JumpRate = "2", JumpSize = "0.25" });
        var problem = new SamplePathProblem(reverting) { Time = [1], Companions = [growing, growing], Correlation = Uniform(3, 0.5) };
        double[][] draws = [.. problem.Prepare().ToArray(Draws(20_000)).Chunk(3)];
        Agree.Mean(0.5 / Math.E, [.. draws.Select(draw => draw[0] * draw[2])]);
        Agree.Mean(0.25 + (1.0 / 6), [.. draws.Select(draw => draw[1] * draw[2])]);
    }

    // The mean of the logarithms has the variance 0.04 (0.3 + 0.7/n).
    [Theory]
    [InlineData(100, true)]
    [InlineData(1000, false)]
    public void ABasketMayBeLarge(int size, bool statesEveryPair)
    {
        int[] all = [.. Enumerable.Range(0, size)];
        string Noise(int i) => statesEveryPair ? $"dW{i}" : $"(sqrt(0.3) dZ + sqrt(0.7) dW{i})";
        IEnumerable<string> shares = all.Select(i => $"dS{i}/S{i} = 0.02 dt + 0.2*{Noise(i)}; S{i}(0) = 1");
        IEnumerable<string> pairs = statesEveryPair ? from i in all from j in all[..i] select $"corr(W{i}, W{j}) = 0.3" : [];
        string mean = $"(({string.Join(" + ", all.Select(i => $"log(S{i})"))})/{size})^2";
        Agree.Mean(0.04 * (0.3 + (0.7 / size)), Payoffs(string.Join('\n', shares.Concat(pairs)), 1, 4000, mean));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(24)]
    public void HalvingKeepsTheNoiseWhiteAndItsIntegrals(int terms)
    {
        Matrix<double> halving = Matrix<double>.Build.DenseOfRowMajor(2 * terms, 2 * terms, LegendreNoise.Halving(terms));
        Assert.InRange((halving.TransposeAndMultiply(halving) - Matrix<double>.Build.DenseIdentity(2 * terms)).InfinityNorm(), 0, 2e-13);

        // On the first half, u^k is 2^-k times the half's own, and the noise is 2^-1/2 times as large.
        Vector<double> power = Vector<double>.Build.Dense(terms, j => LegendreNoise.Moments[((terms - 1) * LegendreNoise.MaxTerms) + j]);
        Assert.Equal(1.0 / ((2 * terms) - 1), power * power, 1e-15);
        Assert.InRange(((halving.SubMatrix(0, terms, 0, terms) * power) - (Math.Pow(2, 0.5 - terms) * power)).InfinityNorm(), 0, 2e-15);
    }

    private static double[,] Uniform(int size, double correlation) => Matrix<double>.Build.Dense(size, size, (i, j) => i == j ? 1 : correlation).ToArray();
}
