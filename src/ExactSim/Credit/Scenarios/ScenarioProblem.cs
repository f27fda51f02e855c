using ExactSim.Credit.Scenarios;
using ExactSim.Sampling;

namespace ExactSim.Credit;

/// <summary>Scenarios of a portfolio's defaults: exact, independent and equally likely.</summary>
public sealed record ScenarioProblem : CreditProblem
{
    /// <summary>A problem about this portfolio, up to this time.</summary>
    public ScenarioProblem(CreditPortfolio portfolio, double horizon)
        : base(portfolio, horizon)
    {
    }

    /// <summary>Readies the problem for sampling. A scenario has a record for each default, and its total loss as its number in an array.</summary>
    /// <exception cref="ExactSimException">The common factor is not a CIR process.</exception>
    public Simulation<ScenarioDefault, double> Prepare() => new ScenarioSampler(Portfolio, Cascades()).Named(Identity);
}
