namespace ExactSim.Formulas;

/// <summary>
/// A sum of terms c x^p: the normal form by which closed forms are recognised, however a formula is arranged.
/// It equals the formula wherever x has the sign that it was expanded for.
/// </summary>
internal sealed class PowerSum
{
    private const int MaxTerms = 12;

    /// <summary>Powers such as 0.1 + 0.2 and 0.3 differ by rounding alone.</summary>
    private const double PowerRounding = 1e-15;

    private readonly TermSum<Term> sum;

    private PowerSum(TermSum<Term> sum) => this.sum = sum;

    public IReadOnlyList<Term> Terms => sum.Terms;

    /// <summary>The only term, if there is just one.</summary>
    public Term? Single => Only(sum);

    /// <summary>The coefficient of x to this power.</summary>
    public double this[double power] => Array.Find(sum.Terms, term => term.Power == power)?.Coefficient ?? 0;

    /// <summary>The normal form, or null if there is none.</summary>
    /// <param name="expression">The formula.</param>
    /// <param name="x">Its variable.</param>
    /// <param name="positive">Whether to assume x &gt; 0. Without it, only forms that hold for every x are found.</param>
    public static PowerSum? Expand(Expr expression, Expr x, bool positive)
    {
        TermSum<Term>? whole = expression.Fold<TermSum<Term>?>((e, parts) =>
        {
            if (Array.IndexOf(parts, null) >= 0)
            {
                return null;
            }

            TermSum<Term>? sum = TermSum<Term>.OfLinear(e, parts!) ?? Combine(e, parts!, x, positive);
            return sum?.Terms.Length <= MaxTerms && Array.TrueForAll(sum.Terms, term => double.IsFinite(term.Coefficient)) ? sum : null;
        });
        return whole is null ? null : new PowerSum(whole);
    }

    /// <summary>Whether every term has one of these powers.</summary>
    public bool HasOnly(params double[] powers) => Array.TrueForAll(sum.Terms, term => Array.IndexOf(powers, term.Power) >= 0);

    public Expr ToExpr(Expr x) => sum.ToExpr(term => term.Coefficient * Expr.Pow(x, term.Power));

    private static TermSum<Term>? Combine(Expr e, TermSum<Term>[] p, Expr x, bool positive) => e.Op switch
    {
        Op.Constant => new(Monomial(e.Value, 0)),
        Op.Variable when e.Is(x) => new(Monomial(1, 1)),
        Op.Multiply => p[0].Times(p[1], (a, b) => Monomial(a.Coefficient * b.Coefficient, a.Power + b.Power)),
        Op.Divide when Only(p[1]) is { } by && (positive || by.Power == 0) =>
            new(p[0].Terms.Select(term => Monomial(term.Coefficient / by.Coefficient, term.Power - by.Power))),
        Op.Power when e[1].IsConstant => Raise(p[0], e[1].Value, positive),
        Op.Call when e.Function == Function.Sqrt => Raise(p[0], 0.5, positive),
        Op.Call when e.Function == Function.Abs && positive && Only(p[0]) is { } term => new(Monomial(Math.Abs(term.Coefficient), term.Power)),
        Op.Max when positive && e[1].Is(0) && Only(p[0])?.Coefficient > 0 => p[0],
        Op.Max when positive && e[0].Is(0) && Only(p[1])?.Coefficient > 0 => p[1],
        _ => null,
    };

    private static Term? Only(TermSum<Term> sum) => sum.Terms is [var only] ? only : null;

    // A power that is a multiple of 1/2 but for rounding is made one.
    private static Term Monomial(double coefficient, double power)
    {
        double halves = Math.Round(2 * power) / 2;
        return new Term(coefficient, Math.Abs(power - halves) < PowerRounding ? halves : power);
    }

    // Powers of sums are not multiplied out: (x - 1e6)^2 would lose all its digits.
    private static TermSum<Term>? Raise(TermSum<Term> sum, double power, bool positive) =>
        Only(sum) is { } term && (positive || (double.IsInteger(power) && power > 0))
            ? new(Monomial(Math.Pow(term.Coefficient, power), term.Power * power))
            : null;

    internal sealed record Term(double Coefficient, double Power) : ITerm<Term>
    {
        public bool IsZero => Coefficient == 0;

        public bool IsLike(Term other) => Math.Abs(Power - other.Power) < PowerRounding;

        public Term Plus(Term later) => this with { Coefficient = Coefficient + later.Coefficient };

        public Term Times(double factor) => this with { Coefficient = Coefficient * factor };
    }
}
