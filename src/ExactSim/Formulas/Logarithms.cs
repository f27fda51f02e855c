namespace ExactSim.Formulas;

/// <summary>Logarithms of expressions, written so that they hold where the value itself would overflow or underflow.</summary>
internal static class Logarithms
{
    /// <summary>From here on, Stirling's series to its sixth term is good to 1e-15.</summary>
    private const int StirlingFrom = 10;

    private static readonly double[] Stirling = [-691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12];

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

    /// <summary>log Γ(u) for u above 0. It is made of elementary functions, and so has their derivatives and bounds.</summary>
    public static Expr Gamma(Expr u)
    {
        Expr z = u + StirlingFrom, step = 1 / z, series = 0, rising = 1;
        foreach (double coefficient in Stirling)
        {
            series = coefficient + (series * (step * step));
        }

        for (int k = 1; k < StirlingFrom; k++)
        {
            rising *= 1 - (k * step);
        }

        return ((u + 0.5) * Log(z)) - z + (0.5 * Math.Log(Math.Tau)) + (series * step) - Log(rising) - Log(u);
    }
}
