using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>
/// A process as the papers see it: dY = alpha dt + dB on a whole line or half-line, with one set of bounds for all of it.
/// beta is an integral of alpha in y, and gamma = dbeta/dt + (alpha² + dalpha/dy)/2. For a level below the start, y is mirrored.
/// </summary>
internal sealed class GlobalBounds
{
    /// <summary>A bound on the volatility beyond this counts as none.</summary>
    private const double Unbounded = 1e100;

    private readonly LampertiMap map;
    private readonly Compiled alpha, gamma;
    private readonly int direction;

    private GlobalBounds(StoppedProcess stopped, LampertiDrift drift, Expr? beta, Interval states, Interval times)
    {
        Process = stopped.Process;
        Beta = beta;
        States = states;
        Times = times;
        direction = double.IsFinite(stopped.Levels.Lower) ? -1 : 1;
        map = LampertiMap.For(Process.PositiveVolatility, Process.InitialValue);
        Expr toward = direction * drift.Alpha;
        Expr potential = (beta?.Derivative(Coefficient.T) ?? 0) + drift.Gamma;
        alpha = toward.Compile();
        gamma = potential.Compile();
        Alpha = RangeFinder.Over(toward, states, times);
        Gamma = RangeFinder.Over(potential, states, times);
    }

    public Process Process { get; }

    /// <summary>The range of x that the bounds cover.</summary>
    public Interval States { get; }

    /// <summary>The range of t that they cover.</summary>
    public Interval Times { get; }

    public Extent Alpha { get; }

    public Extent Gamma { get; }

    /// <summary>In x and t; null if it has no closed form, which only a process that does not depend on time may lack.</summary>
    public Expr? Beta { get; }

    /// <summary>Checks what all the papers assume, and gives the bounds if it holds.</summary>
    public static GlobalBounds? TryCreate(StoppedProcess stopped, Checklist checks)
    {
        (Process process, Levels levels, double duration, _) = stopped;
        Expr x = Coefficient.X, t = Coefficient.T, sigma = process.PositiveVolatility;
        bool isGeometric = process.InitialValue > 0 && PowerSum.Expand(sigma, x, positive: true)?.Single?.Power == 1;
        bool isTimed = process.Drift.Expr.DependsOn(t);
        Interval states = new(Math.Max(levels.Lower, isGeometric ? double.Epsilon : double.NegativeInfinity), levels.Upper);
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
        bool switches = new Tape(drift.Alpha + drift.Slope + drift.Trend + sigma).Enclose(states, times, 0).Doubts.HasFlag(Doubts.Switch);
        if (!checks.Add(Smooth, switches ? Answer.Unknown : Answer.Yes, $"{process.Drift} or {process.Volatility} switches between formulas"))
        {
            return null;
        }

        const string Integrable = "a drift that depends on t has an integral in x in closed form, which gamma needs";
        Expr? beta = sigma.IsConstant && drift.Alpha.Antiderivative(x) is { } integral ? integral / sigma : null;
        return checks.Add(Integrable, isTimed && beta is null ? Answer.Unknown : Answer.Yes, $"none was found for {process.Drift}")
            ? new GlobalBounds(stopped, drift, beta, states, times)
            : null;
    }

    public double ToY(double x) => direction * map.ToY(x);

    public double ToX(double y) => map.ToX(direction * y);

    public double GammaAt(double y, double t) => Checked(gamma, Gamma.Bounds, "gamma", y, t);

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
