namespace ExactSim.Numerics;

/// <summary>
/// Finds where a rising function reaches 0, to the last bit. It works on the ranks of the doubles, so a bracket may span any magnitudes and be infinite.
/// Steps are by false position, with the Illinois rule; a bisection follows any three that have not halved the bracket, which bounds the cost.
/// </summary>
internal static class RisingRoot
{
    private const int StepsToHalve = 3;

    /// <summary>The least x from low to high at which the function is at least 0, or else high. Its values may be infinite.</summary>
    public static double Of(Func<double, double> function, double low, double high)
    {
        // The ends are not evaluated: the search starts from just below the range.
        (long below, long above) = (Rank(low) - 1, Rank(high));
        (double under, double over) = (double.NegativeInfinity, double.PositiveInfinity);
        ulong goal = (ulong)(above - below) / 2;
        for (int slowSteps = 0, lastSide = 0; (ulong)(above - below) is > 1 and var width; slowSteps++)
        {
            (goal, slowSteps) = width <= goal ? (width / 2, 0) : (goal, slowSteps);
            double share = under / (under - over);
            bool bisects = slowSteps >= StepsToHalve || !double.IsFinite(over - under);
            long next = below + (long)(bisects ? width / 2 : Math.Clamp((ulong)(share * width), 1, width - 1));
            double value = function(Value(next));
            if (value >= 0)
            {
                (above, over, under, lastSide) = (next, value, lastSide > 0 ? under / 2 : under, 1);
            }
            else
            {
                (below, under, over, lastSide) = (next, value, lastSide < 0 ? over / 2 : over, -1);
            }
        }

        return Value(above);
    }

    private static long Rank(double x) => x < 0 ? -BitConverter.DoubleToInt64Bits(-x) : BitConverter.DoubleToInt64Bits(x + 0.0);

    private static double Value(long rank) => rank < 0 ? -BitConverter.Int64BitsToDouble(-rank) : BitConverter.Int64BitsToDouble(rank);
}
