using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions;

/// <summary>What the methods sample: dX = Drift dt + Volatility dB between events, with a number for every constant.</summary>
internal sealed record Process(Coefficient Drift, Coefficient Volatility, double InitialValue, double InitialTime)
{
    public IReadOnlyList<EventSource> Events { get; init; } = [];

    /// <summary>The reflecting walls, each infinite if it is absent. An event that would take a path past one leaves it there.</summary>
    public Interval Walls { get; init; } = Interval.Whole;

    public bool HasWalls => double.IsFinite(Walls.Low) || double.IsFinite(Walls.High);

    /// <summary>The starts of any further variables.</summary>
    public double[]? InitialVariables { get; init; }

    /// <summary>The model in one line, for messages.</summary>
    public string Equation { get; init; } = "";

    public bool HasEvents => Events.Count > 0;

    /// <summary>The rates of the events that have one.</summary>
    public IEnumerable<Coefficient> Rates => Events.Select(source => source.Rate).OfType<Coefficient>();

    /// <summary>Their sum, which is all that a method needs to know of the events.</summary>
    public Expr EventRate => Rates.Aggregate((Expr)0, (sum, rate) => sum + rate.Expr);

    /// <summary>The first rate that is not a constant, if there is one.</summary>
    public Coefficient? VaryingRate => Rates.FirstOrDefault(rate => !rate.Expr.IsConstant);

    /// <summary>The first formula that depends on time, if any does. What an event does is only ever evaluated, so it does not count.</summary>
    public Coefficient? TimeDependent => Rates.Prepend(Volatility).Prepend(Drift).FirstOrDefault(part => part.Expr.DependsOn(Coefficient.T));

    /// <summary>The volatility, with the sign that makes it positive at the start.</summary>
    public Expr PositiveVolatility => Math.Sign(Volatility.At(InitialValue, InitialTime)) * Volatility.Expr;

    /// <summary>For a process in which time has been made to stand still, the one that it came from. Refusals are explained by that.</summary>
    public Process? Unfrozen { get; private init; }

    /// <summary>Whether the volatility's form shows it to be a product s(t) g(x).</summary>
    public bool HasProductVolatility => Separation.Of(Volatility.Expr, Coefficient.T, Coefficient.X) is not null;

    /// <summary>Whether the drift or the volatility switches along a curve that moves.</summary>
    public bool HasMovingSwitch =>
        SwitchingFunction.StepsOf(Drift.Expr, Volatility.Expr).Any(step => step.DependsOn(Coefficient.X) && step.DependsOn(Coefficient.T));

    /// <summary>The process from x, with time standing still at t.</summary>
    public Process FrozenAt(double t, double x) => this with
    {
        Drift = Drift.FrozenAt(t),
        Volatility = Volatility.FrozenAt(t),
        Unfrozen = this,
        InitialValue = x,
        InitialTime = t,
        Events = [.. Events.Select(source => source with { Rate = source.Rate?.FrozenAt(t) })],
    };

    /// <summary>Whether some rate is negative at this point.</summary>
    public bool IsRateNegative(double x, double t) => Rates.Any(rate => rate.At(x, t) < 0);

    public override string ToString() => Equation;
}
