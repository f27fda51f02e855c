using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>
/// A power series, of which only its constant term is kept, and a bound on the sum of the sizes of all its other terms. Each operation gives such
/// a bound for its result, by Cauchy's method of majorants; it is infinite unless the result is shown to converge.
/// </summary>
/// <param name="Centre">The constant term.</param>
/// <param name="Radius">The bound.</param>
internal readonly record struct Majorant(double Centre, double Radius)
{
    private double Size => Math.Abs(Centre) + Radius;

    public static implicit operator Majorant(double value) => new(value, 0);

    public static Majorant operator +(Majorant a, Majorant b) => new(a.Centre + b.Centre, a.Radius + b.Radius);

    public static Majorant operator *(Majorant a, Majorant b) =>
        new(a.Centre * b.Centre, (a.Radius == 0 ? 0 : a.Radius * b.Size) + (b.Radius == 0 ? 0 : Math.Abs(a.Centre) * b.Radius));

    public static Majorant operator /(Majorant a, Majorant b) =>
        a * new Majorant(
            1 / b.Centre, b.Radius < Math.Abs(b.Centre) ? b.Radius / Math.Abs(b.Centre) / (Math.Abs(b.Centre) - b.Radius) : double.PositiveInfinity);

    /// <summary>The radius of a node's series, where every comparison keeps the branch that it has at the centre.</summary>
    public static double RadiusOf(Expr node, Majorant a, Majorant b, Majorant c) => node.Op switch
    {
        Op.Add or Op.Subtract => a.Radius + b.Radius,
        Op.Multiply => (a * b).Radius,
        Op.Divide => (a / b).Radius,
        Op.If => a.Centre == 0 ? c.Radius : b.Radius,
        Op.Min or Op.Max => (a.Centre < b.Centre) == (node.Op == Op.Min) ? a.Radius : b.Radius,
        Op.Power => b.Radius == 0 ? a.Power(b.Centre).Radius : (b * a.Log()).Exp().Radius,
        Op.Call => a.Radius == 0 ? 0 : a.RadiusUnder(node.Function!),
        _ => 0,
    };

    private Majorant Exp() => new(Math.Exp(Centre), Radius < 1 ? Math.Exp(Centre) * Elementary.ExpM1(Radius) : Math.Exp(Centre + Radius));

    private Majorant Log() => new(Math.Log(Centre), Radius < Centre ? -Elementary.Log1P(-Radius / Centre) : double.PositiveInfinity);

    // No coefficient of (1 + w)^p is larger than that of (1 - w)^-|p|.
    private Majorant Power(double p)
    {
        double value = Math.Pow(Centre, p);
        double share = Radius / Math.Abs(Centre);
        double radius = Radius == 0 ? 0
            : double.IsInteger(p) && p >= 0
                ? (share < 1 ? Math.Abs(value) * Elementary.ExpM1(p * Elementary.Log1P(share)) : Math.Pow(Size, p) - Math.Abs(value))
            : share < 1 ? Math.Abs(value) * Elementary.ExpM1(-Math.Abs(p) * Elementary.Log1P(-share))
            : double.PositiveInfinity;
        return new(value, radius);
    }

    // The sigmoids are written in exp(-|u|), which shows how flat they are far out. A function's radius is at most the argument's times its slope's size.
    private double RadiusUnder(Function function)
    {
        Majorant falling = this with { Centre = -Math.Abs(Centre) };
        return function.Name switch
        {
            "exp" => Exp().Radius,
            "log" => Log().Radius,
            "sqrt" => Power(0.5).Radius,
            "abs" => Radius,
            "sign" or "floor" or "ceil" => 0,
            "sin" or "cos" => Elementary.ExpM1(Radius),
            "sinh" or "cosh" => Math.Cosh(Centre) * Elementary.ExpM1(Radius),
            "tan" => (new Majorant(Math.Sin(Centre), Elementary.ExpM1(Radius)) / new Majorant(Math.Cos(Centre), Elementary.ExpM1(Radius))).Radius,
            "logistic" => (1 / (1 + falling.Exp())).Radius,
            "tanh" => (2 / (1 + (2 * falling).Exp())).Radius,
            "sech" => (2 * falling.Exp() / (1 + (2 * falling).Exp())).Radius,
            "softplus" => (Centre > 0 ? Radius : 0) + (1 + falling.Exp()).Log().Radius,
            "atan" => Radius * (1 / (1 + (this * this))).Size,
            "asinh" => Radius * (1 + (this * this)).Power(-0.5).Size,
            "asin" => Radius * (1 + (-1 * this * this)).Power(-0.5).Size,
            "erf" => Radius * 2 / Math.Sqrt(Math.PI) * (-1 * this * this).Exp().Size,
            "normcdf" => Radius / Math.Sqrt(Math.Tau) * (-0.5 * this * this).Exp().Size,
            "lgamma" or "digamma" or "trigamma" when Radius < Centre => RadiusUnderGamma(function),
            _ => double.PositiveInfinity,
        };
    }

    // From trigamma on, the derivatives alternate in sign, so the sizes of a series' terms add up to its change toward 0. That change is bounded
    // by a derivative at the near end s, and |ψ''(s)| = Σ 2/(s + k)³ is at most its first term plus an integral.
    private double RadiusUnderGamma(Function function)
    {
        double near = Centre - Radius;
        return Radius * function.Name switch
        {
            "lgamma" => Math.Abs(GammaFunctions.Digamma(Centre)) + (0.5 * Radius * GammaFunctions.Trigamma(near)),
            "digamma" => GammaFunctions.Trigamma(near),
            _ => (1 + (2 / near)) / (near * near),
        };
    }
}
