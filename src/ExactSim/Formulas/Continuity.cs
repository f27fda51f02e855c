using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>Tells a kink, as in if(x &gt; 0, x, 2*x), from a jump.</summary>
internal static class Continuity
{
    /// <summary>A gap below this share of the function's size nearby is rounding in the user's constants.</summary>
    private const double Tolerance = 1e-11;

    private const int MaxBoxes = 1000;

    /// <summary>
    /// Closes in on each switch in the range by bisection, and compares the two sides there.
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
                // No finer box exists. A steep slope gives a much larger change over a much larger box; a jump does not.
                Interval ends = enclose(box.Low).Hull(enclose(box.High));
                double reach = 4096 * box.Width, wider = ends.Hull(enclose(box.Low - reach)).Hull(enclose(box.High + reach)).Width;
                return ends.Width <= Math.Max(Tolerance * whole.Magnitude, wider / 64);
            }

            Interval left = new(box.Low, middle), right = new(middle, box.High);
            return Check(left, enclose(left), depth + 1) && Check(right, enclose(right), depth + 1);
        }
    }
}
