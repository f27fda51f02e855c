namespace ExactSim.Formulas;

/// <summary>
/// Interval arithmetic done on formulas: the ends of a formula's range, as formulas in the ends of its variables' ranges. They can be compiled,
/// and so cost no more than the formula itself. They are not rounded outward, so they hold to rounding.
/// </summary>
internal sealed record FormulaBounds(Expr Low, Expr High)
{
    private static readonly Function[] Increasing =
    [
        Function.Exp, Function.Log, Function.Sqrt, Function.Atan, Function.Sinh, Function.Tanh, Function.Asinh, Function.Logistic, Function.Softplus,
        Function.Erf, Function.NormalCdf, Function.Digamma,
    ];

    private bool IsPoint => Low.Is(High);

    public static FormulaBounds Between(Expr one, Expr other) => new(Expr.Apply(Op.Min, one, other), Expr.Apply(Op.Max, one, other));

    /// <summary>The bounds; null for a formula that switches or divides by what varies, which would need more than its ends.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="rangeAt">The range of the variable at a position; null for one that stands still.</param>
    public static FormulaBounds? Of(Expr formula, Func<int, FormulaBounds?> rangeAt) => formula.Fold<FormulaBounds?>((e, parts) =>
        e.Op == Op.Variable ? rangeAt((int)e.Value) ?? new(e, e)
        : Array.TrueForAll(parts, part => part?.IsPoint == true) ? new(e, e)
        : (e.Op, parts) switch
        {
            (Op.Add or Op.Min or Op.Max, [{ } a, { } b]) => new(e.With([a.Low, b.Low]), e.With([a.High, b.High])),
            (Op.Subtract, [{ } a, { } b]) => new(a.Low - b.High, a.High - b.Low),
            (Op.Multiply, [{ IsPoint: true } a, { } b]) => b.Scaled(a.Low, end => a.Low * end),
            (Op.Multiply or Op.Divide, [{ } a, { IsPoint: true } b]) => a.Scaled(b.Low, end => e.With([end, b.Low])),
            (Op.Multiply, [{ } a, { } b]) => Between(a.Low * b.Low, a.Low * b.High).Hull(Between(a.High * b.Low, a.High * b.High)),
            (Op.If, [{ IsPoint: true }, { } a, { } b]) => new(Expr.If(e[0], a.Low, b.Low), Expr.If(e[0], a.High, b.High)),
            (Op.Power, [{ } a, _]) when e[1] is { IsConstant: true, Value: > 0 } => (e[1].Value % 2 == 0 ? a.Magnitude() : a).Map(end => Expr.Pow(end, e[1])),
            (Op.Call, [{ } a]) when Increasing.Contains(e.Function) => a.Map(e.Function!.Of),
            (Op.Call, [{ } a]) when e.Function == Function.Abs => a.Magnitude(),
            (Op.Call, [not null]) when e.Function == Function.Sin || e.Function == Function.Cos => new(-1, 1),
            _ => null,
        });

    private FormulaBounds Map(Func<Expr, Expr> increasing) => new(increasing(Low), increasing(High));

    private FormulaBounds Hull(FormulaBounds other) => new(Expr.Apply(Op.Min, Low, other.Low), Expr.Apply(Op.Max, High, other.High));

    private FormulaBounds Magnitude() => new(Expr.Apply(Op.Max, Expr.Apply(Op.Max, Low, -High), 0), Expr.Apply(Op.Max, -Low, High));

    private FormulaBounds Scaled(Expr factor, Func<Expr, Expr> times) =>
        !factor.IsConstant ? Between(times(Low), times(High)) : factor.Value > 0 ? Map(times) : new(times(High), times(Low));
}
