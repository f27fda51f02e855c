using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Sampling;

namespace ExactSim.Factories;

/// <summary>
/// An event whose probability is known only through a coin, an estimator or bounds (Łatuszyński, Kosmidis, Papaspiliopoulos and Roberts 2009).
/// </summary>
public abstract record FactoryProblem
{
    /// <summary>The largest -Magnitude.</summary>
    private const double MostMagnitude = 1e100;

    /// <summary>The largest budget of flips.</summary>
    public const long MostFlips = 1L << 60;

    private protected FactoryProblem()
    {
    }

    /// <summary>The coin, for a problem that flips one.</summary>
    public Coin? Coin { get; init; }

    /// <summary>The most flips that one draw may take; a draw that needs more ends the run. The default depends on what a flip costs.</summary>
    public long? MaxFlip { get; init; }

    /// <summary>M of theorem 2.7. With it the target is any number from -M to M, and each draw is an unbiased estimate of it: M or -M.</summary>
    public double? Magnitude { get; init; }

    /// <summary>Named constants for the formulas.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Parameter { get; init; }

    /// <summary>The parameter that states a problem with no coin, or null if it needs one.</summary>
    private protected virtual string? Coinless => null;

    private protected TargetRange Target => new(Magnitude);

    /// <summary>Checks the problem, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">An argument is out of range, or there is no factory for it.</exception>
    public Simulation<FactoryDraw, double> Prepare()
    {
        if (MaxFlip is < 1 or > MostFlips)
        {
            throw ExactSimException.Invalid($"-MaxFlip is {MaxFlip}, but must be from 1 to {MostFlips}.");
        }

        if (Magnitude is not (null or (> 0 and <= MostMagnitude)))
        {
            throw ExactSimException.Invalid($"-Magnitude is {Magnitude}, but must be above 0, and at most 1e100.");
        }

        if (Coin is null == Coinless is null)
        {
            throw Coin is null
                ? ExactSimException.Invalid($"There is no coin to flip. Give -Probability or a -Coin script block, or pipe in recorded tosses.")
                : ExactSimException.Invalid($"-{Coinless} flips no coin. Leave out -Probability, -Coin and piped tosses.");
        }

        CheckCoin(Coin, "Probability");
        FactoryPlan plan = Plan();
        ConstantTable.WarnOfUnread(Parameter);
        IEnumerable<object> constants = (Parameter ?? [])
            .OrderBy(pair => pair.Key, StringComparer.OrdinalIgnoreCase)
            .Select(pair => new object[] { pair.Key, pair.Value });
        return new FactorySampler(plan, Coin, MaxFlip, Magnitude).Named(GetType().Name, plan.Identity, Coin?.Probability, Magnitude, constants);
    }

    private protected static void CheckCoin(Coin? coin, string parameter)
    {
        if (coin?.Probability is not (null or (>= 0 and <= 1)))
        {
            throw ExactSimException.Invalid($"-{parameter} is {coin.Probability}, but must be from 0 to 1.");
        }
    }

    private protected abstract FactoryPlan Plan();

    private protected Scope ScopeOf(params string[] variables) => ConstantTable.ScopeOf(variables, Parameter);

    private protected void RefuseMagnitude(string parameter)
    {
        if (Magnitude is not null)
        {
            throw ExactSimException.Invalid($"-{parameter} always gives a probability, so -Magnitude does not apply. Leave it out.");
        }
    }
}
