using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>The range of a function over a region.</summary>
/// <param name="Bounds">Certified to hold every value; infinite where no bound was found.</param>
/// <param name="Seen">The range of the values that were actually met.</param>
internal readonly record struct Extent(Interval Bounds, Interval Seen);

/// <summary>Bounds an expression in its first two variables over a box, which may be infinite, by branch and bound.</summary>
internal static class RangeFinder
{
    private const int MaxBoxes = 4000;

    private const double Tolerance = 0.002;

    public static Extent Over(Expr expression, Interval first, Interval second)
    {
        Interval[] box = [Reduce(expression, 0, first), Reduce(expression, 1, second)];
        (double lowBound, double lowSeen) = Least(expression, box);
        (double highBound, double highSeen) = Least(-expression, box);
        return new Extent(new Interval(lowBound, -highBound), new Interval(lowSeen, -highSeen));
    }

    private static Interval Reduce(Expr expression, int variable, Interval range) =>
        !expression.DependsOn(Expr.Variable(variable)) ? Inside(range)
        : Periodicity.Of(Expr.Variable(variable), expression) is { } period && range.Width > period ? new Interval(0, 1.000001 * period)
        : range;

    // A point to cut at: the middle, or ever farther out toward an infinite end, or ever nearer to an end at zero.
    private static double Inside(Interval range) =>
        double.IsInfinity(range.Low) && double.IsInfinity(range.High) ? 0
        : double.IsInfinity(range.High) ? Math.Min(range.Low + (3 * Math.Max(1, Math.Abs(range.Low))), 1e300)
        : double.IsInfinity(range.Low) ? -Inside(-range)
        : range.Middle;

    private static (double Bound, double Seen) Least(Expr expression, Interval[] whole)
    {
        var tape = new Tape(expression);
        PriorityQueue<(Interval[] Box, int Depth), double> open = new();
        double seen = double.PositiveInfinity, size = 0;
        Add(whole, 0);
        for (int boxes = 0; open.TryDequeue(out (Interval[] Box, int Depth) next, out double bound); boxes++)
        {
            // A bound on the wrong side of zero is not good enough, since callers ask about signs.
            if (boxes == MaxBoxes || (seen - bound <= Tolerance * size && (bound >= 0 || seen < 0)) || seen < -1e100)
            {
                return (bound, seen);
            }

            int axis = next.Box[0].Width == 0 ? 1 : next.Box[1].Width == 0 ? 0 : next.Depth % 2;
            double cut = Inside(next.Box[axis]);
            foreach (Interval half in (Interval[])[new(next.Box[axis].Low, cut), new(cut, next.Box[axis].High)])
            {
                Add(axis == 0 ? [half, next.Box[1]] : [next.Box[0], half], next.Depth + 1);
            }
        }

        throw new InvalidOperationException("Each box that is taken leaves two.");

        void Add(Interval[] box, int depth)
        {
            Interval bounds = tape.Enclose(box[0], box[1], 0);
            if (tape.Evaluate(Inside(box[0]), Inside(box[1]), 0) is var value && double.IsFinite(value))
            {
                size = Math.Max(size, Math.Min(Math.Abs(value), 10 * Math.Abs(seen)));
                seen = Math.Min(seen, value);
            }

            open.Enqueue((box, depth), bounds.Doubts.HasFlag(Doubts.Undefined) || double.IsNaN(bounds.Low) ? double.NegativeInfinity : bounds.Low);
        }
    }
}
