using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>An expression as a sum of multiples of terms. Like terms are collected, so that what a target and its proposal share cancels.</summary>
internal static class LinearForm
{
    /// <summary>Coefficients that agree to this share of their size differ by rounding alone, as 1/18 and (1/3)²/2 do.</summary>
    public const double Rounding = 1e-13;

    public static Expr Collect(Expr expression) => Terms(expression).Aggregate((Expr)0, (sum, term) => sum + (term.Factor * term.Term));

    /// <summary>The terms in the order of their first use. The constant is the factor of the term 1.</summary>
    public static IEnumerable<(double Factor, Expr Term)> Terms(Expr expression)
    {
        OrderedDictionary<ExprKey, (double Factor, Expr Term)> terms = [];
        Stack<(double, Expr)> pending = new([(1, expression)]);
        while (pending.TryPop(out (double Factor, Expr Node) next))
        {
            (double factor, Expr e) = next;
            if (Split(factor, e) is { } parts)
            {
                Array.ForEach(parts, pending.Push);
                continue;
            }

            // Where both have a value, log|u| is log u.
            ExprKey key = e.Function == Function.Log && e[0].Function == Function.Abs ? Function.Log.Of(e[0][0]).Key : e.Key;
            (double before, Expr term) = terms.GetValueOrDefault(key, (0, e));
            terms[key] = (Math.Abs(before + factor) < Rounding * Math.Abs(factor) ? 0 : before + factor, term);
        }

        return terms.Values.Where(term => term.Factor != 0);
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
        Op.Power when e[1].Is(2) && e[0].Op == Op.Divide && e[0][1].IsConstant && factor / e[0][1].Value / e[0][1].Value is var scaled && double.IsNormal(scaled) =>
            [(scaled, Expr.Pow(e[0][0], 2))],
        _ => null,
    };
}
