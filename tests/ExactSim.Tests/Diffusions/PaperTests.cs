using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>The methods that run only when named.</summary>
public class PaperTests
{
    /// <summary>E[X(0.5) given survival] for drift 2 + sin(x), start 0 and level 1, from the forward equation, to four places.</summary>
    private const double SurvivorMean = 0.2499;

    [Theory, Trait("Speed", "Slow")]
    [InlineData("Herrmann-Massin figure 4, left", 50_000)]
    [InlineData("Herrmann-Massin figure 4, right", 50_000)]
    [InlineData("Herrmann-Massin figure 5, left", 50_000)]
    [InlineData("Herrmann-Massin figure 5, right", 15_000)]
    [InlineData("Travelling-wave drift", 50_000)]
    public void HerrmannMassinAgreesWithTheReference(string name, long count) =>
        Agree.Scores(PassageCase.Standard.Single(known => known.Name == name).Scores(count, seed: 1, PathMethod.HerrmannMassin));

    [Fact, Trait("Speed", "Slow")]
    public void HerrmannMassinMirrorsALevelBelowAndGoesInStages()
    {
        // The logarithm has 0.8 to fall at a mean speed of 0.08.
        var problem =
            new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "-0.06*x", Volatility = "0.2*x", InitialValue = Math.Exp(0.8) })) { Level = "1" };
        Agree.Mean(10, (problem with { Method = PathMethod.HerrmannMassin }).Prepare().ToArray(new RunOptions { Count = 100_000, Seed = 1 }));

        // The loose bound on this drift makes the stages short.
        problem =
            new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "1 + 4*logistic(-x - 30)" })) { Level = "7", Method = PathMethod.HerrmannMassin };
        Agree.Mean(7, problem.Prepare().ToArray(new RunOptions { Count = 20_000, Seed = 1 }));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(PathMethod.Exact)]
    [InlineData(PathMethod.HerrmannMassin)]
    public void TheMeanGivenSurvivalIsRight(PathMethod method) =>
        Agree.Mean(SurvivorMean, [.. SamplePathTests.Draw(SamplePathTests.Problem(
            new() { Drift = "2 + sin(x)" }, 0.5) with { Level = "1", Survive = true, Method = method }, 400_000).Select(path => path[0])]);

    [Fact, Trait("Speed", "Slow")]
    public void ThatTestFailsOnAlgorithmCdAsPrinted()
    {
        RandomStream random = new StreamFamily(1)[0];
        double[] printed = [.. Enumerable.Range(0, 400_000).Select(_ => PrintedCd(ref random))];
        Assert.ThrowsAny<Xunit.Sdk.XunitException>(() => Agree.Mean(SurvivorMean, printed));
        Assert.InRange(printed.Average(), 0.2676 - (4.5 * 0.0017), 0.2676 + (4.5 * 0.0017));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(PathMethod.BeskosRoberts)]
    [InlineData(PathMethod.BernoulliFactory)]
    public void DriftTanhGivesAMixtureOfTwoNormals(PathMethod method)
    {
        double[][] paths = SamplePathTests.Draw(SamplePathTests.Problem(new() { Drift = "tanh(x)", InitialValue = 0.5 }, 0.7, 3) with { Method = method });
        double up = 1 / (1 + Math.Exp(-1));
        Agree.Law(x => (up * Normal.CDF(3.5, Math.Sqrt(3), x)) + ((1 - up) * Normal.CDF(-2.5, Math.Sqrt(3), x)), paths.Select(path => path[1]));
    }

    // gamma is constant for drift tanh(x), so that case leaves the thinning and the series untried.
    [Theory, Trait("Speed", "Slow")]
    [InlineData(PathMethod.BeskosRoberts1)]
    [InlineData(PathMethod.BeskosRoberts2)]
    [InlineData(PathMethod.BernoulliFactory)]
    public void AConfiningDriftSettlesIntoItsStationaryLaw(PathMethod method) => Agree.Law(
        x => (1 + Math.Tanh(4 * x)) / 2, SamplePathTests.Draw(SamplePathTests.Problem(new() { Drift = "-4*tanh(4*x)" }, 1.5) with { Method = method }, 40_000)
            .Select(path => path[0]));

    [Theory, Trait("Speed", "Slow")]
    [InlineData(PathMethod.BeskosRoberts1)]
    [InlineData(PathMethod.BeskosRoberts2)]
    [InlineData(PathMethod.BernoulliFactory)]
    public void ATravellingWaveWithJumpsAgreesWithTheCells(PathMethod method)
    {
        SamplePathProblem problem = SamplePathTests.Problem(new() { Drift = "-2*sin(x - t)", JumpRate = "1", JumpSize = "0.5" }, 2);
        double[] cells = [.. SamplePathTests.Draw(problem).Select(path => Math.Cos(path[0] - 1))];
        Agree.Mean(0, [.. SamplePathTests.Draw(problem with { Method = method }).Reverse().Zip(cells, (path, other) => Math.Cos(path[0] - 1) - other)]);
    }

    [Fact]
    public void ASkeletonHoldsThePathAndThePointsBetween()
    {
        SamplePathProblem problem = SamplePathTests.Problem(new() { Drift = "sin(x)", InitialValue = 1 }, 1, 5) with { Method = PathMethod.BeskosRoberts };
        var run = new RunOptions { Count = 500, Seed = 1 };
        Simulation<PathPoint, double> skeletons = (problem with { Skeleton = true }).Prepare();
        PathPoint[] points = [.. skeletons.Stream(run)];
        Assert.Equal(problem.Prepare().ToArray(run), points.Where(point => point.Time is 1 or 5).Select(point => point.Value));
        Assert.All(points.GroupBy(point => point.Path), path =>
            Assert.True(path.First() is { Time: 0, Value: 1 } && path.Zip(path.Skip(1)).All(pair => pair.First.Time < pair.Second.Time)));
        Assert.True(points.CountBy(point => point.Path).DistinctBy(path => path.Value).Count() > 3);
        Assert.Contains("acceptance rate", skeletons.Description, StringComparison.Ordinal);
        Agree.Refused(() => skeletons.ToArray(run), "-Skeleton", "-AsArray");
    }

    [Theory]
    [InlineData(PathMethod.HerrmannMassin, "1.2 - x", "1", "1", "assumption 1.6")]
    [InlineData(PathMethod.HerrmannMassin, "sin(x)", "1", "1", "assumption 1.6")]
    [InlineData(PathMethod.HerrmannMassin, "-1", "1", "1", "assumption 1.7")]
    [InlineData(PathMethod.HerrmannMassin, "2 + min(abs(x), 1)", "1", "1", "assumption 1.2")]
    [InlineData(PathMethod.HerrmannMassin, "2", "1", null, "one level")]
    [InlineData(PathMethod.HerrmannMassin, "2 + sin(t)", "1", "1", "assumption 1.6")]
    [InlineData(PathMethod.BeskosRoberts, "-x", "1", null, "assumption 1.3")]
    [InlineData(PathMethod.BeskosRoberts1, "tanh(x)", "1", null, "assumption 1.4")]
    [InlineData(PathMethod.BernoulliFactory, "0", "1 + x^2", null, "volatility")]
    [InlineData(PathMethod.BernoulliFactory, "0", "1", "1", "no level")]
    public void AModelOutsideThePaperIsRefused(PathMethod method, string drift, string volatility, string level, string assumption) => Agree.Refused(
        () => (SamplePathTests.Problem(new() { Drift = drift, Volatility = volatility }, 1) with { Level = level, Method = method }).Prepare(),
            $"-Method {method}", assumption);

    [Fact]
    public void EulerHasItsKnownBiasAndSaysSo()
    {
        // Broadie, Glasserman and Kou (1997): looking only at the steps moves the level out by 0.5826 sqrt(step).
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new())) { Level = "1", Horizon = 1, Method = PathMethod.Euler, StepSize = 0.01 };
        var run = new RunOptions { Count = 100_000, Seed = 1 };
        Estimate plain = problem.Prepare().Summarize(run)[1], corrected = (problem with { BridgeCorrection = true, Level = "1 + t" }).Prepare()
            .Summarize(run)[1];
        Agree.Scores([(plain.Mean - (2 * Normal.CDF(0, 1, -1.05826))) / plain.StandardError,
            (corrected.Mean - Normal.CDF(0, 1, -2) - (Math.Exp(-2) / 2)) / corrected.StandardError]);
        Assert.Contains("approximate", plain.Method, StringComparison.Ordinal);
    }

    [Fact]
    public void EulerTakesWhatHasNoExactMethod()
    {
        // Two steps of 1/2, by hand: x1 = N sqrt(1/2), and x2 = x1 + (1 + |x1|/2) N sqrt(1/2). The jumps add their compound Poisson mean.
        SamplePathProblem problem = SamplePathTests.Problem(new() { Volatility = "1 + t*abs(x)" }, 1) with { Method = PathMethod.Euler, StepSize = 0.5 };
        Agree.Mean(0.5 + (0.5 * (1.125 + (1 / Math.Sqrt(Math.PI)))), [.. SamplePathTests.Draw(problem).Select(path => path[0] * path[0])]);
        problem = SamplePathTests.Problem(new() { JumpRate = "5", JumpSize = "2" }, 1) with { Method = PathMethod.Euler, StepSize = 0.3 };
        Agree.Mean(10, [.. SamplePathTests.Draw(problem).Select(path => path[0])]);
    }

    [Fact]
    public void EulerNeedsItsStepAndAValueForEveryTerm()
    {
        SamplePathProblem problem = SamplePathTests.Problem(new() { Volatility = "log(x)", InitialValue = 0.01 }, 1);
        Agree.Refused(() => (problem with { Method = PathMethod.Euler }).Prepare(), "-StepSize");
        Agree.Refused(() => (problem with { StepSize = 0.1 }).Prepare(), "-StepSize", "-Method Euler");
        Agree.Refused(() => SamplePathTests.Draw(problem with { Method = PathMethod.Euler, StepSize = 0.1 }), "-Volatility", "undefined");
    }

    // Each step is drawn given its own survival, with kappa = 5.
    private static double PrintedCd(ref RandomStream random)
    {
        while (true)
        {
            for (double y = 0, t = 0; ;)
            {
                double gap = random.NextExponential() / 5, h = Math.Min(gap, 0.5 - t), step;
                do
                {
                    step = Math.Sqrt(h) * random.NextNormal();
                }
                while (y + step >= 1 || random.NextExponential() > 2 * (1 - y) * (1 - y - step) / h);
                y += step;
                t += h;
                if (gap > h && random.NextExponential() > 2 - Math.Cos(1) - ((2 * y) - Math.Cos(y)))
                {
                    return y;
                }

                if (gap > h || 5 * random.NextUniform() < (Math.Pow(2 + Math.Sin(y), 2) + Math.Cos(y)) / 2)
                {
                    break;
                }
            }
        }
    }
}
