namespace ExactSim.Formulas;

/// <summary>Logarithms of expressions, written so that they hold where the value itself would overflow or underflow.</summary>
internal static class Logarithms
{
    /// <summary>log(u), with an exponential or a logistic function undone.</summary>
    public static Expr Log(Expr u) =>
        u.Function == Function.Exp ? u[0]
        : u.Function == Function.Logistic ? -Function.Softplus.Of(-u[0])
        : u.Op == Op.Subtract && u[0].Is(1) && u[1].Function == Function.Logistic ? -Function.Softplus.Of(u[1][0])
        : Function.Log.Of(u);

    /// <summary>factor log(u), which is 0 where the factor is, even if u is 0 too.</summary>
    public static Expr Times(Expr factor, Expr u) => Expr.If(Expr.Apply(Op.Equal, factor, 0), 0, factor * Log(u));

    /// <summary>log(exp(a) + exp(b)), for values up to and including minus infinity.</summary>
    public static Expr Sum(Expr a, Expr b) =>
        Expr.Apply(Op.Max, a, b) + Function.Softplus.Of(Expr.If(Expr.Apply(Op.Equal, a, b), 0, -Function.Abs.Of(a - b)));

    /// <summary>log Γ(u), which has no value for u below 0.</summary>
    public static Expr Gamma(Expr u) => Function.LogGamma.Of(u);
}
