using ExactSim.Randomness;

namespace ExactSim.Diffusions;

/// <summary>
/// A kind of event: when it comes, and what it does to a path. The schedule fires it between a solver's steps,
/// so a new kind derives from this and touches no method. Its text names it in messages.
/// </summary>
internal abstract record EventSource
{
    /// <summary>The rate at which it comes, in x and t; null if it comes on its dates alone.</summary>
    public Coefficient? Rate { get; init; }

    /// <summary>The model's times at which it is sure to come. Those before the start are past.</summary>
    public IReadOnlyList<double> Dates { get; init; } = [];

    /// <summary>Makes one event happen to a path at x, and gives its x afterward.</summary>
    public abstract double Apply(double x, double t, ref AuxiliaryState auxiliary, ref RandomStream random);

    /// <summary>Whether it is proved to do nothing to a path that rests at x.</summary>
    public virtual bool Spares(double x) => false;

    /// <summary>The rate, which must be a finite number, 0 or more.</summary>
    public double RateAt(double x, double t) => Rate!.Compiled(x, t, 0) is >= 0 and < double.PositiveInfinity and var rate
        ? rate
        : throw PathFaults.BadRate(Rate, x, t);
}
