using ExactSim.Inference;
using ExactSim.Sampling;
using static ExactSim.Tests.Inference.Chains;

namespace ExactSim.Tests.Inference;

/// <summary>Densities with a feature that no grid or pilot would meet. Each is sampled rightly, or the user is told.</summary>
public class NarrowFeatureTests
{
    /// <summary>On (0, 1), a spike a billionth wide with as much mass as all the rest.</summary>
    private const string Spiked = "1 + 5e8*(abs(x - 0.3123) < 1e-9)", InSpike = "abs(x - 0.3123) < 1e-9";

    private static readonly RunOptions Few = new() { Count = 4000, Seed = 1 };

    [Fact]
    public void RejectionGivesASpikeItsMass()
    {
        double[] draws = new RejectionProblem { Density = Spiked, Proposal = "Uniform(0, 1)" }.Prepare().ToArray(Few);
        Agree.Share(0.5, draws.Count(x => Math.Abs(x - 0.3123) < 1e-9), draws.Length);
    }

    [Fact]
    public void AConditionalGivesASpikeItsMass() =>
        Holds(new GibbsProblem { Conditional = [new("x", $"Density({Spiked}, 0, 1)")], BurnIn = 0 }, 2000, (InSpike, 0.5));

    [Theory]
    [InlineData(Spiked, false, null)]
    [InlineData("(1 + 5e8*(abs(x - 0.3123) < 1e-9))/2", true, null)]
    [InlineData("1", true, "x + 5e8*(abs(x - 0.3123) < 1e-9)")]
    public void ImportanceSamplingTellsOfMassThatNoProposalHit(string density, bool isNormalized, string statistic)
    {
        List<string> warnings = [];
        var problem = new ImportanceProblem { Density = density, Proposal = "Uniform(0, 1)", Normalized = isNormalized, Warn = warnings.Add };
        (problem with { Statistic = [statistic ?? "x"] }).Prepare().Summarize(Few);
        Assert.Contains(warnings, warning => warning.Contains("missed part", StringComparison.Ordinal) && warning.Contains("0.3123", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("exp(-x^2/2)", "Normal(0, 1)")]
    [InlineData("1", "Uniform(0, 1)")]
    [InlineData("x^2*exp(-x)", "Gamma(2, 0.5)")]
    [InlineData("1/(1 + x^2)", "StudentT(1)")]
    public void ImportanceSamplingIsSilentWhereNothingIsMissed(string density, string proposal)
    {
        var problem = new ImportanceProblem { Density = density, Proposal = proposal, Statistic = ["atan(x)"], Warn = Assert.Fail };
        Assert.All(Enumerable.Range(1, 10), seed => Assert.Single(problem.Prepare().Summarize(Few with { Seed = seed })));
    }

    [Theory]
    [InlineData("(x > 0)*exp(-x) + (abs(x + 3.217) < 1e-6)*1e6", "Exponential(1)")]
    [InlineData("(x > 0)*(x < 1) + (x > 40)*(x < 41)", "Uniform(0, 1)")]
    [InlineData("x^2*exp(-x^2)", "Exponential(1)")]
    public void MassBeyondTheProposalsRangeIsNeverCutInSilence(string density, string proposal)
    {
        Assert.Contains("positive beyond", FirstWord(warn => new RejectionProblem { Density = density, Proposal = proposal, Warn = warn }.Prepare()));
        Assert.Contains("positive beyond", FirstWord(warn => new ImportanceProblem { Density = density, Proposal = proposal, Warn = warn }.Prepare()));
        var chain = new MetropolisProblem { Density = density, Proposal = [new("x", proposal)], Start = At(("x", 0.5)) };
        Assert.Contains("positive beyond", FirstWord(warn => (chain with { Warn = warn }).Prepare().Summarize(Few)));
    }

    [Fact]
    public void AnIndependenceChainLooksBeyondTheLineThroughItsStart()
    {
        var chain = new MetropolisProblem
        {
            Density = "(x > 0)*(x < 1)*(y > 0)*(y < 1) + (abs(x - 5) < 1)*(abs(y - 0.9) < 0.01)",
            Proposal = [new("x", "Uniform(0, 1)"), new("y", "Uniform(0, 1)")],
            Start = At(("x", 0.5), ("y", 0.5)),
        };
        Assert.Contains("positive beyond x = 1", FirstWord(warn => (chain with { Warn = warn }).Prepare().Summarize(Few)));
        Holds(chain with { Density = "(x > 0)*(x < 1)*(y > 0)*(y < 1)" }, 4000, ("x*y", 0.25));
    }

    // The first warning of a run, or else its refusal.
    private static string FirstWord(Action<Action<string>> run)
    {
        List<string> words = [];
        try
        {
            run(words.Add);
        }
        catch (ExactSimException refusal)
        {
            words.Add(refusal.Message);
        }

        return words.FirstOrDefault("");
    }
}
