using ExactSim.Formulas;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The drift alpha that a process has where its volatility is 1, and what Girsanov's weight needs of it, as formulas in x and t.
/// Every method takes them from here. The equations are those of docs/cell-method.md.
/// </summary>
internal sealed class LampertiDrift
{
    /// <summary>V of equation (28), as a third variable.</summary>
    private static readonly Expr Flow = Expr.Variable(2);

    private readonly Expr g;
    private Compiled? alpha, slope, curvature, trend, gamma, gammaWithFlow, trendWithFlow;

    /// <param name="process">The process.</param>
    /// <param name="g">The volatility's factor in x, or the whole of one that is no product; positive at the start.</param>
    /// <param name="pace">The pace s² of the clock, equation (2); null where time is not changed.</param>
    /// <param name="level">The curve in x from which the drift is seen; null for a fixed point.</param>
    public LampertiDrift(Process process, Expr g, Expr? pace = null, Expr? level = null)
    {
        this.g = g;

        // Powers of x cancel only within a formula that is free of t. On a clock that is each term's factor in x; otherwise it is the whole.
        bool isOnClock = pace is not null;
        Expr InTerm(Expr e) => isOnClock ? CancelPowers(e, g, process.InitialValue) : e;
        Expr InWhole(Expr e) => isOnClock ? e : CancelPowers(e, g, process.InitialValue);
        Separation mu = (isOnClock ? Separation.Of(process.Drift.Expr, Coefficient.T, Coefficient.X) : null) ?? new(1, process.Drift.Expr);
        pace ??= 1;
        Expr rise = level?.Derivative(Coefficient.T) ?? 0;
        Expr speed = level is null ? 0 : rise / g.Substitute(Coefficient.X, level);
        Velocity = speed / pace;

        // These two are zero unless the volatility is no product: equation (28).
        Expr varying = g.DependsOn(Coefficient.T) ? Separation.WithoutFactorsFreeOf(g, Coefficient.T) : 1;
        Expr stretch = -varying.Derivative(Coefficient.T) / varying;
        Expr stretchAtLevel = level is null ? 0 : speed * stretch.Substitute(Coefficient.X, level);

        Expr itoTerm = 0.5 * InTerm(g.Derivative(Coefficient.X));
        Alpha = InWhole((mu.First / pace * InTerm(g.DependsOn(Coefficient.T) ? Separation.Quotient(mu.Second, g) : mu.Second / g)) - itoTerm - (speed / pace));
        Slope = ConstantSlope(process, g, pace) ?? InWhole(g * Alpha.Derivative(Coefficient.X)) + stretch;
        Trend = (Alpha.Derivative(Coefficient.T) + (speed * Slope) - stretchAtLevel) / pace;
        Gamma = 0.5 * ((Alpha * Alpha) + Slope);
    }

    /// <summary>The velocity, on the clock, of the curve from which the drift is seen.</summary>
    public Expr Velocity { get; }

    /// <summary>Equation (3).</summary>
    public Expr Alpha { get; }

    /// <summary>dalpha/dy.</summary>
    public Expr Slope { get; }

    /// <summary>The slope's own.</summary>
    public Expr Curvature => g * Slope.Derivative(Coefficient.X);

    /// <summary>alpha's rate of change on the clock, at fixed y.</summary>
    public Expr Trend { get; }

    /// <summary>Girsanov's potential, equation (4).</summary>
    public Expr Gamma { get; }

    public double AlphaAt(double x, double t) => (alpha ??= Alpha.Compile())(x, t, 0);

    public double SlopeAt(double x, double t) => (slope ??= Slope.Compile())(x, t, 0);

    public double CurvatureAt(double x, double t) => (curvature ??= Curvature.Compile())(x, t, 0);

    public double TrendAt(double x, double t) => (trend ??= Trend.Compile())(x, t, 0);

    public double GammaAt(double x, double t) => (gamma ??= Gamma.Compile())(x, t, 0);

    /// <summary>gamma where alpha gains V, equation (28). As one formula, its terms share their dear functions.</summary>
    public double GammaAt(double x, double t, double flow) => (gammaWithFlow ??= (0.5 * (Expr.Pow(Alpha + Flow, 2) + Slope)).Compile())(x, t, flow);

    /// <summary>The trend likewise, without V's own rate of change.</summary>
    public double TrendAt(double x, double t, double flow) => (trendWithFlow ??= (Trend - (Flow * Slope)).Compile())(x, t, flow);

    /// <summary>The volatility at the start, which must not be zero.</summary>
    public static double VolatilityAtStart(Process process) => process.Volatility.At(process.InitialValue, process.InitialTime) is (> 0 or < 0) and var sigma
        ? sigma
        : throw ExactSimException.OutOfReach(
            $"{process.Volatility} vanishes at the start, x = {process.InitialValue}.",
            $"The exact method needs a volatility that is not zero wherever the path can go. {PathFaults.EulerMend}");

    // The slope of a logarithm that reverts, as in x (a(t) - k log x) beside the volatility s x. It shows only once x is cancelled from each term.
    private static Expr? ConstantSlope(Process process, Expr g, Expr pace)
    {
        if (PowerSum.Expand(g, Coefficient.X, positive: true)?.Single is not { Power: 1 } || !(process.InitialValue > 0))
        {
            return null;
        }

        Expr perUnit = PerUnit(process.Drift.Expr, depth: 8).Derivative(Coefficient.X);
        return CancelPowers(Coefficient.X * perUnit, g, process.InitialValue) / pace is { IsConstant: true } slope ? slope : null;

        static Expr PerUnit(Expr e, int depth) => depth > 0 && e.Op is (Op.Add or Op.Subtract)
            ? e.With([PerUnit(e[0], depth - 1), PerUnit(e[1], depth - 1)])
            : Separation.Quotient(e, Coefficient.X);
    }

    // Where g is a power of x, 0.04 x / (0.25 x) is then seen to be constant.
    private static Expr CancelPowers(Expr e, Expr g, double start) => PowerSum.Expand(g, Coefficient.X, start > 0)?.Single is { Power: not 0 }
        ? PowerSum.Expand(e, Coefficient.X, start > 0)?.ToExpr(Coefficient.X) ?? e
        : e;
}
