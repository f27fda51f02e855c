namespace ExactSim.Formulas;

/// <summary>
/// A sum of terms c x^p: the normal form by which closed forms are recognised, however a formula is arranged.
/// It equals the formula wherever x has the sign that it was expanded for.
/// </summary>
internal sealed class PowerSum
{
    private const int MaxTerms = 12;

    private readonly List<Term> terms = [];

    private PowerSum(IEnumerable<Term> parts)
    {
        foreach (Term part in parts)
        {
            // Powers such as 0.1 + 0.2 and 0.3 differ by rounding alone.
            double whole = Math.Round(2 * part.Power) / 2, power = Math.Abs(part.Power - whole) < 1e-15 ? whole : part.Power;
            int same = terms.FindIndex(term => Math.Abs(term.Power - power) < 1e-15);
            if (same < 0)
            {
                terms.Add(part with { Power = power });
            }
            else
            {
                terms[same] = terms[same] with { Coefficient = terms[same].Coefficient + part.Coefficient };
            }
        }

        terms.RemoveAll(term => term.Coefficient == 0);
    }

    public IReadOnlyList<Term> Terms => terms;

    /// <summary>The only term, if there is just one.</summary>
    public Term? Single => terms.Count == 1 ? terms[0] : null;

    /// <summary>The coefficient of x to this power.</summary>
    public double this[double power] => terms.Find(term => term.Power == power)?.Coefficient ?? 0;

    /// <summary>The normal form, or null if there is none.</summary>
    /// <param name="expression">The formula.</param>
    /// <param name="x">Its variable.</param>
    /// <param name="positive">Whether to assume x &gt; 0. Without it, only forms that hold for every x are found.</param>
    public static PowerSum? Expand(Expr expression, Expr x, bool positive) => expression.Fold<PowerSum?>((e, parts) =>
    {
        if (Array.IndexOf(parts, null) >= 0)
        {
            return null;
        }

        PowerSum[] p = parts!;
        PowerSum? sum = e.Op switch
        {
            Op.Constant => Monomial(e.Value, 0),
            Op.Variable when e.Is(x) => Monomial(1, 1),
            Op.Add => new([.. p[0].terms, .. p[1].terms]),
            Op.Subtract => new([.. p[0].terms, .. p[1].Times(Monomial(-1, 0)).terms]),
            Op.Multiply => p[0].Times(p[1]),
            Op.Divide when p[1].Single is { } by && (positive || by.Power == 0) =>
                new(p[0].terms.Select(term => new Term(term.Coefficient / by.Coefficient, term.Power - by.Power))),
            Op.Power when e[1].IsConstant => p[0].Raise(e[1].Value, positive),
            Op.Call when e.Function == Function.Sqrt => p[0].Raise(0.5, positive),
            Op.Call when e.Function == Function.Abs && positive && p[0].Single is { } term => Monomial(Math.Abs(term.Coefficient), term.Power),
            Op.Max when positive && e[1].Is(0) && p[0].Single?.Coefficient > 0 => p[0],
            Op.Max when positive && e[0].Is(0) && p[1].Single?.Coefficient > 0 => p[1],
            _ => null,
        };
        return sum?.terms.Count <= MaxTerms && sum.terms.TrueForAll(term => double.IsFinite(term.Coefficient)) ? sum : null;
    });

    /// <summary>Whether every term has one of these powers.</summary>
    public bool HasOnly(params double[] powers) => terms.TrueForAll(term => Array.IndexOf(powers, term.Power) >= 0);

    public Expr ToExpr(Expr x) => terms.Aggregate((Expr)0, (sum, term) => sum + (term.Coefficient * Expr.Pow(x, term.Power)));

    private static PowerSum Monomial(double coefficient, double power) => new([new Term(coefficient, power)]);

    private PowerSum Times(PowerSum other) =>
        new(terms.SelectMany(a => other.terms.Select(b => new Term(a.Coefficient * b.Coefficient, a.Power + b.Power))));

    // Powers of sums are not multiplied out: (x - 1e6)^2 would lose all its digits.
    private PowerSum? Raise(double power, bool positive) =>
        Single is { } term && (positive || (double.IsInteger(power) && power > 0))
            ? Monomial(Math.Pow(term.Coefficient, power), term.Power * power)
            : null;

    internal sealed record Term(double Coefficient, double Power);
}
