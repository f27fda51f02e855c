using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds at a value or a range of y, over a stretch of time.</summary>
/// <param name="Z">The place.</param>
/// <param name="Flow">V of equation (28) in docs/cell-method.md, which is zero unless the volatility is no product.</param>
/// <param name="Acceleration">Its rate of change at a fixed x.</param>
/// <param name="Stretch">A guess at dz/dy.</param>
internal readonly record struct Section(Interval Z, Interval Flow = default, Interval Acceleration = default, double Stretch = 1)
{
    /// <summary>The bounds after a change in y, over which these are the slopes of all three.</summary>
    public Section Moved(Interval length, ReadOnlySpan<Interval> slopes) =>
        new(Z + (length * slopes[0]), Flow + (length * slopes[1]), Acceleration + (length * slopes[2]), slopes[0].High);
}
