using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories;

/// <summary>Numbers indexed by n, or by n and k: a formula, which runs on any thread, or a call, which runs on the one that starts the run.</summary>
public sealed class Sequence
{
    private readonly string? formula;
    private readonly Func<long, long, double>? call;

    private Sequence(string? formula, Func<long, long, double>? call)
    {
        this.formula = formula;
        this.call = call;
    }

    internal bool CallsOut => call is not null;

    /// <summary>A formula in n; for an envelope, in n and k.</summary>
    public static implicit operator Sequence(string formula) => FromString(formula);

    /// <summary>A formula in n; for an envelope, in n and k.</summary>
    public static Sequence FromString(string formula) => new(formula ?? "", null);

    /// <summary>A function of n, which must always give the same value for the same n.</summary>
    public static Sequence From(Func<long, double> term) => new(null, (n, _) => term(n));

    /// <summary>A function of n and k, which must always give the same value for the same pair.</summary>
    public static Sequence From(Func<long, long, double> term) => new(null, term ?? throw new ArgumentNullException(nameof(term)));

    /// <summary>The formula, or nothing for a call.</summary>
    public override string ToString() => formula ?? "";

    internal Func<long, long, double> Bind(string parameter, Scope scope)
    {
        if (call is not null)
        {
            return call;
        }

        Compiled compiled = Parse(parameter, scope).Compile();
        return (n, k) => compiled(n, k, 0);
    }

    /// <summary>For a formula, the most that rounding can have changed its value at n and k; infinite where it has none.</summary>
    internal Func<long, long, double> BindError(string parameter, Scope scope)
    {
        var tape = new Tape(Parse(parameter, scope));
        return (n, k) => tape.Enclose((Interval)n, (Interval)k) is { IsBounded: true } bounds ? bounds.Width : double.PositiveInfinity;
    }

    private Expr Parse(string parameter, Scope scope) => Parser.Parse(new FormulaText(parameter, formula!), scope);
}
