using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>Where the logarithm of a density has a value, as a condition. Interval arithmetic alone can doubt that there is one, but never deny it.</summary>
internal static class Domain
{
    /// <summary>The logarithm, made minus infinity wherever it has no value, or is plus infinity to mark a negative density.</summary>
    public static Expr OrZero(Expr log)
    {
        Expr unmarked = log.Fold<Expr>((e, parts) => IsMark(e) ? 0 : e.With(parts));
        return Expr.If(log.Fold<Expr>(HasValue), unmarked, double.NegativeInfinity);
    }

    private static bool IsMark(Expr e) => e.IsConstant && !(e.Value < double.PositiveInfinity);

    private static Expr HasValue(Expr e, Expr[] arguments)
    {
        if (e.Op == Op.If)
        {
            return Both(arguments[0], Expr.If(e[0], arguments[1], arguments[2]));
        }

        bool isRoot = e.Function == Function.Sqrt || (e.Op == Op.Power && e[1].IsConstant && !double.IsInteger(e[1].Value));
        Expr own = IsMark(e) ? 0 : 1;
        if (isRoot || e.Function?.Name is "log" or "lgamma" or "digamma" or "trigamma")
        {
            own = Expr.Apply(Op.LessOrEqual, 0, e[0]);
        }
        else if (e.Function == Function.Asin)
        {
            own = Expr.Apply(Op.LessOrEqual, Function.Abs.Of(e[0]), 1);
        }

        return arguments.Append(own).Aggregate(Both);
    }

    private static Expr Both(Expr first, Expr second) => second.Is(1) ? first : Expr.If(first, second, 0);
}
