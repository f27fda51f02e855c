using ExactSim.Formulas;

namespace ExactSim.Factories.Algebra;

/// <summary>A power of a formula that is not itself taken apart.</summary>
internal sealed record Factor(Expr Base, double Power);

/// <summary>A constant times powers of distinct bases, which are in a fixed order.</summary>
internal sealed record Monomial(double Coefficient, Factor[] Factors) : ITerm<Monomial>
{
    /// <summary>A sum below this share of its first part is rounding.</summary>
    private const double Rounding = 5e-16;

    public bool IsZero => Coefficient == 0;

    /// <summary>A constant comes first.</summary>
    public static IEnumerable<Monomial> Arrange(IEnumerable<Monomial> terms) =>
        terms.OrderBy(term => term.Factors.Length).ThenBy(term => term.Shape().Key.First);

    public static Monomial Of(Expr whole) => whole.IsConstant ? new(whole.Value, []) : new(1, [new(whole, 1)]);

    /// <summary>A sum, or zero where all that is left of it is rounding.</summary>
    public static double Sum(double a, double b) => Math.Abs(a + b) < Rounding * Math.Abs(a) ? 0 : a + b;

    /// <summary>A coefficient that has underflowed must not pass for zero. As NaN it spoils the form, which then goes unused.</summary>
    public static double Checked(double coefficient) => double.IsNormal(coefficient) ? coefficient : double.NaN;

    /// <summary>The bases that both have with powers of one sign, each to the smaller power.</summary>
    public static Monomial Common(Monomial a, Monomial b) => new(1, [..
        from mine in a.Factors
        from theirs in b.Factors
        where mine.Base.Is(theirs.Base) && mine.Power * theirs.Power > 0
        select mine with { Power = Math.MinMagnitude(mine.Power, theirs.Power) }]);

    public bool IsLike(Monomial other) => Factors.Length == other.Factors.Length
        && Factors.Zip(other.Factors).All(pair => pair.First.Base.Is(pair.Second.Base) && Sum(pair.First.Power, -pair.Second.Power) == 0);

    public Monomial Plus(Monomial later) => later with { Coefficient = Sum(Coefficient, later.Coefficient) };

    public Monomial Times(double factor) => this with { Coefficient = Checked(factor * Coefficient) };

    public Monomial Times(Monomial other)
    {
        IEnumerable<Factor> factors = Factors.Concat(other.Factors)
            .GroupBy(factor => factor.Base.Key, (_, like) => new Factor(like.First().Base, like.Select(factor => factor.Power).Aggregate(Sum)))
            .Where(factor => factor.Power != 0)
            .OrderBy(factor => factor.Base.Key.First);
        return new(IsZero || other.IsZero ? 0 : Checked(Coefficient * other.Coefficient), [.. factors]);
    }

    /// <summary>A root goes through to the factors only if none of them can be negative.</summary>
    public Monomial Raise(double power)
    {
        bool HasNoNegativeFactor() => Factors is [{ Power: 1 }] || Array.TrueForAll(Factors, factor => UnitInterval.IsNeverNegative(factor.Base));
        return double.IsInteger(power) || (Coefficient >= 0 && HasNoNegativeFactor())
            ? new(Checked(Math.Pow(Coefficient, power)), Array.ConvertAll(Factors, factor => factor with { Power = factor.Power * power }))
            : new(1, [new(ToExpr(), power)]);
    }

    public Monomial Without(Factor factor) => this with { Factors = Array.FindAll(Factors, other => !other.Base.Is(factor.Base)) };

    public Expr ToExpr() => Coefficient * Shape();

    /// <summary>The product without its constant. Exponentials are joined into one.</summary>
    public Expr Shape()
    {
        Expr product = 1, exponent = 0;
        foreach ((Expr @base, double power) in Factors.OrderBy(factor => factor.Power < 0))
        {
            if (@base.Function == Function.Exp)
            {
                exponent += power * @base[0];
            }
            else
            {
                product *= Expr.Pow(@base, power);
            }
        }

        return product * Function.Exp.Of(exponent);
    }
}
