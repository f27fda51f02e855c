using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.Tests.Diffusions;

public class SensitivityTests
{
    private const string Share = "dS = 0.05*S dt + sigma*S dW; S(0) = S0; S0 = 100; sigma = 0.25; B = 90; idle = 1";
    private const string Differences = "Differences (approximate) of ";

    public static TheoryData<int> Cases => [.. Enumerable.Range(0, SpecialCase.Sensitivities.Length)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void UnbiasedDerivativesMeetTheirReferences(int number)
    {
        SpecialCase known = SpecialCase.Sensitivities[number];
        double[] scores = known.Scores(20_000, seed: 1800 + number);
        Assert.True(scores.All(score => Math.Abs(score) < Reference.Agreement), $"{known.Name}: {string.Join(", ", scores)}");
    }

    [Theory]
    [InlineData("Greeks of a barrier call", "d(")]
    [InlineData("Sensitivities of a spike time", "d(Time)")]
    public void AMillionDrawsGiveTwoPercent(string name, string rows)
    {
        IReadOnlyList<Estimate> estimates = SpecialCase.Sensitivities.Single(known => known.Name == name).Prepare()(new() { Count = 200_000, Seed = 2 });
        Estimate[] derivatives = [.. estimates.Where(estimate => estimate.Name.StartsWith(rows, StringComparison.Ordinal))];
        Assert.Equal(3, derivatives.Length);
        Assert.All(derivatives, estimate => Assert.InRange(Math.Sqrt(estimate.Variance / 1e6), 1e-6, 0.02 * Math.Abs(estimate.Mean)));
    }

    [Fact]
    public void IntervalsCoverAtTheirRate()
    {
        SpecialCase known = SpecialCase.Sensitivities.Single(each => each.Name == "A decision with a deadline");
        var run = known.Prepare();
        int[] covered =
        [
            .. from seed in Enumerable.Range(0, 200)
               from estimate in run(new RunOptions { Count = 2000, Seed = seed, ThrottleLimit = 1 })
               join value in known.Values on estimate.Name equals value.Name
               select estimate.ConfidenceLow <= value.Value && value.Value <= estimate.ConfidenceHigh ? 1 : 0,
        ];
        Assert.InRange(covered.Average(), 0.93, 0.97);
    }

    // The values are derivatives of the moments and tails of normal laws, of Itô integrals and of counts.
    [Theory]
    [InlineData("dX = s dW; reflect X >= 0; X(0) = 0; s = 2", "X", "s", 0.797885, "against a wall")]
    [InlineData("dX = if(t < c, 1, 3) dt + 0.01 dW; X(0) = 0; c = 0.5", "X", "c", -2, "leaps")]
    [InlineData("dX = s*sqrt(X) dW; X(0) = 1; s = 1", "X^2", "s", 2, "zero of the volatility")]
    [InlineData("dX = if(t < 0.5, s, 1) dW; X(0) = 0; s = 2", "X^2", "s", 2, "break")]
    [InlineData("dX = Y dt; dY = s dW; X(0) = 0; Y(0) = 0; s = 3", "X^2", "s", 2, "several noisy")]
    [InlineData("dX = dW + c dD; dates(D) = 1; X(0) = 0; c = 1", "X > 1", "c", 0.398942, "dated at the last time")]
    [InlineData("dX = s dW; X(0) = 0; s = 1", "sqrt(abs(X))", "s", 0.411090, "cusp")]
    [InlineData("dX = dN; rate(N) = r; X(0) = 0; r = 0", "X", "r", 1, "is 0")]
    [InlineData("dX = z dN; rate(N) = 3; mark(N) ~ Bernoulli(p); X(0) = 0; p = 0", "X", "p", 3, "no score")]
    public void WhatIsOutOfReachSaysApproximate(string equations, string payoff, string constant, double expected, string reason)
    {
        Simulation<double, double> simulation = new PayoffProblem(Model(equations)) { Payoff = [payoff], Time = [1], Sensitivity = [constant] }.Prepare();
        IReadOnlyList<Estimate> estimates = simulation.Summarize(new RunOptions { Count = 40_000, Seed = 3 });
        Assert.Equal(["Exact", Differences + "Exact"], estimates.Select(estimate => estimate.Method));
        Assert.Contains(reason, simulation.Description, StringComparison.Ordinal);
        Assert.Equal(expected, estimates[1].Mean, (Reference.Agreement * estimates[1].StandardError) + 1e-9);
    }

    // Euler's scheme is exact for a Brownian motion, so the difference is the derivative of s².
    [Fact]
    public void EulersSchemeGivesDifferences()
    {
        var problem = new PayoffProblem(Model("dX = s dW; X(0) = 0; s = 2")) { Payoff = ["X^2"], Time = [1], Method = PathMethod.Euler, StepSize = 0.1 };
        Estimate estimate = (problem with { Sensitivity = ["s"] }).Prepare().Summarize(new RunOptions { Count = 20_000, Seed = 7 })[1];
        Assert.StartsWith(Differences + "Euler", estimate.Method, StringComparison.Ordinal);
        Assert.Equal(4, estimate.Mean, Reference.Agreement * estimate.StandardError);
    }

    [Fact]
    public void OnlyTheRowsThatAreOutOfReachAreApproximate()
    {
        IReadOnlyList<Estimate> estimates = Mixed().Summarize(new RunOptions { Count = 1000, Seed = 4 });
        Assert.Equal(
            ["S", "average > K", "d(S)/d(sigma)", "d(S)/d(K)", "d(average > K)/d(sigma)", "d(average > K)/d(K)"], estimates.Select(estimate => estimate.Name));
        Assert.Equal([false, false, false, false, true, true], estimates.Select(estimate => estimate.Method != "Exact"));
        Assert.Equal(0, estimates[3].Variance);
    }

    [Theory]
    [InlineData("Jumps past a level at a rate that depends on the state")]
    [InlineData("Ratcliff's decision model")]
    [InlineData("Knock-ins and rebates")]
    [InlineData("Sensitivities of a spike time")]
    [InlineData(null)]
    public void ThreadsAndShardsChangeNothing(string name)
    {
        var run = name is null ? Mixed().Summarize : SpecialCase.Sensitivities.Single(known => known.Name == name).Prepare();
        var options = new RunOptions { Count = 3000, Seed = 5, ThrottleLimit = 1 };
        IReadOnlyList<Estimate> whole = run(options);
        Assert.Equal(whole, run(options with { ThrottleLimit = 3 }));
        IReadOnlyList<Estimate> merged = EstimateMerger.Merge([.. run(options with { Count = 777 }), .. run(options with { Skip = 777, Count = 2223 })]);
        static object Heading(Estimate row) => (row.Name, row.Method, row.Problem, row.Maximum);
        Assert.Equal(whole.Select(Heading), merged.Select(Heading));
        Assert.All(whole.Zip(merged), pair => Assert.Equal(pair.First.Mean, pair.Second.Mean, 1e-10));
    }

    // The mean of the marks, times their rate of 1. A shape of 1 is where the density's power of z vanishes.
    [Theory]
    [InlineData("Gamma(c, 2)", 0.5)]
    [InlineData("Beta(c, 3)", 3.0 / 16)]
    [InlineData("Weibull(c, 1)", -0.422784)]
    [InlineData("Poisson(c)", 1)]
    [InlineData("Binomial(4, c/2)", 2)]
    [InlineData("Categorical(1 - c/2, c/4, c/4)", 0.75)]
    [InlineData("DoubleExponential(c/4, 2*c, 1)", 0.25)]
    [InlineData("LogNormal(0, c/2)", 0.283287)]
    [InlineData("InverseGaussian(c, 2*c)", 1)]
    [InlineData("Pareto(c, 5*c)", 0.9375)]
    [InlineData("Logistic(2*c, c)", 2)]
    [InlineData("Gumbel(0, c)", 0.577216)]
    [InlineData("Triangular(0, c, 3)", 1.0 / 3)]
    [InlineData("Triangular(-c, 2*c, 4*c)", 5.0 / 3)]
    [InlineData("Triangular(0, c, c)", 2.0 / 3)]
    [InlineData("Geometric(c/2)", -2)]
    [InlineData("NegativeBinomial(3*c, c/2)", -3)]
    public void LawsHaveTheirScores(string law, double expected)
    {
        var problem = new PayoffProblem(Model($"dX = z dN; rate(N) = 1; mark(N) ~ {law}; X(0) = 0; c = 1")) { Payoff = ["X"], Time = [1], Sensitivity = ["c"] };
        Estimate estimate = problem.Prepare().Summarize(new RunOptions { Count = 50_000, Seed = 8 })[1];
        Assert.Equal("Exact", estimate.Method);
        Assert.Equal(expected, estimate.Mean, Reference.Agreement * estimate.StandardError);
    }

    // The rate is c until the first event, and 0 from then on: the bond is (1 + c exp(-1 - c))/(1 + c).
    [Fact]
    public void AShortRateThatJumpsIsFollowedThroughItsEvents()
    {
        var problem = new PayoffProblem(Model("dK = -K dN; rate(N) = 1; K(0) = 1; c = 1")) { Payoff = ["1"], Time = [1], ShortRate = "c*K" };
        Estimate estimate = (problem with { Sensitivity = ["c"] }).Prepare().Summarize(new RunOptions { Count = 20_000, Seed = 9 })[1];
        Assert.Equal("Exact", estimate.Method);
        Assert.Equal(-(1 + Math.Exp(-2)) / 4, estimate.Mean, Reference.Agreement * estimate.StandardError);
    }

    // Black and Scholes's delta, vega, and derivative by the strike.
    [Fact]
    public void TheShortFormHasItsStartAndThePayoffItsOwnConstants()
    {
        var model = new JumpDiffusionModel(new() { Drift = "0.05*x", Volatility = "σ*x", InitialValue = 100, Parameter = [new("σ", 0.2)] });
        var problem = new PayoffProblem(model) { Payoff = ["max(final - K, 0)"], Parameter = [new("K", 100)], Time = [1], DiscountRate = 0.05 };
        IReadOnlyList<Estimate> estimates =
            (problem with { Sensitivity = ["InitialValue", "sigma", "k"] }).Prepare().Summarize(new RunOptions { Count = 100_000, Seed = 6 });
        foreach ((Estimate estimate, double expected) in estimates.Zip([10.450584, 0.636831, 37.524035, -0.532325]))
        {
            Assert.Equal("Exact", estimate.Method);
            Assert.Equal(expected, estimate.Mean, Reference.Agreement * estimate.StandardError);
        }
    }

    [Theory]
    [InlineData("sigam", "Did you mean 'sigma'?")]
    [InlineData("idle", "No formula reads 'idle'")]
    [InlineData("S", "not a constant with a fixed value")]
    [InlineData("B,b", "each once")]
    public void BadNamesAreRefused(string names, string message)
    {
        var problem = new FirstPassageProblem(Model(Share)) { LowerLevel = "B", Horizon = 1, Sensitivity = names.Split(',') };
        Assert.Contains(message, Assert.Throws<ExactSimException>(() => problem.Prepare()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void DrawsRareEventsAndTheMultilevelMethodAreRefused()
    {
        var problem = new FirstPassageProblem(Model(Share)) { LowerLevel = "B", Horizon = 1, Sensitivity = ["B"] };
        Assert.Contains("-Summary", Assert.Throws<ExactSimException>(() => problem.Prepare().ToArray(new RunOptions())).Message, StringComparison.Ordinal);
        ExactSimException refusal = Assert.Throws<ExactSimException>(() => (problem with { Method = PathMethod.Multilevel, Tolerance = 0.1 }).Prepare());
        Assert.Contains("-Method Euler", refusal.Message, StringComparison.Ordinal);
        refusal = Assert.Throws<ExactSimException>(() => (problem with { RareEvent = true }).Prepare());
        Assert.Contains("cannot go with -RareEvent", refusal.Message, StringComparison.Ordinal);
    }

    private static JumpDiffusionModel Model(string equations) => new(new ModelDefinition { Equation = equations });

    private static Simulation<double, double> Mixed() =>
        new PayoffProblem(Model(Share)) { Payoff = ["S", "average > K"], Parameter = [new("K", 100)], Time = [0.5, 1], Sensitivity = ["sigma", "K"] }.Prepare();
}
