using ExactSim.Credit.Scenarios;

namespace ExactSim.Credit;

/// <summary>What every problem about a portfolio's defaults has.</summary>
public abstract record CreditProblem
{
    private protected CreditProblem(CreditPortfolio portfolio, double horizon)
    {
        Portfolio = portfolio;
        Horizon = CreditPortfolio.CheckHorizon(horizon);
    }

    /// <summary>The portfolio.</summary>
    public CreditPortfolio Portfolio { get; }

    /// <summary>The time up to which defaults count.</summary>
    public double Horizon { get; }

    /// <summary>This class's part of the problem's fingerprint.</summary>
    private protected object?[] Identity => [GetType().Name, Portfolio.Fingerprint, Horizon];

    private protected PathPool Cascades()
    {
        var plan = new CascadePlan(Portfolio, Horizon);
        return new PathPool(() => new Cascade(plan));
    }
}
