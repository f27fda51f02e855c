using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>A factory, and what its input means for a run.</summary>
/// <param name="Factory">The factory.</param>
/// <param name="Identity">Whatever in the problem decides the draws.</param>
internal sealed record FactoryPlan(Factory Factory, params object?[] Identity)
{
    /// <summary>Whether it calls the user's code, other than through a coin.</summary>
    public bool CallsOut { get; init; }

    /// <summary>The default budget, where flips cost less than one step each.</summary>
    public long? Budget { get; init; }

    /// <summary>The least default budget on any coin, for a factory that needs many flips by design.</summary>
    public long LeastBudget { get; init; }

    public Coin? SecondCoin { get; init; }
}
