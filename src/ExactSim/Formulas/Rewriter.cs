namespace ExactSim.Formulas;

/// <summary>The identities applied to each node as it is built.</summary>
internal static class Rewriter
{
    public static Expr Simplify(Expr node)
    {
        if (Array.TrueForAll(node.Arguments, argument => argument.IsConstant))
        {
            return Operations.Evaluate(node, node[0].Value, node.Arguments.Length > 1 ? node[1].Value : 0, node.Arguments[^1].Value);
        }

        // Regrouping changes the rounding, so it waits until the symbols have their values.
        return DropIdentity(node) ?? (node.HasSymbols ? null : Regroup(node) ?? AvoidOverflow(node)) ?? node;
    }

    private static Expr? DropIdentity(Expr e) => e.Op switch
    {
        Op.Add when e[0].Is(0) => e[1],
        Op.Add or Op.Subtract when e[1].Is(0) => e[0],
        Op.Subtract when e[0].Is(0) => -e[1],
        Op.Multiply when e[1].IsConstant => e[1] * e[0],
        Op.Multiply when e[0].Is(0) => 0,
        Op.Multiply when e[0].Is(1) => e[1],
        Op.Divide when e[0].Is(0) && e[1] is { HasSymbols: false } && !e[1].Is(0) => 0,
        Op.Divide or Op.Power when e[1].Is(1) => e[0],
        Op.Power when e[1].Is(0) => 1,
        Op.If when e[0].IsConstant && !double.IsNaN(e[0].Value) => e[0].Is(0) ? e[2] : e[1],
        Op.If when e[1].Is(e[2]) => e[1],
        _ => null,
    };

    // A square is bounded more tightly than a product of two factors that interval arithmetic takes as unrelated.
    private static Expr? Regroup(Expr e) => e.Op switch
    {
        Op.Multiply when e[0].Is(-1) && e[1].Op == Op.Multiply && e[1][0].IsConstant => -e[1][0].Value * e[1][1],
        Op.Multiply when e[0].Is(e[1]) => Expr.Pow(e[0], 2),
        Op.Multiply when e[0].Op == Op.Multiply && e[0][1].Is(e[1]) => e[0][0] * Expr.Pow(e[1], 2),
        Op.Multiply when (SignedPower(e[0], e[1]) ?? SignedPower(e[1], e[0])) is { } smooth => smooth,
        Op.Power when e[1].Is(0.5) => Function.Sqrt.Of(e[0]),
        Op.Power when e[0].Is(Math.E) => Function.Exp.Of(e[1]),
        Op.Call when e.Function == Function.Sqrt && e[0].Op == Op.Power && e[0][1].Is(2) => Function.Abs.Of(e[0][0]),
        _ => null,
    };

    // Steep sigmoids and narrow spikes are usually typed through exp or cosh, which overflow a few widths away.
    // The value survives that, but its derivative becomes infinity over infinity.
    private static Expr? AvoidOverflow(Expr e) => e.Op switch
    {
        Op.Divide when e[1].Function == Function.Cosh => e[0] * Function.Sech.Of(e[1][0]),
        Op.Divide when e[1].Function == Function.Exp => e[0] * Function.Exp.Of(-e[1][0]),
        Op.Divide when e[1].Op == Op.Power && e[1][0].Function == Function.Cosh => e[0] * Expr.Pow(Function.Sech.Of(e[1][0][0]), e[1][1]),
        Op.Power when e[0].Function == Function.Cosh && e[1].IsConstant && e[1].Value < 0 => Expr.Pow(Function.Sech.Of(e[0][0]), -e[1]),
        Op.Divide when ShiftedExp(e[1]) is ({ } shift, { } power) => Sigmoid(e[0], shift, power),
        Op.Call when e.Function == Function.Log && ShiftedExp(e[0]) is ({ } shift, { } power) =>
            Math.Log(shift) + Function.Softplus.Of(power - Math.Log(shift)),
        _ => null,
    };

    // numerator / (shift + exp(power))
    private static Expr Sigmoid(Expr numerator, double shift, Expr power)
    {
        Expr exp = Function.Exp.Of(power), rising = Function.Logistic.Of(power - Math.Log(shift));
        return numerator.Is(exp) ? rising
            : numerator.Op == Op.Multiply && numerator[1].Is(exp) ? numerator[0] * rising
            : numerator / shift * Function.Logistic.Of(Math.Log(shift) - power);
    }

    // Matches shift + c exp(u) with positive constants, as shift + exp(power).
    private static (double? Shift, Expr? Power) ShiftedExp(Expr e)
    {
        if (e.Op != Op.Add)
        {
            return default;
        }

        (Expr constant, Expr other) = e[0].IsConstant ? (e[0], e[1]) : (e[1], e[0]);
        (double factor, Expr exp) = Scaled(other);
        return constant.IsConstant && constant.Value > 0 && factor > 0 && exp.Function == Function.Exp
            ? (constant.Value, exp[0] + Math.Log(factor))
            : default((double?, Expr?));
    }

    private static (double Factor, Expr Other) Scaled(Expr e) => e.Op == Op.Multiply && e[0].IsConstant ? (e[0].Value, e[1]) : (1, e);

    // u |u|^p is smooth at 0, but the product rule would give it the slope 0 times infinity there.
    private static Expr? SignedPower(Expr first, Expr second)
    {
        (double factor, Expr u) = Scaled(first);
        double power = second.Function == Function.Sqrt ? 0.5 : second.Op == Op.Power && second[1].IsConstant ? second[1].Value : 0;
        return power is > 0 and < 1 && second[0].Function == Function.Abs && second[0][0].Is(u)
            ? factor * Function.Sign.Of(u) * Expr.Pow(second[0], 1 + power)
            : null;
    }
}
