using ExactSim.Inference;
using ExactSim.Sampling;
using static ExactSim.Tests.Inference.Chains;

namespace ExactSim.Tests.Inference;

public class HastingsTests
{
    // Gamma(3, 1) has the mean 3, and P(x < 1) = 1 - 2.5/e. Without Hastings's ratio the first would give Gamma(2, 1).
    [Theory]
    [InlineData("LogNormal(log(x), 0.5)")]
    [InlineData("x*LogNormal(0, 0.5)")]
    [InlineData("Gamma(4, 4/x)")]
    [InlineData("Exponential(1/x)")]
    [InlineData("Uniform(0, 2*x)")]
    [InlineData("Uniform(x/2, 3*x)")]
    [InlineData("Pareto(x/3, 1)")]
    [InlineData("NoncentralChiSquared(1, x)")]
    [InlineData("x*F(6, 9)")]
    public void AProposalOnAHalfLineGivesTheTarget(string proposal) =>
        Assert.Equal("Hastings", Holds(Of("x^2*exp(-x)", proposal), ("x", 3), ("x < 1", 1 - (2.5 / Math.E)))[0].Method);

    [Theory]
    [InlineData("Normal(x, 1)")]
    [InlineData("Normal(x - x/2, 0.5 + abs(x))")]
    [InlineData("x + 0.5*StudentT(2)")]
    [InlineData("x + 1 - Gamma(2, 1)")]
    [InlineData("1 + 2*StudentT(3)")]
    [InlineData("Cauchy(x/2, 1)")]
    [InlineData("Logistic(x, logistic(x))")]
    [InlineData("Gumbel(x, 1)")]
    [InlineData("Triangular(x - 2, x, x + 3)")]
    public void AProposalOnTheLineGivesTheTarget(string proposal) => Holds(Of("exp(-x^2/2)", proposal), ("x", 0), ("x^2", 1));

    [Theory]
    [InlineData("k + 2*Bernoulli(0.3) - 1")]
    [InlineData("k + 2*Bernoulli(if(k == 0, 1, 0.5)) - 1")]
    [InlineData("k + Binomial(4, 0.5) - 2")]
    [InlineData("k - 1 + Categorical(1, 1, 1 + k)")]
    [InlineData("Poisson(k + 0.5)")]
    [InlineData("ShiftedPoisson(1, k + 2)")]
    [InlineData("Binomial(2*k + 2, 0.5)")]
    [InlineData("Poisson(4)")]
    [InlineData("Geometric(1/(k + 2))")]
    [InlineData("NegativeBinomial(k + 1, 0.5)")]
    public void ADiscreteProposalMovesThroughWholeNumbers(string proposal) =>
        Holds(new MetropolisProblem { Prior = ["k ~ Poisson(3)"], Proposal = [new("k", proposal)] }, ("k", 3), ("k == 0", Math.Exp(-3)));

    // Had the two stepped together, their sum would keep the parity of its start.
    [Fact]
    public void VariablesMoveInTurn()
    {
        var problem = new MetropolisProblem
        {
            Prior = ["a ~ Poisson(1)", "b ~ Poisson(2)", "z ~ Bernoulli(0.3)"],
            Proposal = [new("a", "a + 2*Bernoulli(0.5) - 1"), new("b", "b + 2*Bernoulli(0.5) - 1"), new("z", "Bernoulli(1 - z)")],
            Start = At(("a", 0), ("b", 0), ("z", 0)),
        };
        Assert.InRange(Holds(problem, ("a + b == 1", 3 * Math.Exp(-3)), ("z", 0.3))[0].AcceptanceRate, 0.6, 0.7);
    }

    [Fact]
    public void AFormulaIsThenAMass() =>
        Holds(Of("x", "x + 2*Bernoulli(0.5) - 1") with { Lower = [new("x", "0.5")], Upper = [new("x", "3")] }, ("x", 14.0 / 6), ("x == 3", 0.5));

    // Given p, the trials that failed are Poisson(10(1 - p)); so p has the density p^4 exp(-10p) on (0, 1), whose mean is P(6, 10)/(2 P(5, 10)).
    [Fact]
    public void WholeAndRealVariablesMoveTogether()
    {
        const double Mean = 0.5 * (1 - 0.06708596287903189) / (1 - 0.029252688076961124);
        var problem = new MetropolisProblem
        {
            Prior = ["trials ~ Poisson(10)", "p ~ Uniform(0, 1)"],
            Likelihood = ["y ~ Binomial(trials, p)"],
            Proposal = [new("trials", "4 + Poisson(0.5 + (trials - 4)/2 + 5*(1 - p))"), new("p", "Beta(1 + 6*p, 7 - 6*p)")],
            Lower = [new("trials", "4")],
            Data = Data(("y", [4])),
        };
        Holds(problem, ("p", Mean), ("trials", 4 + (10 * (1 - Mean))));
    }

    [Theory]
    [InlineData("exp(-x^2/2)", "LogNormal(log(x), 0.5)", "beyond x = 0")]
    [InlineData("exp(-x^2/2)", "x*LogNormal(0, 0.5)", "beyond x = 0")]
    [InlineData("exp(-x^2/2)", "x + Exponential(1)", "beyond x = 1")]
    [InlineData("(x > 0)*exp(-x)", "Uniform(x/2, x/2 + 1)", "beyond x = 2")]
    [InlineData("exp(-x^2/2)", "Normal(x, x)", "out of its range")]
    [InlineData("(x >= 0)*0.5^x", "Poisson(x)", "at x = 0, where -Proposal 'Poisson(x)' can only stay")]
    [InlineData("(x >= 0)*0.5^x", "Binomial(9, (x + 1)/11)", "beyond x = 9")]
    [InlineData("0.5^abs(x)", "x + 4*Bernoulli(0.5) - 2", "multiples of 2")]
    public void StatesOutOfReachAreWarnedOf(string density, string proposal, string doubt) =>
        Assert.Contains(Warnings(Of(density, proposal) with { Start = At(("x", 1)) }), warning => warning.Contains(doubt, StringComparison.Ordinal));

    [Fact]
    public void BadProposalsAreRefused()
    {
        Refused(Of("exp(-x^2)", "LogNormal(log(x), 1)") with { Lower = [new("x", "-1")] }, "covers that range");
        Refused(Of("exp(-x^2)", "LogNormal(log(x), 1)") with { Start = At(("x", -1)) }, "No chain can leave -Start x = -1");
        Refused(Of("exp(-x^2)", "Exponential(1)") with { Start = At(("x", -1)) }, "No chain can leave -Start x = -1");
        Refused(Of("exp(-x^2)", "Normal(x, -1)"), "No chain can leave", "out of its range");
        Refused(Of("exp(-x^2)", "Normal(0, -1)"), "sd is -1");
        Refused(Of("exp(-x^2)", "x+1"), "draws from no law", "'x + Normal(0, 1)'");
        Refused(Of("exp(-x^2)", "x + Bernoulli(0.5) - 0.5"), "whole numbers");
        Refused(Of("exp(-x^2)", "Poisson(x + 1)") with { Start = At(("x", 0.5)) }, "not a whole number");
        Refused(Of("exp(-x)", "NoncentralChiSquared(0, x)"), "degrees of freedom");
        Refused(Of("exp(-x^2)", "Normal(y, 1)") with { Data = Data(("y", [1])) }, "sum(...)");
        Refused(new MetropolisProblem { Prior = ["x ~ Gamma(2, 1)"], Proposal = [new("x", "Poisson(x + 1)")] }, "whole numbers only");
    }

    [Fact]
    public void DrawsDoNotDependOnThreads()
    {
        Simulation<ChainDraw, double> sampler = Of("x^2*exp(-x)", "Gamma(4, 4/x)").Prepare();
        Assert.Equal(sampler.ToArray(Options with { Count = 999, ThrottleLimit = 1 }), sampler.ToArray(Options with { Count = 999, ThrottleLimit = 8 }));
    }

    private static MetropolisProblem Of(string density, string proposal) => new() { Density = density, Proposal = [new("*", proposal)] };
}
