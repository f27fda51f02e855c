using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Papers;

/// <summary>
/// A model as the papers see it: dY = alpha dt + dB on a whole line or half-line, with one set of bounds for all of it.
/// beta is an integral of alpha in y, and gamma = dbeta/dt + (alpha² + dalpha/dy)/2. For a level below the start, y is mirrored.
/// </summary>
internal sealed class GlobalFrame
{
    private readonly LampertiMap map;
    private readonly Compiled alpha, gamma;
    private readonly int direction;

    private GlobalFrame(Course course, Expr sigma, Expr drift, Expr potential, Expr? beta, Interval states, Interval times, int direction)
    {
        (Model, Beta, States, Times, this.direction) = (course.Model, beta, states, times, direction);
        (map, alpha, gamma) = (LampertiMap.For(sigma, Model.InitialValue), (direction * drift).Compile(), potential.Compile());
        (Alpha, Gamma) = (RangeFinder.Over(direction * drift, states, times), RangeFinder.Over(potential, states, times));
    }

    public JumpDiffusionModel Model { get; }

    /// <summary>The range of x that the bounds cover.</summary>
    public Interval States { get; }

    /// <summary>The range of t that they cover.</summary>
    public Interval Times { get; }

    public Extent Alpha { get; }

    public Extent Gamma { get; }

    /// <summary>In x and t; null if it has no closed form, which only a model that does not depend on time may lack.</summary>
    public Expr? Beta { get; }

    /// <summary>Checks what all the papers assume, and gives the frame if it holds.</summary>
    public static GlobalFrame? TryCreate(Course course, Checklist checks)
    {
        (JumpDiffusionModel model, Corridor corridor, double duration, _) = course;
        (Expr x, Expr t, double start) = (Coefficient.X, Coefficient.T, model.InitialValue);
        Expr sigma = Math.Sign(model.Sigma.At(start, model.InitialTime)) * model.Sigma.Expr;
        bool isGeometric = start > 0 && PowerSum.Expand(sigma, x, positive: true)?.Single?.Power == 1, isTimed = model.Mu.Expr.DependsOn(t);
        Interval states = new(Math.Max(corridor.Lower, isGeometric ? double.Epsilon : double.NegativeInfinity), corridor.Upper);
        Interval times = new(model.InitialTime, corridor.IsOpen ? model.InitialTime + duration : double.PositiveInfinity);
        if (!checks.Add("the jump rate is constant", model.Jumps?.Rate.Expr.IsConstant != false, $"{model.Jumps?.Rate} is not")
            || !checks.Add(
                "the volatility is a function of x that is proportional to x, or bounded away from 0 and infinity; and constant if the drift depends on t",
                !sigma.DependsOn(t) && (sigma.IsConstant || !isTimed) && (isGeometric || RangeFinder.Over(sigma, states, times).Bounds is { Low: > 0, High: < 1e100 }),
                $"{model.Sigma} is not"))
        {
            return null;
        }

        Expr drift = Frame.Tidy((model.Mu.Expr / sigma) - (0.5 * sigma.Derivative(x)), sigma, start), slope = Frame.Tidy(sigma * drift.Derivative(x), sigma, start);
        Expr? beta = sigma.IsConstant && drift.Antiderivative(x) is { } integral ? integral / sigma : null;
        bool isSmooth = !new Tape(drift + slope + drift.Derivative(t) + sigma).Enclose(states, times, 0).Doubts.HasFlag(Doubts.Switch);
        if (!checks.Add("the drift is continuously differentiable (Herrmann and Massin's assumption 1.2)", isSmooth ? Answer.Yes : Answer.Unknown, $"{model.Mu} or {model.Sigma} switches between formulas")
            || !checks.Add("a drift that depends on t has an integral in x in closed form, which gamma needs", isTimed && beta is null ? Answer.Unknown : Answer.Yes, $"none was found for {model.Mu}"))
        {
            return null;
        }

        Expr trend = beta?.Derivative(t) ?? 0;
        return new GlobalFrame(course, sigma, drift, trend + (0.5 * ((drift * drift) + slope)), beta, states, times, double.IsFinite(corridor.Lower) ? -1 : 1);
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
        double x = ToX(y), value = formula(x, t, 0), slack = PathFaults.Rounding * bounds.Magnitude;
        return value >= bounds.Low - slack && value <= bounds.High + slack ? value : throw PathFaults.BrokenBound(name, Model, x);
    }
}
