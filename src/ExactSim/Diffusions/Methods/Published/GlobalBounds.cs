using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>
/// A process as the papers see it: dY = alpha dt + dB on a whole line or half-line, with one set of bounds for all of it.
/// beta is an integral of alpha in y, and gamma = dbeta/dt + (alpha² + dalpha/dy)/2. For a level below the start, y is mirrored.
/// Under a <see cref="LevelShift"/> with velocity v, alpha is less v, and dbeta/dt is taken along the shift, which adds v alpha to it.
/// beta is then measured from the curve that paths are to reach, which takes dbeta/dt at that curve from gamma. y itself is not shifted.
/// </summary>
internal sealed class GlobalBounds
{
    /// <summary>A bound on the volatility beyond this counts as none.</summary>
    private const double Unbounded = 1e100;

    private readonly LampertiMap map;
    private readonly Compiled alpha, gamma;
    private readonly Interval ownGamma;
    private readonly int direction;

    /// <summary>Under a shift, the terms of dbeta/dt that read x; null if there are none.</summary>
    private readonly Compiled? gain;
    private readonly Interval gains;

    private GlobalBounds(StoppedProcess stopped, LevelShift? shift, (Expr Alpha, Expr Slope, Expr? Beta) drift, Interval states, Interval times)
    {
        Process = stopped.Process;
        Shift = shift;
        Beta = drift.Beta;
        States = states;
        Times = times;
        direction = double.IsFinite(stopped.Levels.Lower) ? -1 : 1;
        map = LampertiMap.For(Process.PositiveVolatility, Process.InitialValue);
        Expr toward = direction * drift.Alpha;
        Expr trend = Beta?.Derivative(Coefficient.T) ?? 0;
        trend = shift is null ? trend : Expansion.PartIn(trend + (shift.Velocity * drift.Alpha), Coefficient.X);
        Expr potential = trend + (0.5 * ((drift.Alpha * drift.Alpha) + drift.Slope));
        alpha = toward.Compile();
        gamma = potential.Compile();
        Alpha = RangeFinder.Over(toward, states, times);
        Gamma = RangeFinder.Over(potential, states, times);
        ownGamma = Gamma.Bounds;
        if (shift is not null && !trend.Is(0))
        {
            Extent atCurve = RangeFinder.Over(trend, states, times);
            gain = trend.Compile();
            gains = atCurve.Bounds;
            Gamma = new Extent(Gamma.Bounds - atCurve.Bounds, Gamma.Seen - atCurve.Seen);
        }
    }

    public Process Process { get; }

    /// <summary>Null unless the level moves.</summary>
    public LevelShift? Shift { get; }

    /// <summary>The range of x that the bounds cover.</summary>
    public Interval States { get; }

    /// <summary>The range of t that they cover.</summary>
    public Interval Times { get; }

    public Extent Alpha { get; }

    public Extent Gamma { get; }

    /// <summary>In x and t; null if it has no closed form, which only a process that does not depend on time may lack.</summary>
    public Expr? Beta { get; }

    /// <summary>Checks what all the papers assume, and gives the bounds if it holds.</summary>
    public static GlobalBounds? TryCreate(StoppedProcess stopped, Checklist checks, LevelShift? shift = null)
    {
        (Process process, Levels levels, double duration, _) = stopped;
        Expr x = Coefficient.X, t = Coefficient.T, sigma = process.PositiveVolatility;
        bool isGeometric = process.InitialValue > 0 && PowerSum.Expand(sigma, x, positive: true)?.Single?.Power == 1;
        bool isTimed = process.Drift.Expr.DependsOn(t);
        double lowest = Math.Min(levels.Lower, shift?.Reach.Low ?? levels.Lower);
        double highest = Math.Max(levels.Upper, shift?.Reach.High ?? levels.Upper);
        Interval states = new(Math.Max(lowest, isGeometric ? double.Epsilon : double.NegativeInfinity), highest);
        Interval times = new(process.InitialTime, levels.IsOpen ? process.InitialTime + duration : double.PositiveInfinity);
        if (!checks.Add("the jump rate is constant", process.VaryingRate is null, $"{process.VaryingRate} is not")
            || (process.HasWalls && !checks.Add("there is no wall", false, $"the model has one")))
        {
            return null;
        }

        const string Volatility =
            "the volatility is a function of x that is proportional to x, or bounded away from 0 and infinity; and constant if the drift depends on t";
        bool isSteady = !sigma.DependsOn(t) && (sigma.IsConstant || !isTimed);
        bool isSound = isSteady && (isGeometric || RangeFinder.Over(sigma, states, times).Bounds is { Low: > 0, High: < Unbounded });
        if (!checks.Add(Volatility, isSound, $"{process.Volatility} is not"))
        {
            return null;
        }

        const string Smooth = "the drift is continuously differentiable (Herrmann and Massin's assumption 1.2)";
        var drift = new LampertiDrift(process, sigma);
        Expr velocity = shift?.Velocity ?? 0;
        bool switches = new Tape(drift.Alpha + drift.Slope + drift.Trend + sigma + velocity).Enclose(states, times, 0).Doubts.HasFlag(Doubts.Switch);
        if (!checks.Add(Smooth, switches ? Answer.Unknown : Answer.Yes, $"{process.Drift} or {process.Volatility} switches between formulas"))
        {
            return null;
        }

        const string Integrable = "a drift that depends on t has an integral in x in closed form, which gamma needs";
        Expr alpha = velocity.IsConstant ? drift.Alpha - velocity : Expansion.Of(drift.Alpha - velocity);
        Expr? beta = sigma.IsConstant && alpha.Antiderivative(x) is { } integral ? integral / sigma : null;
        return checks.Add(Integrable, alpha.DependsOn(t) && beta is null ? Answer.Unknown : Answer.Yes, $"none was found for {process.Drift}")
            ? new GlobalBounds(stopped, shift, (alpha, drift.Slope, beta), states, times)
            : null;
    }

    public double ToY(double x) => direction * map.ToY(x);

    public double ToX(double y) => map.ToX(direction * y);

    /// <summary>The y of a moving level.</summary>
    public double LevelAt(double t) => ToY(Shift!.Level.Compiled(0, t, 0));

    /// <summary>How far the shift has gone in y, a while after the time t.</summary>
    public double Rise(double t, double later) =>
        Shift is null ? 0 : Shift.Velocity.IsConstant ? direction * Shift.Velocity.Value * later : LevelAt(t + later) - LevelAt(t);

    public double GammaAt(double y, double t) => Checked(gamma, ownGamma, "gamma", y, t);

    /// <summary>gamma for a path that is to reach a curve, which is now at <paramref name="target"/>.</summary>
    public double GammaAt(double y, double target, double t) => GammaAt(y, t) - (gain is null ? 0 : Checked(gain, gains, "dbeta/dt", target, t));

    /// <summary>An event of probability exp(-integral of |alpha - level| between two points), by thinning. alpha must stay on one side of the level.</summary>
    public bool Clears(double from, double to, double t, double level, ref RandomStream random)
    {
        double rate = Math.Max(Alpha.Bounds.High - level, level - Alpha.Bounds.Low);
        for (double y = Math.Min(from, to) + (random.NextExponential() / rate); y < Math.Max(from, to); y += random.NextExponential() / rate)
        {
            if (rate * random.NextUniform() < Math.Abs(Checked(alpha, Alpha.Bounds, "the drift", y, t) - level))
            {
                return false;
            }
        }

        return true;
    }

    private double Checked(Compiled formula, Interval bounds, string name, double y, double t)
    {
        double x = ToX(y);
        double value = formula(x, t, 0);
        double slack = PathFaults.Rounding * bounds.Magnitude;
        return value >= bounds.Low - slack && value <= bounds.High + slack ? value : throw PathFaults.BrokenBound(name, Process, x);
    }
}
