using ExactSim.Numerics;

namespace ExactSim.Factories.Schemes;

/// <summary>A factory's probability of heads and mean flips at one p. It serves to compare costs, and no draw depends on its accuracy.</summary>
internal readonly record struct Forecast(double Chance, double Flips);

/// <summary>A coin that is made from other coins. It is immutable, so threads share it.</summary>
/// <param name="name">The scheme's name, or null for a step that is too small to name.</param>
/// <param name="inputs">The coins that it tosses.</param>
internal abstract class Factory(string? name, params Factory[] inputs)
{
    /// <summary>The values of p over which costs are averaged. The true p is unknown to a factory, and so to the choice of one.</summary>
    protected static readonly double[] Grid = [0.1, 0.3, 0.5, 0.7, 0.9];

    private Forecast[]? forecasts;

    /// <summary>The schemes used, outermost first.</summary>
    public string[] Schemes { get; } = [.. inputs.SelectMany(input => input.Schemes).Prepend(name).OfType<string>().Distinct()];

    /// <summary>The schemes as estimates name them. A factory with none is a constant or a line.</summary>
    public string Name => Schemes.Length > 0 ? string.Join(" + ", Schemes) : nameof(FactoryMethod.Polynomial);

    /// <summary>The number of named steps, which settles ties in cost.</summary>
    public double Size { get; } = (name is null ? 0 : 1) + inputs.Sum(input => input.Size);

    public double MeanFlips => Grid.Select((_, point) => At(point).Flips).Average();

    public abstract bool Toss(ref Tosser tosser);

    /// <summary>The heads in many tosses, if it has a quicker way to them than one toss after another.</summary>
    public virtual long? CountAtOnce(ref Tosser tosser, long tosses) => null;

    public Forecast At(int point) => (forecasts ??= [.. Grid.Select((_, i) => Predict(i))])[point];

    public bool Uses(FactoryMethod method) => method == FactoryMethod.Auto || Schemes.Contains(method.ToString());

    /// <summary>Certified bounds on the probability of heads, if the first coin's is p. They serve only to refuse a hopeless run early.</summary>
    public virtual Interval Chance(double p) => new(0, 1);

    /// <summary>At least the chance that a draw ends within so many rounds.</summary>
    public virtual double MostDecided(double p, double rounds) => 1;

    /// <summary>Only factories that are compared need one.</summary>
    protected virtual Forecast Predict(int point) => new(double.NaN, double.NaN);
}

/// <summary>A factory that tosses one other coin.</summary>
internal abstract class UnaryFactory(string? name, Factory input) : Factory(name, input)
{
    public Factory Input => input;

    // By Wald's identity, costs multiply.
    protected sealed override Forecast Predict(int point)
    {
        Forecast inner = input.At(point), own = Expect(Math.Clamp(inner.Chance, 1e-12, 1 - 1e-12));
        return own with { Flips = own.Flips * inner.Flips };
    }

    /// <summary>The forecast in tosses of the input, which gives heads with probability <paramref name="q"/>.</summary>
    protected abstract Forecast Expect(double q);
}
