using ExactSim.Formulas;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The drift alpha that a process has where its volatility is 1, and what Girsanov's weight needs of it, as formulas in x and t.
/// Every method takes them from here. The equations are those of docs/cell-method.md.
/// </summary>
internal sealed class LampertiDrift
{
    private Compiled? alpha, slope, trend, gamma;

    /// <param name="process">The process.</param>
    /// <param name="g">The volatility's factor in x, positive at the start.</param>
    /// <param name="pace">The pace s² of the clock, equation (2); null where time is not changed.</param>
    /// <param name="speed">dA/dt, for the drift as seen from the curve y = A(t); null for a fixed point.</param>
    public LampertiDrift(Process process, Expr g, Expr? pace = null, Expr? speed = null)
    {
        // Powers of x cancel only within a formula that is free of t. On a clock that is each term's factor in x; otherwise it is the whole.
        bool isOnClock = pace is not null;
        Expr InTerm(Expr e) => isOnClock ? CancelPowers(e, g, process.InitialValue) : e;
        Expr InWhole(Expr e) => isOnClock ? e : CancelPowers(e, g, process.InitialValue);
        Separation mu = (isOnClock ? Separation.Of(process.Drift.Expr, Coefficient.T, Coefficient.X) : null) ?? new(1, process.Drift.Expr);
        pace ??= 1;
        speed ??= 0;

        Expr itoTerm = 0.5 * InTerm(g.Derivative(Coefficient.X));
        Alpha = InWhole((mu.First / pace * InTerm(mu.Second / g)) - itoTerm - (speed / pace));
        Slope = InWhole(g * Alpha.Derivative(Coefficient.X));
        Trend = (Alpha.Derivative(Coefficient.T) + (speed * Slope)) / pace;
        Gamma = 0.5 * ((Alpha * Alpha) + Slope);
    }

    /// <summary>Equation (3).</summary>
    public Expr Alpha { get; }

    /// <summary>dalpha/dy.</summary>
    public Expr Slope { get; }

    /// <summary>alpha's rate of change on the clock, at fixed y.</summary>
    public Expr Trend { get; }

    /// <summary>Girsanov's potential, equation (4).</summary>
    public Expr Gamma { get; }

    public double AlphaAt(double x, double t) => (alpha ??= Alpha.Compile())(x, t, 0);

    public double SlopeAt(double x, double t) => (slope ??= Slope.Compile())(x, t, 0);

    public double TrendAt(double x, double t) => (trend ??= Trend.Compile())(x, t, 0);

    public double GammaAt(double x, double t) => (gamma ??= Gamma.Compile())(x, t, 0);

    /// <summary>The volatility at the start, which must not be zero.</summary>
    public static double VolatilityAtStart(Process process) => process.Volatility.At(process.InitialValue, process.InitialTime) is (> 0 or < 0) and var sigma
        ? sigma
        : throw ExactSimException.OutOfReach(
            $"{process.Volatility} vanishes at the start, x = {process.InitialValue}.",
            $"The exact method needs a volatility that is not zero wherever the path can go. {PathFaults.EulerMend}");

    // Where g is a power of x, 0.04 x / (0.25 x) is then seen to be constant.
    private static Expr CancelPowers(Expr e, Expr g, double start) => PowerSum.Expand(g, Coefficient.X, start > 0)?.Single is { Power: not 0 }
        ? PowerSum.Expand(e, Coefficient.X, start > 0)?.ToExpr(Coefficient.X) ?? e
        : e;
}
