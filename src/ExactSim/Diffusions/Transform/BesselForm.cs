using ExactSim.Formulas;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// A process beside a zero of its volatility, where g is offset^Order times a smooth H. With y the distance from the zero, S = y² has the drift
/// Dimension + S Excess: a squared Bessel process but for a bounded term, equations (23) and (24) of docs/cell-method.md.
/// The formulas do not cancel at the zero. They are in x, t and <see cref="Curve"/>, which holds all that has no closed form.
/// </summary>
internal sealed class BesselForm
{
    /// <summary>The variable P, by which y = offset^(1 - Order) (<see cref="Scale"/> + offset P).</summary>
    public static readonly Expr Curve = Expr.Variable(2);

    private BesselForm(double place, int side, double order, Expr inverse, Expr inverseSlope)
    {
        Place = place;
        Side = side;
        Order = order;
        Inverse = inverse;
        InverseSlope = inverseSlope;
    }

    public double Place { get; }

    /// <summary>1 if paths live above the zero, and -1 if below.</summary>
    public int Side { get; }

    public double Order { get; }

    /// <summary>1/H.</summary>
    public Expr Inverse { get; }

    /// <summary>Its divided difference, J.</summary>
    public Expr InverseSlope { get; }

    public double Scale { get; private init; }

    /// <summary>Whether the drift vanishes at the zero at all times, so that a path stays there.</summary>
    public bool Absorbs { get; private init; }

    /// <summary>A formula in t.</summary>
    public Expr Dimension { get; private init; } = 0;

    public Expr Excess { get; private init; } = 0;

    /// <summary>S times the derivative of <see cref="Excess"/> in S.</summary>
    public Expr ExcessSlope { get; private init; } = 0;

    /// <summary>The rate of change of <see cref="Excess"/> on the clock.</summary>
    public Expr ExcessTrend { get; private init; } = 0;

    /// <summary>The order to which the volatility vanishes at a place, from one side: 0 if it does not, and null if its form does not show that.</summary>
    public static double? OrderAt(Process process, double place, int side) =>
        new Factoring(Coefficient.X, place, side).Of(process.Volatility.Expr.Substitute(Coefficient.T, process.InitialTime))?.Order;

    /// <summary>The form beside a place; null if the volatility has no zero there that paths could reach, or the rest of the drift is not bounded.</summary>
    public static BesselForm? At(TimeChangedDiffusion diffusion, double place, int side)
    {
        var factoring = new Factoring(Coefficient.X, place, side);
        if (!diffusion.IsProduct || diffusion.Process.HasMovingSwitch || factoring.Of(diffusion.Factor) is not { Order: < 1 and not 0 } g)
        {
            return null;
        }

        DividedDifference difference = factoring.Difference;
        Expr offset = difference.Offset;
        Expr h = g.Regular;
        double scale = 1 / ((1 - g.Order) * difference.At(h).Value);
        Expr curve = h.IsConstant ? 0 : Curve;
        Expr q = scale + (offset * curve);

        // The excess is a sum of terms offset^n R. The first is Itô's term, and the second the drift's.
        Expr u = (g.Order * h) + (side * offset * h.Derivative(Coefficient.X));
        List<Factored> terms = [new((2 * g.Order) - 1, -((curve * u) + (scale * difference.Of(u))) / (q * q))];
        Factored? drift = diffusion.Process.Drift.Expr.Is(0) ? new(1, 0) : factoring.Of(side * diffusion.Process.Drift.Expr);
        Expr push = (drift?.Regular ?? 0) / diffusion.Pace / h;
        Expr dimension = 1 - (g.Order / (1 - g.Order));
        if (drift is { Order: >= 1 })
        {
            terms.Add(new(drift.Order - 1, 2 * push / q));
        }
        else if (drift is { Order: 0 } && g.Order == 0.5)
        {
            terms.Add(new(0, 2 * ((curve * push) + (scale * difference.Of(push))) / (q * q)));
            dimension = 2 * scale * difference.At(push);
        }

        if (terms.Count < 2 || !(scale > 0) || terms.Exists(term => term.Order < 0 && !term.Regular.Is(0)))
        {
            return null;
        }

        Expr inverseSlope = difference.Of(1 / h);
        Expr Sum(Func<Factored, Expr> part) => terms.Aggregate((Expr)0, (sum, term) => sum + (factoring.Power(term.Order) * part(term)));
        Expr Slope(Factored term) => (term.Order * term.Regular) + (side * offset * term.Regular.Derivative(Coefficient.X))
            + (term.Regular.Derivative(Curve) * (inverseSlope - ((2 - g.Order) * Curve)));
        return new BesselForm(place, side, g.Order, 1 / h, inverseSlope)
        {
            Scale = scale,
            Absorbs = drift!.Order >= 1,
            Dimension = dimension,
            Excess = Sum(term => term.Regular),
            ExcessSlope = 0.5 * q * h * Sum(Slope),
            ExcessTrend = Sum(term => term.Regular.Derivative(Coefficient.T)) / diffusion.Pace,
        };
    }
}
