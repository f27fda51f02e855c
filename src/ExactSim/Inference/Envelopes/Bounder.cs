using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Envelopes;

/// <summary>A piece of a range, and a certified upper bound on a logarithm over it.</summary>
internal readonly record struct BoxBound(Interval Box, double Bound)
{
    public bool IsUnbounded => Bound > Enclosure.Endless;
}

/// <summary>Bounds a formula in one variable from above on one box at a time, by the cheapest of three means that is good enough.</summary>
internal sealed class Bounder(Expr formula, Landmarks marks)
{
    /// <summary>The budget, in steps of interval arithmetic, and the price in such steps of one step on series.</summary>
    private const long MaxWork = 2_000_000, SeriesPrice = 200;

    private readonly Enclosure value = new(formula), slope = new(LinearForm.Collect(formula.Derivative(Expr.Variable(0))));
    private readonly int size = Expr.InOrder(formula).Count;
    private long work;

    /// <summary>A value that the formula certainly reaches: the largest so far.</summary>
    public double Seen { get; private set; } = double.NegativeInfinity;

    /// <summary>The share of the budget that has been used.</summary>
    public double Effort => (double)work / Math.Max(MaxWork, 5000L * size);

    public bool IsSpent => Effort > 1;

    /// <summary>Bounds the formula on a box.</summary>
    /// <param name="box">The box, which may be infinite.</param>
    /// <param name="known">A bound that holds already.</param>
    public BoxBound Over(Interval box, double known = double.PositiveInfinity)
    {
        double point = marks.Cut(box);
        Interval there = value.Over(point), whole = value.Over(box);
        double bound = Math.Min(known, whole.High);
        Seen = there.Doubts.HasFlag(Doubts.Undefined) ? Seen : Math.Max(Seen, there.Low);
        work += 4 * size;
        if (whole.Doubts == Doubts.None && box.IsBounded && there.IsBounded)
        {
            // By the mean value theorem, which is far tighter on a small box where large terms nearly cancel.
            bound = Math.Min(bound, (there + (slope.Over(box) * (box - point))).High);
        }

        if (!box.IsBounded || whole.High > Enclosure.Endless)
        {
            foreach (AsymptoticSeries x in Approaches(box))
            {
                bound = Math.Min(bound, Asymptote.Bound(formula, x).High);
                work += SeriesPrice * size;
            }
        }

        return new BoxBound(box, bound);
    }

    /// <summary>Both halves of a piece; none if it is too small, or too far out, to cut.</summary>
    public BoxBound[] Split(BoxBound piece) => marks.Halves(piece.Box) is [var lower, var upper] ? [Over(lower, piece.Bound), Over(upper, piece.Bound)] : [];

    // The box as t runs from 1 to infinity: out along a tail, or in toward either end.
    private AsymptoticSeries[] Approaches(Interval box)
    {
        if (box.IsBounded)
        {
            Interval width = (Interval)box.High - box.Low;
            return [(Interval)box.Low + AsymptoticSeries.Of(width, -1), (Interval)box.High + AsymptoticSeries.Of(-width, -1)];
        }

        Interval centre = marks.Centre, end = double.IsFinite(box.Low) ? box.Low : box.High;
        return [centre + AsymptoticSeries.Of(end - centre, 1)];
    }
}
