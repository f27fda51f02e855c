namespace ExactSim.Benchmarks;

/// <summary>A formula of a random model twice over: as text in u and t for ExactSim, and as code for the grid solver.</summary>
internal sealed record Term(FormattableString Formula, Func<double, double, double> At)
{
    public static implicit operator Term(double value) => new($"({value})", (_, _) => value);

    public static Term operator +(Term a, Term b) => new($"{a} + {b}", (u, t) => a.At(u, t) + b.At(u, t));

    public static Term operator *(Term a, Term b) => new($"({a})*({b})", (u, t) => a.At(u, t) * b.At(u, t));

    public override string ToString() => FormattableString.Invariant(Formula);
}
