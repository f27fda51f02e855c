using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>How to step from one anchor within a cell.</summary>
/// <param name="Gradient">The bounds on alpha's derivatives.</param>
/// <param name="Radius">The distance from a step's start to its walls.</param>
/// <param name="MaxTime">The longest step.</param>
/// <param name="ClosingUp">The fastest that the upper wall and the upper level can approach each other, by their own speeds.</param>
/// <param name="ClosingDown">Likewise below.</param>
internal sealed record StepPlan(Gradient Gradient, double Radius, double MaxTime, double ClosingUp, double ClosingDown);

/// <summary>
/// A region of (t, z) around a tile, with certified bounds. It holds no table and no walls: each step sets its walls around its own
/// start. So one cell can serve a long stretch of time, and the cache does not grow with the horizon.
/// </summary>
/// <param name="Times">The model's times over which the bounds hold.</param>
/// <param name="End">The clock's reading at which steps must stop.</param>
/// <param name="States">The range of x over which the bounds hold.</param>
/// <param name="AnchorRange">A step that starts nearer than this to a level is anchored on it. It is in y, as radii are.</param>
/// <param name="EventRate">Bounds on the rate of events, on the clock.</param>
/// <param name="Plans">By <see cref="Boundary"/>; null for a level that stays clear of the region.</param>
/// <param name="Cost">The cost model's estimate for a unit of time, at the worst anchor.</param>
/// <param name="IsTooWide">Whether a narrower tile would do better.</param>
internal sealed record SpaceTimeCell(
    Interval Times, double End, Interval States, double AnchorRange, Interval EventRate, StepPlan?[] Plans, double Cost, bool IsTooWide)
{
    /// <summary>In tile widths: how far the region reaches past the tile, how far a wall may start from the path, and how far it may then travel.</summary>
    public const double Reach = 3, WallReach = 2.4, Travel = Reach - WallReach;

    /// <summary>A level within this many radii becomes the wall.</summary>
    public const double Snap = 1.3;

    /// <summary>The most z that a unit of y can span: 1 unless the volatility is no product.</summary>
    public double Stretch { get; init; } = 1;

    /// <summary>The fastest that the y between two places can shrink, for each unit of it: 0 unless the volatility is no product.</summary>
    public double Shrinking { get; init; }

    public double LongestStep => Plans.Max(plan => plan?.MaxTime ?? 0);

    /// <summary>The time at which formulas are evaluated, which differs from t only within a rounding error of the cell's ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Hold(double t) => double.MinNative(double.MaxNative(t, Times.Low), Times.High);

    /// <summary>Undoes any rounding that has put x outside the region.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Inside(double x) => double.MinNative(double.MaxNative(x, States.Low), States.High);
}
