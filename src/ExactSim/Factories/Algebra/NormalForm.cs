using ExactSim.Formulas;

namespace ExactSim.Factories.Algebra;

/// <summary>
/// A formula as a sum of <see cref="Monomial"/>s, in which like terms are collected and common factors are taken out.
/// Products of sums are never multiplied out, so it loses no digits that the formula had.
/// </summary>
internal sealed class NormalForm
{
    private readonly List<Monomial> terms = [];

    private NormalForm(params IEnumerable<Monomial> parts)
    {
        foreach (Monomial part in parts)
        {
            int same = terms.FindIndex(part.IsLike);
            if (same < 0)
            {
                terms.Add(part);
            }
            else
            {
                terms[same] = part with { Coefficient = Monomial.Sum(terms[same].Coefficient, part.Coefficient) };
            }
        }

        terms = [.. terms.Where(term => term.Coefficient != 0).OrderBy(term => term.Factors.Length).ThenBy(term => term.Shape().Key.First)];
    }

    /// <summary>A constant comes first.</summary>
    public IReadOnlyList<Monomial> Terms => terms;

    /// <summary>The form of a formula. Those of its parts are kept in <paramref name="known"/>.</summary>
    public static NormalForm Of(Expr formula, Dictionary<ExprKey, NormalForm> known)
    {
        foreach (Expr node in Expr.InOrder(formula).Where(node => !known.ContainsKey(node.Key)))
        {
            known[node.Key] = Combine(node, Array.ConvertAll(node.Arguments, argument => known[argument.Key]));
        }

        return known[formula.Key];
    }

    public NormalForm Plus(NormalForm other, double multiple) => new(terms.Concat(other.Scaled(multiple).terms));

    public Expr ToExpr() => AsProduct().ToExpr();

    /// <summary>The whole as one term: the common factors, times what is left of the sum as one more factor, which is positive at 1/2.</summary>
    public Monomial AsProduct()
    {
        if (terms.Count < 2)
        {
            return terms.Count == 0 ? new Monomial(0, []) : terms[0];
        }

        Monomial common = terms.Aggregate(Monomial.Common);
        var rest = new NormalForm(terms.Select(term => term.Times(common.Raise(-1))));
        if (rest.terms.Count == 0)
        {
            return new Monomial(0, []);
        }

        // A power of two scales exactly.
        double scale = Math.ScaleB(new Tape(rest.Sum()).Evaluate(0.5) < 0 ? -1 : 1, Math.ILogB(rest.terms[0].Coefficient));
        return common.Times(new Monomial(scale, [new(rest.Scaled(1 / scale).Sum(), 1)]));
    }

    private static NormalForm Combine(Expr e, NormalForm[] parts) => e.Op switch
    {
        Op.Constant => new(new Monomial(e.Value, [])),
        Op.Add => parts[0].Plus(parts[1], 1),
        Op.Subtract => parts[0].Plus(parts[1], -1),
        Op.Multiply when e[0].IsConstant => parts[1].Scaled(e[0].Value),
        Op.Divide when e[1].IsConstant => parts[0].Scaled(1 / e[1].Value),
        Op.Multiply => new(parts[0].AsProduct().Times(parts[1].AsProduct())),
        Op.Divide => new(parts[0].AsProduct().Times(parts[1].AsProduct().Raise(-1))),
        Op.Power when e[1].IsConstant => new(parts[0].AsProduct().Raise(e[1].Value)),
        Op.Call when e.Function == Function.Sqrt => new(parts[0].AsProduct().Raise(0.5)),
        Op.Call when e.Function == Function.Exp => new(parts[0].terms.Select(Exponential).Aggregate(new Monomial(1, []), (product, factor) => product.Times(factor))),
        _ => new(Monomial.Of(e.With(Array.ConvertAll(parts, part => part.ToExpr())))),
    };

    // exp(c u) is kept as exp(u)^c, so that exponentials merge as other powers do.
    private static Monomial Exponential(Monomial term) => term.Factors switch
    {
        [] => new(Monomial.Checked(Math.Exp(term.Coefficient)), []),
        [{ Power: 1 } only] when only.Base.Function == Function.Log => Monomial.Of(only.Base[0]).Raise(term.Coefficient),
        _ => new(1, [new(Function.Exp.Of(term.Shape()), term.Coefficient)]),
    };

    private NormalForm Scaled(double factor) => new(terms.Select(term => term with { Coefficient = Monomial.Checked(factor * term.Coefficient) }));

    private Expr Sum() => terms.Aggregate((Expr)0, (sum, term) => sum + term.ToExpr());
}
