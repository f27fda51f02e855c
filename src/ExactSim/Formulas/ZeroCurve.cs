using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>
/// The curve on which a function of two variables is zero, proved by the interval Newton method to be one smooth graph over a side of a box.
/// It holds every zero in the box, and may run a little outside it.
/// </summary>
internal sealed class ZeroCurve
{
    /// <summary>A smooth formula's remainder falls below rounding once the box is about a fifth of its scale.</summary>
    private const int Order = 16;

    private const int MaxNewtonSteps = 60;

    private readonly Expr[] velocities = [1, 1];
    private readonly Interval[] hull;
    private readonly double radius;

    // The curve gives the variable numbered `solved` as a function of the other.
    private ZeroCurve(Expr function, Expr[] gradient, int solved, Interval[] hull)
    {
        int free = 1 - solved;
        this.hull = hull;
        velocities[solved] = -gradient[free] / gradient[solved];
        radius = hull[free].Width / 2;

        Midpoint = With(hull, free, hull[free].Middle);
        Tape value = new(function), slope = new(gradient[solved]);
        for (int step = 0; step < MaxNewtonSteps; step++)
        {
            Interval before = Midpoint[solved];
            Midpoint[solved] = NewtonStep(value, slope, Midpoint, solved).Within(before.Low, before.High);
            if (!(Midpoint[solved].Width < before.Width))
            {
                break;
            }
        }
    }

    /// <summary>A box of rounding size around the curve's middle point.</summary>
    public Interval[] Midpoint { get; }

    /// <summary>Null if the function is not shown to be smooth and monotone across its zeros.</summary>
    public static ZeroCurve? Find(Expr function, Interval[] box)
    {
        Expr[] gradient = [function.Derivative(Expr.Variable(0)), function.Derivative(Expr.Variable(1))];
        double[] least = Array.ConvertAll(gradient, slope => IntervalMath.Abs(new Tape(slope).Enclose(box)).Low);
        int solved = least[0] * box[0].Width >= least[1] * box[1].Width ? 0 : 1;

        // Twice as far as the zero can be from the middle line, if the slope were the same outside the box.
        Tape value = new(function), slope = new(gradient[solved]);
        double middle = box[solved].Middle;
        double reach = Math.Max(box[solved].Width, 2 * value.Enclose(With(box, solved, middle)).Magnitude / least[solved]);
        Interval[] wide = With(box, solved, new Interval(middle - reach, middle + reach).Widen(4));
        if (!wide[solved].IsBounded || value.Enclose(wide).Doubts != Doubts.None)
        {
            return null;
        }

        Interval zeros = NewtonStep(value, slope, wide, solved);
        bool isTrapped = zeros is { IsBounded: true, Doubts: Doubts.None } && zeros.Low > wide[solved].Low && zeros.High < wide[solved].High;
        return isTrapped ? new ZeroCurve(function, gradient, solved, With(box, solved, zeros)) : null;
    }

    /// <summary>A bound on a formula's size all along the curve, by Taylor's theorem; infinite if it is not shown to be smooth there.</summary>
    public double Bound(Expr formula)
    {
        if (formula.IsConstant)
        {
            return Math.Abs(formula.Value);
        }

        var taylor = new TaylorTape(formula, velocities);
        return taylor.Expand(Order, radius, hull) is [.., var remainder] && taylor.Expand(Order - 1, radius, Midpoint) is { } terms
            ? terms.Sum(term => term.Magnitude) + remainder.Magnitude
            : double.PositiveInfinity;
    }

    /// <summary>The box with one side replaced.</summary>
    public static Interval[] With(Interval[] box, int axis, Interval side) => axis == 0 ? [side, box[1]] : [box[0], side];

    private static Interval NewtonStep(Tape value, Tape slope, Interval[] box, int axis) =>
        box[axis].Middle - (value.Enclose(With(box, axis, box[axis].Middle)) / slope.Enclose(box));
}
