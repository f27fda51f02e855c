using ExactSim.Formulas;

namespace ExactSim.Factories.Algebra;

/// <summary>
/// A formula as a sum of <see cref="Monomial"/>s, from which common factors are taken out.
/// Products of sums are never multiplied out, so it loses no digits that the formula had.
/// </summary>
internal static class NormalForm
{
    /// <summary>The form of a formula. Those of its parts are kept in <paramref name="known"/>.</summary>
    public static TermSum<Monomial> Of(Expr formula, Dictionary<ExprKey, TermSum<Monomial>> known)
    {
        foreach (Expr node in Expr.InOrder(formula).Where(node => !known.ContainsKey(node.Key)))
        {
            TermSum<Monomial>[] parts = Array.ConvertAll(node.Arguments, argument => known[argument.Key]);
            known[node.Key] = TermSum<Monomial>.OfLinear(node, parts) ?? Combine(node, parts);
        }

        return known[formula.Key];
    }

    /// <summary>The formula, with its common factors taken out.</summary>
    public static Expr Factored(this TermSum<Monomial> sum) => sum.AsProduct().ToExpr();

    /// <summary>The whole as one term: the common factors, times what is left of the sum as one more factor, which is positive at 1/2.</summary>
    public static Monomial AsProduct(this TermSum<Monomial> sum)
    {
        if (sum.Terms.Length < 2)
        {
            return sum.Terms.Length == 0 ? new Monomial(0, []) : sum.Terms[0];
        }

        Monomial common = sum.Terms.Aggregate(Monomial.Common);
        var rest = new TermSum<Monomial>(sum.Terms.Select(term => term.Times(common.Raise(-1))));
        if (rest.Terms.Length == 0)
        {
            return new Monomial(0, []);
        }

        // A power of two scales exactly. The value at 1/2 only chooses between two equal ways to write the product.
        double sign = new Tape(Written(rest)).Evaluate(0.5) < 0 ? -1 : 1;
        double scale = Math.ScaleB(sign, Math.ILogB(rest.Terms[0].Coefficient));
        return common.Times(new Monomial(scale, [new(Written(rest.Times(1 / scale)), 1)]));
    }

    private static TermSum<Monomial> Combine(Expr e, TermSum<Monomial>[] parts) => e.Op switch
    {
        Op.Constant => new(new Monomial(e.Value, [])),
        Op.Divide when e[1].IsConstant => parts[0].Times(1 / e[1].Value),
        Op.Multiply => new(parts[0].AsProduct().Times(parts[1].AsProduct())),
        Op.Divide => new(parts[0].AsProduct().Times(parts[1].AsProduct().Raise(-1))),
        Op.Power when e[1].IsConstant => new(parts[0].AsProduct().Raise(e[1].Value)),
        Op.Call when e.Function == Function.Sqrt => new(parts[0].AsProduct().Raise(0.5)),
        Op.Call when e.Function == Function.Exp =>
            new(parts[0].Terms.Select(Exponential).Aggregate(new Monomial(1, []), (product, factor) => product.Times(factor))),
        _ => new(Monomial.Of(e.With(Array.ConvertAll(parts, Factored)))),
    };

    // exp(c u) is kept as exp(u)^c, so that exponentials merge as other powers do.
    private static Monomial Exponential(Monomial term) => term.Factors switch
    {
        [] => new(Monomial.Checked(Math.Exp(term.Coefficient)), []),
        [{ Power: 1 } only] when only.Base.Function == Function.Log => Monomial.Of(only.Base[0]).Raise(term.Coefficient),
        _ => new(1, [new(Function.Exp.Of(term.Shape()), term.Coefficient)]),
    };

    private static Expr Written(TermSum<Monomial> sum) => sum.ToExpr(term => term.ToExpr());
}
