using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Envelopes;

/// <summary>
/// Encloses a function on all of t ≥ 1 as exp(Exponent) times Factor. With x = a + b t that covers a tail, and with x = a + b/t the approach to a pole.
/// </summary>
internal sealed record Asymptote(AsymptoticSeries Exponent, AsymptoticSeries Factor)
{
    /// <summary>The power of t that stands in for an exponential, which outgrows it.</summary>
    private const double Steep = 12;

    private static readonly Asymptote One = Of(1), Half = Of(0.5);

    /// <summary>1 or -1 if the function has that sign for all t, and otherwise 0. An exponent that may be the logarithm of 0 leaves it open.</summary>
    private int Sign => double.IsNegativeInfinity(Exponent[0].Low) ? 0 : Factor.Sign;

    private bool IsLogOfZero =>
        Exponent.IsZero && Factor.Order == 0 && Factor[0] is { Low: double.NegativeInfinity } constant && Enclosure.IsZero(constant.High);

    public static Asymptote operator -(Asymptote a) => a with { Factor = -a.Factor };

    public static Asymptote operator *(Asymptote a, Asymptote b) => new(a.Exponent + b.Exponent, a.Factor * b.Factor);

    public static Asymptote operator -(Asymptote a, Asymptote b) => a + -b;

    public static Asymptote operator +(Asymptote a, Asymptote b)
    {
        if (a.Factor.IsZero || b.IsLogOfZero)
        {
            return b;
        }

        if (b.Factor.IsZero || a.IsLogOfZero)
        {
            return a;
        }

        // The larger exponential is taken out of the sum.
        AsymptoticSeries gap = b.Exponent - a.Exponent;
        (a, b, gap) = gap.Range is var range && range.High > -range.Low ? (b, a, -gap) : (a, b, gap);
        return a with { Factor = a.Factor + new Asymptote(gap, b.Factor).Flatten() };
    }

    /// <summary>Bounds an expression in one variable, which runs through this series.</summary>
    public static Interval Bound(Expr expression, AsymptoticSeries x) =>
        expression.Fold<Asymptote>((e, p) => e.Op switch
        {
            Op.Constant => Of(double.IsNegativeInfinity(e.Value) ? Enclosure.LogOfZero : e.Value),
            Op.Variable => Of(x),
            Op.Add => p[0] + p[1],
            Op.Subtract => p[0] - p[1],
            Op.Multiply => p[0] * p[1],
            Op.Divide => p[0] * (e[1].IsConstant ? Of(1 / (Interval)e[1].Value) : p[1].Raise(-1)),
            Op.Power => e[1].IsConstant ? p[0].Raise(e[1].Value) : p[0].Sign > 0 ? (p[1] * p[0].LogSize()).Exp() : Of(Interval.Whole),
            Op.Min => Choose((p[1] - p[0]).Sign, p[0], p[1]),
            Op.Max => Choose((p[0] - p[1]).Sign, p[0], p[1]),
            Op.Less or Op.LessOrEqual => Choose((p[1] - p[0]).Sign, One, Of(0)),
            Op.Equal => (p[1] - p[0]) is var gap && gap.Factor.IsZero ? One : Choose(-Math.Abs(gap.Sign), One, Of(0)),
            Op.If => Choose(p[0].Factor.IsZero ? -1 : Math.Abs(p[0].Sign), p[1], p[2]),
            _ => p[0].Call(e.Function!),
        }).Flatten().Range;

    private static Asymptote Of(AsymptoticSeries factor) => new(AsymptoticSeries.Zero, factor);

    private static Asymptote Of(Interval constant) => new(AsymptoticSeries.Zero, constant);

    // The first for a positive sign, the second for a negative one, and anything between them for 0.
    private static Asymptote Choose(int sign, Asymptote first, Asymptote second) =>
        sign > 0 ? first
        : sign < 0 ? second
        : second.IsLogOfZero ? first + Of(new Interval(double.NegativeInfinity, 0))
        : first.IsLogOfZero ? Choose(0, second, first)
        : second + (Of(new Interval(0, 1)) * (first - second));

    private Asymptote Call(Function function) => function.Name switch
    {
        "exp" => Exp(),
        "log" => LogSize(),
        "sqrt" => Raise(0.5),
        "abs" => Abs(),
        "sign" when Sign != 0 => Of(Sign),
        "softplus" => (One + Exp()).LogSize(),
        "logistic" => (One + (-this).Exp()).Raise(-1),
        "sinh" => Half * (Exp() - (-this).Exp()),
        "cosh" => Half * (Exp() + (-this).Exp()),
        "sech" => Call(Function.Cosh).Raise(-1),
        "floor" or "ceil" when !Flatten().Range.IsBounded => this + Of(function == Function.Floor ? new Interval(-1, 0) : new Interval(0, 1)),
        "lgamma" or "digamma" or "trigamma" when Flatten().Range is not { IsBounded: true, Low: > 0 } => CallAtEdge(function),
        _ => Of(Flatten().Through(function)),
    };

    // Toward 0 the pole is split off by Γ(u + 1) = u Γ(u). Far out Stirling's series is cut short, with bounds on the rest that hold for every u > 0.
    private Asymptote CallAtEdge(Function function)
    {
        Asymptote log = LogSize(), inverse = Raise(-1);
        if (double.IsFinite(Flatten().Range.High))
        {
            Asymptote next = Of((this + One).Flatten().Through(function));
            return next + function.Name switch { "lgamma" => -log, "digamma" => -inverse, _ => inverse * inverse };
        }

        Asymptote rest = Of(new Interval(0.5, 1)) * inverse;
        return function.Name switch
        {
            "lgamma" => ((this - Half) * log) - this + Of(0.5 * IntervalMath.Log(Math.Tau)) + (Of(new Interval(0, 1.0 / 12)) * inverse),
            "digamma" => log - rest,
            _ => inverse + (rest * inverse),
        };
    }

    private Asymptote Abs() => Factor.Sign != 0
        ? Choose(Factor.Sign, this, -this)
        : this with { Factor = AsymptoticSeries.Of(IntervalMath.Abs(Factor.Shift(-Factor.Order).Range), Factor.Order) };

    private Asymptote Exp() => IsLogOfZero ? Of(0) : new(Flatten(), One.Factor);

    private Asymptote Raise(double power) =>
        power is 2 or 3 or 4 ? this * (power == 2 ? this : Raise(power - 1))
        : Factor.IsZero && power > 0 ? this
        : (Of(power) * Abs().LogSize()).Exp() * (double.IsOddInteger(power) ? Choose(Factor.Sign, One, -One) : One);

    // The logarithm, wherever the function is not negative.
    private Asymptote LogSize()
    {
        AsymptoticSeries unit = Factor.Shift(-Factor.Order), log = Exponent + AsymptoticSeries.Of(Factor.Order, 0, 1);
        Interval range = unit.Range;
        return range.High <= 0 ? Of(Enclosure.LogOfZero)
            : double.IsFinite(range.High) ? Of(log + unit.Through(Function.Log))
            : Of(log + Enclosure.Log(new Interval(range.Low, unit.Shift(-AsymptoticSeries.Gentle).Range.High))
                + AsymptoticSeries.Of(new Interval(0, AsymptoticSeries.Gentle), 0, 1));
    }

    // As a plain series: exactly for a power of t times something bounded, and otherwise under a power of t.
    private AsymptoticSeries Flatten()
    {
        if (Exponent.IsZero || Factor.IsZero)
        {
            return Factor;
        }

        AsymptoticSeries rest = Exponent.Without(1);
        if (AsymptoticSeries.IsSharp(Exponent[1]) && rest.Range.Magnitude < 500)
        {
            return Factor.Shift(Exponent[1].Middle) * rest.Through(Function.Exp);
        }

        double power = rest.Order <= 0 ? Exponent[1].High : double.IsFinite(rest.Range.High) ? -Steep - Math.Max(0, Factor.Order) : Steep;
        return Factor.Leading() * AsymptoticSeries.Of(IntervalMath.Exp((Exponent - AsymptoticSeries.Of(power, 0, 1)).Range), power);
    }
}
