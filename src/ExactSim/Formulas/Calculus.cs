namespace ExactSim.Formulas;

/// <summary>Symbolic differentiation.</summary>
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
}
