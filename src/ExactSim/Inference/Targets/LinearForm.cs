using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>A multiple of a formula. The constant is a multiple of the formula 1.</summary>
internal sealed record LinearTerm(double Factor, Expr Formula) : ITerm<LinearTerm>
{
    public bool IsZero => Factor == 0;

    public int Family => Key.GetHashCode();

    // Where both have a value, log|u| is log u.
    private ExprKey Key { get; } = Formula.Function == Function.Log && Formula[0].Function == Function.Abs ? Function.Log.Of(Formula[0][0]).Key : Formula.Key;

    public bool IsLike(LinearTerm other) => Key.Equals(other.Key);

    public LinearTerm Plus(LinearTerm later)
    {
        double sum = Factor + later.Factor;
        return this with { Factor = Math.Abs(sum) < LinearForm.Rounding * Math.Abs(later.Factor) ? 0 : sum };
    }

    public LinearTerm Times(double factor) => this with { Factor = Factor * factor };
}

/// <summary>An expression as a sum of multiples of terms. Like terms are collected, so that what a target and its proposal share cancels.</summary>
internal static class LinearForm
{
    /// <summary>Coefficients that agree to this share of their size differ by rounding alone, as 1/18 and (1/3)²/2 do.</summary>
    public const double Rounding = 1e-13;

    public static Expr Collect(Expr expression) => Of(expression).ToExpr(term => term.Factor * term.Formula);

    public static TermSum<LinearTerm> Of(Expr expression) => new(Summands(expression));

    // From the top down, so that a sum of thousands of terms is collected once, and not at each of its nodes.
    private static IEnumerable<LinearTerm> Summands(Expr expression)
    {
        Stack<(double, Expr)> pending = new([(1, expression)]);
        while (pending.TryPop(out (double Factor, Expr Node) next))
        {
            if (Split(next.Factor, next.Node) is { } parts)
            {
                Array.ForEach(parts, pending.Push);
            }
            else
            {
                yield return new LinearTerm(next.Factor, next.Node);
            }
        }
    }

    // The parts come last first.
    private static (double, Expr)[]? Split(double factor, Expr e) => e.Op switch
    {
        Op.Constant when !e.Is(1) => [(factor * e.Value, 1)],
        Op.Add => [(factor, e[1]), (factor, e[0])],
        Op.Subtract => [(-factor, e[1]), (factor, e[0])],
        Op.Multiply when e[0].IsConstant => [(factor * e[0].Value, e[1])],
        Op.Multiply when e[0].Op == Op.Multiply && e[0][0].IsConstant => [(factor * e[0][0].Value, e[0][1] * e[1])],
        Op.Divide when e[1].IsConstant => [(factor / e[1].Value, e[0])],
        Op.Power when e[1].Is(2) && e[0].Op == Op.Divide && e[0][1] is { IsConstant: true, Value: var by } && double.IsNormal(factor / by / by) =>
            [(factor / by / by, Expr.Pow(e[0][0], 2))],
        _ => null,
    };
}
