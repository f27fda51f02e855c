using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>
/// Proves that a formula of one or two variables is continuous over a box: that it has a kink, as if(x &gt; t, x - t, 0) has, and no jump.
/// Bisection closes in on every switch, and the gap between the two sides is bounded along the whole of it. What cannot be proved counts as a jump.
/// </summary>
internal sealed class Continuity
{
    /// <summary>A gap below this share of the function's size nearby is rounding in the user's constants.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>
    /// So is one below this share of the change over <see cref="RoundingReach"/> times the finest box. A steep slope gives that; a jump does not.
    /// </summary>
    private const double SteepShare = 1.0 / 64;

    /// <summary>A gap above this share of the size needs no closer look.</summary>
    private const double PlainJump = 1e-6;

    /// <summary>Outward rounding blurs a switch over less than this share of its place.</summary>
    private const double SwitchBlur = 3e-14;

    private const double RoundingReach = 4096, RelativeUlp = 2.3e-16;

    /// <summary>Doubles crowd near zero, where the halving has to be cut off.</summary>
    private const int MaxHalvings = 100;

    private const int MaxBoxesOnLine = 1000, MaxBoxesInPlane = 4000;

    private readonly double[] finest;
    private readonly double tolerance;
    private int boxesLeft;

    private Continuity(Interval[] box, double size)
    {
        finest = Array.ConvertAll(box, side => Math.ScaleB(side.Width, -MaxHalvings));
        tolerance = Tolerance * size;
        boxesLeft = box[0].Width == 0 || box[1].Width == 0 ? MaxBoxesOnLine : MaxBoxesInPlane;
    }

    /// <summary>Whether the formula is proved defined, bounded and continuous for these ranges of its first two variables.</summary>
    public static bool Holds(Expr formula, Interval first, Interval second = default)
    {
        Interval[] box = [new(first.Low, first.High), new(second.Low, second.High)];
        var tape = new Tape(formula);
        Interval bounds = tape.Enclose(box);
        if (!bounds.IsBounded || !bounds.Doubts.HasFlag(Doubts.Switch))
        {
            return bounds.IsBounded;
        }

        return !ShowsJump(tape, box, bounds.Magnitude) && new Continuity(box, bounds.Magnitude).HoldsOver(formula, box, 1, 0);
    }

    // Closes in on the widest bounds that hold a switch, however small its region. That can only disprove continuity, and saves the search for a proof.
    private static bool ShowsJump(Tape tape, Interval[] box, double size)
    {
        double RoomForJump(Interval[] part) => tape.Enclose(part) is var bounds && bounds.Doubts.HasFlag(Doubts.Switch) ? bounds.Width : 0;
        Interval[] near = box;
        for (int turn = 0; turn < 2 * MaxHalvings; turn++)
        {
            int axis = turn % 2;
            if (near[axis].Width <= SwitchBlur * near[axis].Magnitude)
            {
                continue;
            }

            Interval[][] halves = Halves(near, axis);
            double inFirst = RoomForJump(halves[0]), inSecond = RoomForJump(halves[1]);
            if (!(Math.Max(inFirst, inSecond) > PlainJump * size))
            {
                return false;
            }

            near = halves[inFirst > inSecond ? 0 : 1];
        }

        // The switch may run along an edge of that box, so values are taken a little outside it.
        double[] Ends(int axis) => [Math.Max(near[axis].Low - near[axis].Width, box[axis].Low), Math.Min(near[axis].High + near[axis].Width, box[axis].High)];
        double[] corners = [.. Ends(0).SelectMany(first => Ends(1).Select(second => tape.Evaluate(first, second, 0)))];
        double change = corners.Max() - corners.Min();
        return change > PlainJump * size && change > RoundingGap(tape, near, [.. Enumerable.Range(0, 2).Where(axis => box[axis].Width > 0)]);
    }

    // Takes off terms and factors that have no step in them, and gives the most by which those factors multiply a gap.
    private static (Expr Core, double Gain) Peel(Expr formula, Interval[] box)
    {
        HashSet<ExprKey> stepped = [];
        foreach (Expr node in Expr.InOrder(formula))
        {
            if (SwitchingFunction.IsStep(node) || node.Op == Op.If || Array.Exists(node.Arguments, argument => stepped.Contains(argument.Key)))
            {
                stepped.Add(node.Key);
            }
        }

        double gain = 1;
        while (formula.Op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide && stepped.Contains(formula[0].Key) != stepped.Contains(formula[1].Key))
        {
            int core = stepped.Contains(formula[0].Key) ? 0 : 1;
            Expr other = formula[1 - core];
            Interval factor = new Tape(formula.Op switch { Op.Multiply => other, Op.Divide => 1 / other, _ => 1 }).Enclose(box);

            // A factor that vanishes may be what closes the gap, as in x*(x > 0).
            if (factor.Contains(0) || (formula.Op == Op.Divide && core == 1))
            {
                break;
            }

            gain *= factor.Magnitude;
            formula = formula[core];
        }

        return (formula, gain);
    }

    private static Interval[][] Halves(Interval[] box, int axis) =>
        [ZeroCurve.With(box, axis, new(box[axis].Low, box[axis].Middle)), ZeroCurve.With(box, axis, new(box[axis].Middle, box[axis].High))];

    // The gap that rounding of the variables may open at a point, or across a box that is too fine to halve.
    private static double RoundingGap(Tape tape, Interval[] box, params int[] axes)
    {
        Interval[] centre = Array.ConvertAll(box, side => (Interval)side.Middle);
        Interval seen = tape.Enclose(centre);
        foreach (int axis in axes)
        {
            double reach = RoundingReach * Math.Max(box[axis].Width, RelativeUlp * box[axis].Magnitude);
            seen = seen.Hull(tape.Enclose(ZeroCurve.With(centre, axis, box[axis].Low - reach)));
            seen = seen.Hull(tape.Enclose(ZeroCurve.With(centre, axis, box[axis].High + reach)));
        }

        return double.IsFinite(seen.Width) ? SteepShare * seen.Width : 0;
    }

    private bool CanHalve(Interval[] box, int axis) => box[axis].Width > finest[axis] && box[axis].Low < box[axis].Middle && box[axis].Middle < box[axis].High;

    // The answer where plain bounds give it, for a gap that counts so many times over.
    private bool? Settled(Interval bounds, double gain) =>
        !bounds.IsBounded || --boxesLeft < 0 ? false
        : !bounds.Doubts.HasFlag(Doubts.Switch) || gain * bounds.Width <= tolerance ? true
        : null;

    private bool HoldsOver(Expr formula, Interval[] box, double gain, int turn)
    {
        if (Settled(new Tape(formula).Enclose(box), gain) is { } answer)
        {
            return answer;
        }

        (Expr core, double factor) = Peel(SwitchingFunction.Restrict(formula, box), box);
        gain *= factor;
        List<Expr> steps = Expr.InOrder(core).FindAll(SwitchingFunction.IsStep);
        int[] axes = [.. Enumerable.Range(0, 2).Where(axis => box[axis].Width > 0 && steps.Exists(step => step.DependsOn(Expr.Variable(axis))))];
        var tape = new Tape(core);
        if (axes.Length < 2)
        {
            return HoldsAcross(core, tape, box, axes is [1] ? 1 : 0, gain);
        }

        if (HoldsOnCurve(core, steps[0], box, gain) is { } proved)
        {
            return proved;
        }

        // Two switches cross in this box, or it is too large for the proof along one.
        int next = CanHalve(box, turn) ? turn : 1 - turn;
        return CanHalve(box, next)
            ? Array.TrueForAll(Halves(box, next), half => HoldsOver(core, half, gain, 1 - next))
            : tape.Enclose(box).Width <= RoundingGap(tape, box, axes);
    }

    // Every switch is in one variable, so its two sides are formulas in the other.
    private bool HoldsAcross(Expr formula, Tape tape, Interval[] box, int axis, double gain)
    {
        if (Settled(tape.Enclose(box), gain) is { } answer)
        {
            return answer;
        }

        if (CanHalve(box, axis))
        {
            return Array.TrueForAll(Halves(box, axis), half => HoldsAcross(formula, tape, half, axis, gain));
        }

        double allowed = Math.Max(tolerance / gain, RoundingGap(tape, box, axis));
        Expr variable = Expr.Variable(axis);
        if (box[1 - axis].Width == 0 || !formula.DependsOn(Expr.Variable(1 - axis)))
        {
            return tape.Enclose(ZeroCurve.With(box, axis, box[axis].Low)).Hull(tape.Enclose(ZeroCurve.With(box, axis, box[axis].High))).Width <= allowed;
        }

        Expr below = formula.Substitute(variable, box[axis].Low), above = formula.Substitute(variable, box[axis].High);
        return above.Is(below) || IsSmallAlong(above - below, ZeroCurve.With(box, axis, new Interval(-1, 1)), 1 - axis, allowed);
    }

    // For a gap that depends on one variable. The line along it is the curve on which the other variable is zero.
    private bool IsSmallAlong(Expr gap, Interval[] box, int axis, double allowed)
    {
        Interval bounds = new Tape(gap).Enclose(box);
        if (!bounds.IsBounded || IntervalMath.Abs(bounds).Low > allowed || --boxesLeft < 0)
        {
            return false;
        }

        return bounds.Magnitude <= allowed
            || ZeroCurve.Find(Expr.Variable(1 - axis), box)?.Bound(gap) <= allowed
            || (CanHalve(box, axis) && Array.TrueForAll(Halves(box, axis), half => IsSmallAlong(gap, half, axis, allowed)));
    }

    // The answer if the step's curve is the only switch in the box, and Taylor's theorem decides along it.
    private bool? HoldsOnCurve(Expr formula, Expr step, Interval[] box, double gain)
    {
        if (SwitchingFunction.Of(step, box) is not { } function || ZeroCurve.Find(function.Value, box) is not { } curve)
        {
            return null;
        }

        Expr above = function.OnSide(1, formula, box), below = function.OnSide(-1, formula, box);
        if (!IsOnePiece(function.HeldTo(1, above)) || !IsOnePiece(function.HeldTo(-1, below)))
        {
            return null;
        }

        Expr gap = function.HeldTo(0, above) - function.HeldTo(0, below);
        double allowed = Math.Max(tolerance / gain, RoundingGap(new Tape(formula), curve.Midpoint, 0, 1));
        if (curve.Bound(gap) <= allowed)
        {
            return true;
        }

        bool isInBox = box[0].Contains(curve.Midpoint[0].Middle) && box[1].Contains(curve.Midpoint[1].Middle);
        return isInBox && IntervalMath.Abs(new Tape(gap).Enclose(curve.Midpoint)).Low > allowed ? false : null;

        bool IsOnePiece(Expr side) => new Tape(side).Enclose(box) is { IsBounded: true, Doubts: Doubts.None };
    }
}
