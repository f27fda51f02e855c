namespace ExactSim.Factories;

/// <summary>A source of independent tosses. A factory sees the tosses only, also where the coin is simulated.</summary>
public class Coin
{
    private readonly Func<bool>? source;

    private protected Coin(double? probability = null, Func<bool>? source = null)
    {
        Probability = probability;
        this.source = source;
    }

    /// <summary>The probability of heads if the coin is simulated, or else null.</summary>
    public double? Probability { get; }

    /// <summary>A coin that is drawn from the run's seed, on any number of threads.</summary>
    public static Coin Simulated(double probability) => new(probability);

    /// <summary>A coin that is tossed by a call, which returns true for heads. It is called on the thread that starts the run.</summary>
    public static Coin From(Func<bool> toss) => new(source: toss ?? throw new ArgumentNullException(nameof(toss)));

    /// <summary>Tosses a coin that is not simulated.</summary>
    internal virtual bool Toss() => source!();
}
