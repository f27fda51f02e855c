using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The increasing map y = G(x) with G' = 1/|sigma|, under which the volatility is 1: equation (1) of docs/cell-method.md.
/// It covers the range around the start on which sigma is defined and not zero. Outside that range both directions give NaN.
/// </summary>
internal abstract class LampertiMap
{
    /// <summary>Nearer to 1 than this, a power's own map x^(1 - power) would lose its digits.</summary>
    private const double LeastPowerGap = 0.01;

    /// <summary>The map for a volatility that is positive at the start. Where the drift is singular at x = 0, y keeps its digits there.</summary>
    public static LampertiMap For(Expr sigma, double start, bool isSingularAtZero = false)
    {
        if (sigma.IsConstant)
        {
            return new Linear(isSingularAtZero ? 0 : start, sigma.Value);
        }

        PowerSum? sum = PowerSum.Expand(sigma, Coefficient.X, positive: start > 0);
        if (sum?.Single is { Power: not (0 or 1) } term && start > 0 && Math.Abs(term.Power - 1) > LeastPowerGap)
        {
            return new Power(term.Coefficient, 1 - term.Power);
        }

        sum = sum?.Single?.Power == 1 ? sum : PowerSum.Expand(sigma, Coefficient.X, positive: false);
        return sum?.HasOnly(0, 1) == true && sum[1] != 0 ? new Logarithmic(start, sum[0], sum[1]) : PiecewiseLampertiMap.Around(sigma, start);
    }

    public abstract double ToY(double x);

    public abstract double ToX(double y);

    /// <summary>The y of a level; NaN if it is absent, or beyond a piecewise map's budget. A path that went that far would be refused.</summary>
    public virtual double TryToY(double level) => double.IsFinite(level) ? ToY(level) : double.NaN;

    /// <summary>sigma is constant.</summary>
    private sealed class Linear(double origin, double sigma) : LampertiMap
    {
        public override double ToY(double x) => (x - origin) / sigma;

        public override double ToX(double y) => origin + (sigma * y);
    }

    /// <summary>sigma = a + b x.</summary>
    private sealed class Logarithmic(double start, double a, double b) : LampertiMap
    {
        private readonly double root = -a / b, span = start + (a / b);

        public override double ToY(double x)
        {
            double change = (x - start) / span;
            return (change > -0.5 ? Elementary.Log1P(change) : (x - root) / span is > 0 and var ratio ? Math.Log(ratio) : double.NaN) / b;
        }

        // Each form keeps its digits where the other cancels: near the start, and near the root.
        public override double ToX(double y) => a == 0 || b * y < -0.5 ? root + (span * Math.Exp(b * y)) : start + (span * Elementary.ExpM1(b * y));
    }

    /// <summary>sigma = c x^(1 - q). G is zero at x = 0 or at infinity, whichever is finitely far, so that paths near it keep their digits.</summary>
    private sealed class Power(double c, double q) : LampertiMap
    {
        public override double ToY(double x) => x > 0 ? (q == 0.5 ? Math.Sqrt(x) : Math.Pow(x, q)) / (c * q) : double.NaN;

        public override double ToX(double y) => c * q * y is > 0 and var power ? (q == 0.5 ? power * power : Math.Pow(power, 1 / q)) : double.NaN;
    }
}
