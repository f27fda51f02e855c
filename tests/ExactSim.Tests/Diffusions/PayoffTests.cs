using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using ExactSim.Statistics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

public class PayoffTests
{
    private static readonly RunOptions Run = new() { Count = 1_000_000, Seed = 1 };

    public static TheoryData<string> Names => [.. PriceCase.All.Select(known => known.Name)];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Names))]
    public void AgreesWithTheReference(string name)
    {
        PriceCase known = PriceCase.All.Single(one => one.Name == name);
        Check(known.Value, known.Problem, known.Error);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("Down-and-in call with rebate")]
    [InlineData("Double knock-out call, volatility 0.25")]
    [InlineData("Merton call, 1 jumps a year")]
    [InlineData("Asian call, beta 2.0, spot 1.0")]
    public void CellsAgreeWhereTheClosedFormIsHidden(string name)
    {
        PriceCase known = PriceCase.All.Single(one => one.Name == name);
        PayoffProblem hidden = (known with { Model = known.Model with { Drift = known.Model.Drift + " + 1e-30*x*sin(log(x))" } }).Problem;
        Assert.Contains("cells", hidden.Prepare().Description, StringComparison.Ordinal);
        Check(known.Value, hidden, known.Error);
    }

    [Fact]
    public void KnockInAndKnockOutAddUpUnderAnOftenAbsorbedCev()
    {
        PriceCase known = PriceCase.All.Single(one => one.Name.EndsWith("often absorbed", StringComparison.Ordinal));
        Check(known.Value, known.Problem with { Level = "1.5", Payoff = ["if(hit, max(final - 1, 0), max(0, final - 1))"] }, known.Error, 200_000);
    }

    [Fact]
    public void KousModelHasItsMoments()
    {
        // E[X^k] = exp(k mu + k (k - 1) sigma²/2 + lambda (E[exp(k z)] - 1)) at time 1.
        static double Moment(int k) => Math.Exp((k * 0.05) + (k * (k - 1) * 0.02) + (0.4 * 10 / (10 - k)) + (0.6 * 5 / (5 + k)) - 1);
        var model = new JumpDiffusionModel(Presets.Define("Kou"));
        Check(Moment(1), new PayoffProblem(model) { Payoff = ["final"], Time = [0.3, 1] });
        Check(Moment(2), new PayoffProblem(model) { Payoff = ["final^2"], Time = [1] });
    }

    [Fact]
    public void ExtremesAreOverTheTimesAndTauIsContinuous()
    {
        var problem = new PayoffProblem(new JumpDiffusionModel(new() { InitialTime = 2 })) { Payoff = ["maximum"], Time = [2, 3] };
        Check(1 / Math.Sqrt(2 * Math.PI), problem);
        Check(-1 / Math.Sqrt(2 * Math.PI), problem with { Payoff = ["minimum"] });
        Check(2 + Integrate.OnClosedInterval(t => (2 * Normal.CDF(0, 1, 1 / Math.Sqrt(t))) - 1, 0, 1), problem with { Payoff = ["tau"], Level = "1" });
    }

    [Fact]
    public void AnEventNeverSeenHasAnInterval()
    {
        var problem =
            new PayoffProblem(new JumpDiffusionModel(new())) { Payoff = ["final > K"], Time = [1], DiscountRate = Math.Log(2), Parameter = [new("K", 50)] };
        Assert.Equal(0.036993498 / 2, problem.Prepare().Summarize(Run with { Count = 100 })[0].ConfidenceHigh, 1e-9);
    }

    [Theory]
    [InlineData("log(final)", "undefined or infinite on a path with final = -")]
    [InlineData("1 - hit", "no barrier")]
    [InlineData("averge", "Did you mean 'average'")]
    public void RefusesBadPayoffs(string payoff, string cause) =>
        Agree.Refused(() => new PayoffProblem(new JumpDiffusionModel(new())) { Payoff = [payoff], Time = [1] }.Prepare().Summarize(Run), "-Payoff", cause);

    private static void Check(double expected, PayoffProblem problem, double error = 0, long count = 1_000_000)
    {
        Estimate estimate = problem.Prepare().Summarize(Run with { Count = count })[0];
        Agree.Scores([(estimate.Mean - expected) / double.Hypot(estimate.StandardError, error)]);
    }
}
