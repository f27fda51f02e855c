using ExactSim.Distributions;
using ExactSim.Inference;
using static ExactSim.Tests.Inference.Chains;

namespace ExactSim.Tests.Inference;

/// <summary>
/// Targets that lie where their proposal almost never goes. Normal tails have their means from SciPy's erfcx, and their masses from its log_ndtr.
/// The rest are elementary.
/// </summary>
public class FarTailTests
{
    private const double Beyond1 = 1.525135276160981, Beyond6 = 6.158482604544598, Beyond40 = 40.02496884720726;

    [Theory]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)", 1.0, null, Beyond1)]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)", 6.0, null, Beyond6)]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)", 40.0, null, Beyond40)]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)", null, -40.0, -Beyond40)]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)", 40.0, 1000.0, Beyond40)]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)", 1e4, null, 1e4 + 1e-4)]
    [InlineData("exp(-x^2/2)", "Exponential(1)", 40.0, null, Beyond40)]
    [InlineData("exp(-x^2/2)", "Cauchy(0, 1)", 6.0, null, Beyond6)]
    [InlineData("x*exp(-x)", "Gamma(2, 1)", 1000.0, null, 1002002.0 / 1001)]
    [InlineData("x^-6", "StudentT(3)", 1e6, null, 1.25e6)]
    [InlineData("x^-0.9", "Gamma(0.1, 1)", null, 1e-30, 1e-30 / 11)]
    public void BothSamplersFindTheMean(string density, string proposal, double? lower, double? upper, double mean)
    {
        RejectionDraw[] draws = [.. new RejectionProblem { Density = density, Proposal = proposal, Lower = lower, Upper = upper }.Prepare().Stream(Options)];
        Agree.Mean(mean, Array.ConvertAll(draws, draw => draw.Value));
        Assert.InRange(draws.Average(draw => draw.Trials), 1, 1.25);
        var estimate = new ImportanceProblem { Density = density, Proposal = proposal, Lower = lower, Upper = upper }.Prepare().Summarize(Options)[0];
        Agree.Scores([(estimate.Mean - mean) / estimate.StandardError]);
    }

    // The last two keep much of their mass in the step that covers a tail or a pole, where no flat one can.
    [Theory]
    [InlineData("(x > 900)*exp(-x)", "Exponential(1)", 900, "Exponential(1)")]
    [InlineData("(x > 1e9)*x^-1.05", "StudentT(0.05)", 0, "Pareto(1e9, 0.05)")]
    [InlineData("x^-0.98*exp(-1e120*x)", "Gamma(0.02, 1e-10)", 0, "Gamma(0.02, 1e120)")]
    public void AConditionOrASteepFallMayMarkTheTail(string density, string proposal, double shift, string law) => Agree.Law(
        x => Distribution.Parse(law).Cdf(x - shift),
        new RejectionProblem { Density = density, Proposal = proposal }.Prepare().ToArray(Options with { Count = 10_000 }));

    [Fact]
    public void TwoTailsShareTheDrawsByTheirMass()
    {
        double[] draws = new RejectionProblem { Density = "(abs(x) > 40)*(2 + sign(x))*exp(-x^2/2)", Proposal = "Normal(0, 1)" }.Prepare().ToArray(Options);
        Agree.Share(0.75, draws.Count(draw => draw > 0), draws.Length);
        Agree.Mean(Beyond40, Array.ConvertAll(draws, Math.Abs));
    }

    [Theory]
    [InlineData(6, -20.736768949974707)]
    [InlineData(40, -804.6084420137538)]
    public void WeightsCarryTheTailsMass(double lower, double logMass)
    {
        var problem = new ImportanceProblem { Density = "exp(-x^2/2)/sqrt(2*pi)", Proposal = "Normal(0, 1)", Lower = lower, Warn = Assert.Fail };
        Assert.Equal(logMass, ((WeightedEstimate)problem.Prepare().Summarize(Options)[0]).LogIntegral, 1e-11);
    }

    [Fact]
    public void ANormalizedTailIsItsProbability()
    {
        var problem = new ImportanceProblem { Density = "exp(-x)", Proposal = "Exponential(1)", Lower = 30, Normalized = true, Statistic = ["x > 30"] };
        var estimate = problem.Prepare().Summarize(Options)[0];
        Assert.All([estimate.ConfidenceLow, estimate.Mean, estimate.ConfidenceHigh], value => Assert.Equal(1, value / Math.Exp(-30), 1e-3));
    }

    [Theory]
    [InlineData("Normal(0, 1)", "40", null, Beyond40)]
    [InlineData("5 - 2*Normal(0, 1)", null, "-7", 5 - (2 * Beyond6))]
    [InlineData("Gamma(2, 1)", "1000", null, 1002002.0 / 1001)]
    [InlineData("Geometric(0.5)", "1999.5", null, 2001)]
    [InlineData("10 - 3*Geometric(0.5)", null, "-3000", 10 - (3 * 1005))]
    [InlineData("Geometric(0.5)/10", "0.6", "0.7", 1.9 / 3)]
    [InlineData("1 - 0.1*Geometric(0.5)", "0.3", "0.4", 1.1 / 3)]
    public void AGibbsConditionalIsTruncatedAnywhere(string law, string lower, string upper, double mean) => Holds(
        new GibbsProblem { Conditional = [new("x", law)], Lower = lower is null ? [] : [new("x", lower)], Upper = upper is null ? [] : [new("x", upper)] },
        ("x", mean));

    [Fact]
    public void BoundsThatHoldNoValueAreRefused() => Refused(
        new GibbsProblem { Conditional = [new("x", "Poisson(3)")], Lower = [new("x", "1.2")], Upper = [new("x", "1.8")] }, "no probability from 1.2 to 1.8");
}
