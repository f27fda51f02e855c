using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>
/// Writes (f(x) - f(point))/offset as a formula that does not cancel, and has a value and derivatives at the point itself.
/// Sums, products and quotients have exact rules for this. A function is replaced near the point by its Taylor series, to within rounding.
/// </summary>
/// <param name="variable">The variable x.</param>
/// <param name="point">The point.</param>
/// <param name="direction">The side of it on which the offset is positive.</param>
internal sealed class DividedDifference(Expr variable, double point, int direction)
{
    private const int SeriesOrder = 19, MaxWholePower = 16, MaxHalvings = 200;

    private const double WidestRadius = 2;

    /// <summary>A series' remainder, relative to its largest term. It leaves room for two derivatives.</summary>
    private const double SeriesError = 1e-17;

    /// <summary>A value is zero if it can be so when each constant is off by this many units in its last place.</summary>
    private const int RoundingUlps = 4;

    private readonly Dictionary<ExprKey, (Expr Value, Interval Bounds)> atPoint = [];

    /// <summary>The distance from the point.</summary>
    public Expr Offset { get; } = direction > 0 ? variable - point : point - variable;

    /// <summary>The formula at the point, as a formula in any other variables. What cancels to within rounding is zero.</summary>
    public Expr At(Expr formula)
    {
        foreach (Expr node in atPoint.ContainsKey(formula.Key) ? [] : Expr.InOrder(formula))
        {
            atPoint.TryAdd(node.Key, Evaluate(node));
        }

        return atPoint[formula.Key].Value;
    }

    /// <summary>The divided difference. Where no rule applies it is written out as a quotient, which is right but has no value at the point.</summary>
    public Expr Of(Expr formula) => formula.Fold<Expr>((e, d) => !e.DependsOn(variable) ? 0 : e.Op switch
    {
        Op.Variable => direction,
        Op.Add or Op.Subtract => e.With(d),
        Op.Multiply => At(e[1]).Is(0) ? e[0] * d[1] : (d[0] * e[1]) + (At(e[0]) * d[1]),
        Op.Divide => (d[0] - (At(e) * d[1])) / e[1],
        Op.Power when e[1].IsConstant => OfPower(e, d[0]),
        Op.Power when e[0].IsConstant => BySeries(e, Math.Log(e[0].Value) * d[1], 0, (At(e), Function.Exp.Of)),
        Op.If => OfChoice(e, e[0], d[1], d[2]),
        Op.Min => OfChoice(e, Expr.Apply(Op.Less, e[0], e[1]), d[0], d[1]),
        Op.Max => OfChoice(e, Expr.Apply(Op.Less, e[0], e[1]), d[1], d[0]),
        _ when SwitchingFunction.IsStep(e) => Expr.If(Expr.Apply(Op.Equal, e, At(e)), 0, Quotient(e)),
        Op.Call => OfCall(e, d[0]),
        _ => Quotient(e),
    });

    // Taylor's coefficients in units of a radius, within which the remainder is rounding; null if the function has no series there.
    private static (Interval[] Terms, double Radius)? SeriesOf(Func<Expr, Expr> f, double centre)
    {
        var taylor = new TaylorTape(f(Expr.Variable(0)), 1);
        double radius = WidestRadius;
        for (int halvings = 0; halvings < MaxHalvings && taylor.Expand(SeriesOrder, radius, centre) is { } terms; halvings++, radius /= 2)
        {
            Interval[]? bounds = taylor.Expand(SeriesOrder + 1, radius, new Interval(centre - radius, centre + radius));
            if (bounds?[^1].Magnitude <= SeriesError * terms[1..].Max(term => term.Magnitude))
            {
                return (terms, radius);
            }
        }

        return null;
    }

    private (Expr Value, Interval Bounds) Evaluate(Expr node)
    {
        if (node.Arguments.Length == 0)
        {
            Expr leaf = node.Is(variable) ? point : node;
            return (leaf, leaf.IsConstant ? ((Interval)leaf.Value).Widen(RoundingUlps) : Interval.Whole);
        }

        (Expr Value, Interval Bounds)[] parts = Array.ConvertAll(node.Arguments, argument => atPoint[argument.Key]);
        Expr value = node.Op == Op.Subtract && parts[0].Value.Is(parts[1].Value) ? 0 : node.With(Array.ConvertAll(parts, part => part.Value));
        Interval second = node.Op == Op.Power && node[1].IsConstant ? node[1].Value : parts[Math.Min(1, parts.Length - 1)].Bounds;
        Interval bounds = Operations.Enclose(node, parts[0].Bounds, second, parts[^1].Bounds);
        bool cancels = node.Op is Op.Add or Op.Subtract or Op.Call && value.IsConstant && bounds is { IsBounded: true, Doubts: Doubts.None }
            && bounds.Contains(0);
        return (cancels ? 0 : value, bounds);
    }

    private Expr Quotient(Expr e) => (e - At(e)) / Offset;

    private Expr OfChoice(Expr e, Expr condition, Expr then, Expr otherwise) =>
        !condition.DependsOn(variable) ? Expr.If(condition, then, otherwise)
        : !At(condition).IsConstant ? Quotient(e)
        : At(condition).Is(0) ? Expr.If(condition, Quotient(e), otherwise)
        : Expr.If(condition, then, Quotient(e));

    private Expr OfPower(Expr e, Expr inner)
    {
        double power = e[1].Value;
        if (double.IsInteger(power) && power is > 0 and <= MaxWholePower)
        {
            IEnumerable<Expr> terms = Enumerable.Range(0, (int)power).Select(k => Expr.Pow(At(e[0]), power - 1 - k) * Expr.Pow(e[0], k));
            return inner * terms.Aggregate((sum, term) => sum + term);
        }

        return At(e[0]).Is(0) ? Quotient(e) : BySeries(e, inner / At(e[0]), 1, (At(e), u => Expr.Pow(u, power)));
    }

    // The addition theorems leave a function of the argument's change alone, even where the argument holds other variables.
    private Expr OfCall(Expr e, Expr inner)
    {
        Expr start = At(e[0]);
        return e.Function!.Name switch
        {
            "abs" when start.Is(0) => Function.Sign.Of(e[0]) * inner,
            "abs" => OfChoice(e, Expr.Apply(Op.Less, e[0], 0), -inner, inner),
            "sqrt" or "log" when start.Is(0) => Quotient(e),
            "sqrt" => inner / (e + At(e)),
            "log" => BySeries(e, inner / start, 1, (1, Function.Log.Of)),
            "exp" => BySeries(e, inner, 0, (At(e), Function.Exp.Of)),
            _ when start.IsConstant => BySeries(e, inner, start.Value, (1, e.Function.Of)),
            "sin" => BySeries(e, inner, 0, (At(e), Function.Cos.Of), (Function.Cos.Of(start), Function.Sin.Of)),
            "cos" => BySeries(e, inner, 0, (At(e), Function.Cos.Of), (-Function.Sin.Of(start), Function.Sin.Of)),
            "tanh" => BySeries(e, inner, 0, (1 - (e * At(e)), Function.Tanh.Of)),
            _ => Quotient(e),
        };
    }

    // For an e that changes by the sum of weight (f(centre + change) - f(centre)), where the change is the offset times a formula.
    // Beyond the series' radius nothing cancels, and e itself is used, since a weight may have underflowed.
    private Expr BySeries(Expr e, Expr changePerOffset, double centre, params (Expr Weight, Func<Expr, Expr> F)[] parts)
    {
        Expr change = Offset * changePerOffset;
        Expr near = 0;
        double least = double.PositiveInfinity;
        foreach ((Expr weight, Func<Expr, Expr> f) in parts)
        {
            if (SeriesOf(f, centre) is not var (terms, radius))
            {
                return Quotient(e);
            }

            near += weight * Enumerable.Reverse(terms[1..]).Aggregate((Expr)0, (sum, term) => (term.Middle / radius) + (change / radius * sum));
            least = Math.Min(least, radius);
        }

        return Expr.If(Expr.Apply(Op.Less, change * change, least * least), changePerOffset * near, Quotient(e));
    }
}
