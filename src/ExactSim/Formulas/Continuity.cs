using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>Tells a kink, as in if(x &gt; 0, x, 2*x), from a jump.</summary>
internal static class Continuity
{
    /// <summary>A gap below this share of the function's size nearby is rounding in the user's constants.</summary>
    private const double Tolerance = 1e-11;

    private const int MaxBoxes = 1000;

    /// <summary>
    /// Closes in on each switch in the range by bisection. There the bounds cover both branches,
    /// so they shrink to nothing if and only if the branches meet.
    /// </summary>
    public static bool Holds(Func<Interval, Interval> enclose, Interval range)
    {
        Interval whole = enclose(range);
        int boxes = 0;
        return whole.IsBounded && Check(range, whole, 0);

        bool Check(Interval box, Interval bounds, int depth)
        {
            if (!bounds.IsBounded || ++boxes > MaxBoxes)
            {
                return false;
            }

            if (!bounds.Doubts.HasFlag(Doubts.Switch) || bounds.Width <= Tolerance * whole.Magnitude)
            {
                return true;
            }

            double middle = box.Middle;
            if (depth == 100 || middle <= box.Low || middle >= box.High)
            {
                // No finer box exists. The branches meet if the gap is what the slope nearby explains, which a gap
                // does not: that is as wide over this box as over one many times its size.
                double reach = 4096 * box.Width;
                return bounds.Width * 64 <= enclose(new Interval(box.Low - reach, box.High + reach)).Width;
            }

            Interval left = new(box.Low, middle), right = new(middle, box.High);
            return Check(left, enclose(left), depth + 1) && Check(right, enclose(right), depth + 1);
        }
    }
}
