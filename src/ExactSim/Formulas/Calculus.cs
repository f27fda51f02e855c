namespace ExactSim.Formulas;

/// <summary>Symbolic differentiation, and the easy part of integration.</summary>
internal static class Calculus
{
    /// <summary>The derivative between switches. Whether the function jumps at one is for <see cref="Continuity"/> to say.</summary>
    public static Expr Derivative(this Expr expression, Expr variable) =>
        expression.Fold<Expr>((e, d) => !e.DependsOn(variable) ? 0 : e.Op switch
        {
            Op.Variable => 1,
            Op.Add => d[0] + d[1],
            Op.Subtract => d[0] - d[1],
            Op.Multiply => (d[0] * e[1]) + (e[0] * d[1]),

            // The quotient rule without the square of the denominator, which would overflow first.
            Op.Divide => (d[0] - (e * d[1])) / e[1],
            Op.Power when d[1].Is(0) => e[1] * Expr.Pow(e[0], e[1] - 1) * d[0],
            Op.Power => e * ((d[1] * Function.Log.Of(e[0])) + (e[1] * d[0] / e[0])),
            Op.Min => Expr.If(Expr.Apply(Op.Less, e[0], e[1]), d[0], d[1]),
            Op.Max => Expr.If(Expr.Apply(Op.Less, e[0], e[1]), d[1], d[0]),
            Op.If => Expr.If(e[0], d[1], d[2]),
            Op.Call => e.Function!.Slope(e) * d[0],
            _ => 0,
        });

    /// <summary>Whether the variable meets only the four operations of arithmetic, and so no step that a derivative would overlook.</summary>
    public static bool IsRationalIn(this Expr expression, Expr variable) =>
        Expr.InOrder(expression).TrueForAll(node => !node.DependsOn(variable) || node.Op is Op.Variable or Op.Add or Op.Subtract or Op.Multiply or Op.Divide);

    /// <summary>The expression as a + b x, where a and b are free of the variable x; null unless its form shows that.</summary>
    public static (Expr Constant, Expr Slope)? AffineIn(this Expr expression, Expr variable) =>
        expression.Fold<Expr[]?>((e, p) => !e.DependsOn(variable) ? [e, 0] : e.Op switch
        {
            Op.Variable => [0, 1],
            Op.Add or Op.Subtract when p is [{ } a, { } b] => [e.With([a[0], b[0]]), e.With([a[1], b[1]])],
            Op.Multiply when !e[0].DependsOn(variable) && p[1] is { } b => [e[0] * b[0], e[0] * b[1]],
            Op.Multiply or Op.Divide when !e[1].DependsOn(variable) && p[0] is { } a => [e.With([a[0], e[1]]), e.With([a[1], e[1]])],
            Op.If when !e[0].DependsOn(variable) && p is [_, { } a, { } b] => [Expr.If(e[0], a[0], b[0]), Expr.If(e[0], a[1], b[1])],
            _ => null,
        }) is [var constant, var slope] ? (constant, slope) : null;

    /// <summary>An antiderivative of a sum of multiples of functions of a linear argument; null for anything harder.</summary>
    public static Expr? Antiderivative(this Expr expression, Expr variable) =>
        expression.Fold<Expr?>((e, i) => !e.DependsOn(variable) ? e * variable : e.Op switch
        {
            Op.Variable => 0.5 * e * e,
            Op.Add or Op.Subtract when i is [{ } a, { } b] => e.With([a, b]),
            Op.Multiply when !e[0].DependsOn(variable) && i[1] is { } b => e[0] * b,
            Op.Multiply or Op.Divide when !e[1].DependsOn(variable) && i[0] is { } a => e.With([a, e[1]]),
            Op.Call when e[0].Derivative(variable) is { IsConstant: true, Value: not 0 } rate && Primitive(e.Function!, e[0]) is { } outer => outer / rate,
            _ => null,
        });

    // log(cosh(u)) is written so that it neither overflows nor, as an interval, cancels.
    private static Expr? Primitive(Function function, Expr u) => function.Name switch
    {
        "sin" => -Function.Cos.Of(u),
        "cos" => Function.Sin.Of(u),
        "exp" => Function.Exp.Of(u),
        "tanh" => Function.Abs.Of(u) + Function.Softplus.Of(-2 * Function.Abs.Of(u)),
        "sech" => Function.Atan.Of(Function.Sinh.Of(u)),
        "logistic" => Function.Softplus.Of(u),
        _ => null,
    };
}
