using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Splitting;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.Tests.Diffusions;

public class RarePassageTests
{
    /// <summary>The chance that Brownian motion reaches 4 by time 1, and the mean of the time that is then left.</summary>
    private const double ChanceOfFour = 6.334248e-5, TimeLeftAtFour = 6.180416e-6;

    private static readonly FirstPassageProblem ToFour = Problem("dX = dW; X(0) = 0") with { Level = "4", Horizon = 1 };

    [Theory, Trait("Speed", "Slow")]
    [InlineData("Rare excursion")]
    [InlineData("Rare ruin")]
    [InlineData("Kramers escape")]
    [InlineData("Crashes")]
    [InlineData("Ruin by one huge claim")]
    [InlineData("A storm that seldom comes")]
    [InlineData("Three spares")]
    [InlineData("A random start")]
    public void AgreesWithKnownChances(string name)
    {
        SpecialCase known = RareBenchmark.Passages.Single(one => one.Name == name);
        Estimate ours = RareBenchmark.Prepare(known)(new RunOptions { Count = 6000, Seed = 1 });
        Agree.Scores([known.Values[0].ScoreOf(ours)]);

        // That is 5% at 1e5 draws.
        Assert.InRange(ours.StandardError / ours.Mean, 0, 0.2);
    }

    [Fact]
    public void TheMeanTimeIsUnbiasedToo()
    {
        Estimate time = ToFour.Prepare().Summarize(new RunOptions { Count = 20_000, Seed = 1 })[0];
        Agree.Scores([(1 - time.Mean - TimeLeftAtFour) / time.StandardError]);
        Assert.InRange(time.StandardError, 0, 0.1 * TimeLeftAtFour);
    }

    // Beside the dated event, two must come at the rate. The models are a process, a system, and one whose rate cannot be raised.
    [Theory]
    [InlineData("dX = 0.001 dW + dN; rate(N) = 0.01", 4.9667913e-5, 0.05)]
    [InlineData("dX = dN; rate(N) = 0.01", 4.9667913e-5, 0.05)]
    [InlineData("dX = dN; rate(N) = if(N < 9, 0.2, 0)", 0.017523096, 0.2)]
    public void ADatedEventKeepsItsWeightWhereTheRateIsLow(string equations, double chance, double mostError)
    {
        FirstPassageProblem problem = Problem(equations + "; dates(N) = 0.5; X(0) = 0") with { UpperLevel = "2.9", Horizon = 1 };
        Estimate hit = problem.Prepare().Summarize(new RunOptions { Count = 20_000, Seed = 1 })[1];
        Agree.Scores([(hit.Mean - chance) / hit.StandardError]);
        Assert.InRange(hit.StandardError, 0, mostError * chance);
    }

    // A power below 1 splits too little, and one above 1 too much.
    [Theory]
    [InlineData(0.6)]
    [InlineData(1.3)]
    public void APoorGuideCostsVarianceButNoBias(double power)
    {
        StoppedProcess stopped = ToFour.ReadStopped();
        PathTrees good = new SplittingPlan(stopped, new Planner(stopped, default).Choose().Solver, default).Trees.Single();
        GuideLine Bent(GuideLine line) => line with { LogChances = Array.ConvertAll(line.LogChances, value => power * value) };
        GuideSlice[] slices = [.. good.Guide.Slices.Select(slice => new GuideSlice(slice.Strata, [Bent(slice.Lines[0])], Math.Pow(slice.Total, power)))];
        var arrivals = new Arrivals[20_000];
        RandomStream[] streams = [.. arrivals.Select((_, tree) => new StreamFamily(1)[tree])];
        (good with { Guide = good.Guide with { Slices = slices } }).Grow(streams, arrivals, default);
        Agree.Mean(ChanceOfFour, Array.ConvertAll(arrivals, tree => tree.Upper));
    }

    [Fact]
    public void ShardsMergeIntoTheWholeRunOnAnyThreads()
    {
        FirstPassageProblem ruin = Problem("dU = 2 dt - z dN; rate(N) = 1; z ~ Exponential(1); U(0) = 10") with { LowerLevel = "0", Horizon = 2 };
        Simulation<FirstPassage, double> simulation = ruin.Prepare();
        var run = new RunOptions { Count = 2000, Seed = 1 };
        IReadOnlyList<Estimate> whole = simulation.Summarize(run);
        Assert.Equal(whole, simulation.Summarize(run with { ThrottleLimit = 1 }));

        // The second shard learns its guide anew, as on another machine.
        Simulation<FirstPassage, double> again = (ruin with { MaxStep = 1_000_000 }).Prepare();
        IReadOnlyList<Estimate> merged =
            EstimateMerger.Merge([.. simulation.Summarize(run with { Count = 777 }), .. again.Summarize(run with { Skip = 777, Count = 1223 })]);
        Assert.All(whole.Zip(merged), pair => Assert.Equal(pair.First.Mean, pair.Second.Mean, 1e-12 * pair.First.Mean));
        Assert.All(whole.Zip(merged), pair => Assert.Equal(pair.First.ConfidenceHigh, pair.Second.ConfidenceHigh, 1e-9 * pair.First.ConfidenceHigh));
    }

    [Theory]
    [InlineData("Gamma(2, 1)", 20, 21 * 2.0611536e-9)]
    [InlineData("Poisson(1)", 10, 1.0047766e-8)]
    public void AStretchedLawsWeightsGiveBackTheTrueLaw(string text, double place, double beyond)
    {
        var law = StretchedLaw.Of(Distribution.Parse(text), isUpper => isUpper ? 24 : 4, share: 0.5);
        var weight = new Tape(law.WeightOf(Expr.Variable(0)));
        RandomStream random = new StreamFamily(1)[0];
        double[] draws = [.. Enumerable.Range(0, 20_000).Select(_ => law.Draw(ref random))];
        Agree.Mean(law.Cdf(1), Array.ConvertAll(draws, z => z <= 1 ? 1.0 : 0));
        Agree.Mean(1, Array.ConvertAll(draws, z => weight.Evaluate(z)));
        Agree.Mean(beyond, Array.ConvertAll(draws, z => z > place ? weight.Evaluate(z) : 0));
    }

    [Fact]
    public void ALevelThatIsNotRareIsLeftToPlainPaths()
    {
        Estimate hit = (ToFour with { Level = "1" }).Prepare().Summarize(new RunOptions { Count = 10_000, Seed = 1 })[1];
        Assert.True(hit.IsProbability);
        Agree.Share(0.3173105, (long)Math.Round(hit.Mean * hit.Count), hit.Count);
    }

    [Fact]
    public void WhatItCannotEstimateIsRefused()
    {
        Agree.Refused(() => (ToFour with { Horizon = double.PositiveInfinity }).Prepare(), "-RareEvent", "-Horizon");
        Agree.Refused(() => (ToFour with { Method = PathMethod.Euler, StepSize = 0.01 }).Prepare(), "-RareEvent", "-Method Euler");
        Agree.Refused(() => ToFour.Prepare().ToArray(new RunOptions()), "-Summary");
        FirstPassageProblem race = Problem("dA = dW1; dB = dW2; A(0) = 0; B(0) = 0") with { Variable = "A, B", Level = "5", Horizon = 1 };
        Agree.Refused(() => race.Prepare(), "-RareEvent", "one -Variable");
    }

    private static FirstPassageProblem Problem(string equation) =>
        new(new JumpDiffusionModel(new ModelDefinition { Equation = equation })) { RareEvent = true };
}
