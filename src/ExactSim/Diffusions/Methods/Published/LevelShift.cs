using ExactSim.Diffusions.Analysis;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>
/// The shift in Herrmann and Massin's conclusion: seen from a moving curve, a process has its drift less the curve's velocity, and the curve is a fixed
/// level. The curve is the level itself where their assumptions then hold. They seldom do for a level that bends, whose acceleration times the
/// distance from it is a term of gamma. So the curve may also be a line that starts on the level and keeps inside it; see docs/diffusion-methods.md.
/// </summary>
/// <param name="Level">The level.</param>
/// <param name="Velocity">The curve's velocity where the volatility is 1, as a formula in t.</param>
/// <param name="IsLevel">Whether the curve is the level itself.</param>
/// <param name="Reach">A range of x that holds the level whenever the curve starts from it or follows it.</param>
internal sealed record LevelShift(Coefficient Level, Expr Velocity, bool IsLevel, Interval Reach)
{
    /// <summary>A bound on a speed for all time may be this many times the greatest that was seen.</summary>
    private const double MostLooseness = 2;

    /// <summary>A line may always be steeper. One that is not level has at least this slope, so that no product with it underflows.</summary>
    private const double LeastSlope = 1e-9;

    /// <summary>The elapsed time up to which the curve keeps inside the level.</summary>
    public double Until { get; private init; } = double.PositiveInfinity;

    /// <summary>The shift by the level itself; null unless that has a value at all later times, where proposals may go whatever the horizon.</summary>
    public static LevelShift? Following(StoppedProcess stopped, Coefficient level)
    {
        Interval times = new(stopped.Process.InitialTime, double.PositiveInfinity);
        return stopped.Levels.MayLeap || !IsDefined(level, times) ? null : new(level, VelocityOf(stopped, level), IsLevel: true, RangeOf(level, times));
    }

    /// <summary>The shift by a line that comes toward paths as fast as the level ever does up to the horizon; null if the checks fail.</summary>
    public static LevelShift? Inside(StoppedProcess stopped, Coefficient level, Checklist checks)
    {
        Interval times = stopped.Times;
        bool isContinuous = IsDefined(level, times) && (!stopped.Levels.MayLeap || (times.IsBounded && Continuity.Holds(level.Expr, 0, times)));
        if (!checks.Add("the level is continuous", isContinuous ? Answer.Yes : Answer.Unknown, $"{level} may leap, or lack a value, by t = {times.High:G6}"))
        {
            return null;
        }

        // The start itself is left out, so that a level may set off as sqrt(t) does.
        int away = stopped.Levels.MovingUpper is null ? -1 : 1;
        Extent speeds = RangeFinder.Over(away * VelocityOf(stopped, level), 0, new(Math.BitIncrement(times.Low), times.High));
        double least = speeds.Bounds.Low;

        // Over all time a bound may be far too loose to use, where those of finite windows are not.
        bool isBounded = least > -Checklist.Unbounded && (times.IsBounded || least >= MostLooseness * Math.Min(speeds.Seen.Low, 0));
        const string Bounded = "the speed at which the level comes toward the path has a bound, where the volatility is 1";
        string cause = RangeFinder.Over(VolatilityAt(stopped, level), 0, times).Seen.Low < 0 ? ", which passes a zero of the volatility" : "";
        return checks.Add(Bounded, isBounded ? Answer.Yes : Answer.Unknown, $"none was found by t = {times.High:G6} for {level}{cause}")
            ? new(level, least < 0 ? away * Math.Min(least, -LeastSlope) : 0, IsLevel: false, RangeOf(level, times)) { Until = stopped.Duration }
            : null;
    }

    public override string ToString() =>
        IsLevel ? "the shift by the level" : FormattableString.Invariant($"the shift by lines of slope {Velocity.Value + 0:G4} that keep inside the level");

    private static Expr VelocityOf(StoppedProcess stopped, Coefficient level) =>
        Expansion.Of(level.Expr.Derivative(Coefficient.T) / VolatilityAt(stopped, level));

    private static Expr VolatilityAt(StoppedProcess stopped, Coefficient level) => stopped.Process.PositiveVolatility.Substitute(Coefficient.X, level.Expr);

    private static Interval RangeOf(Coefficient level, Interval times) => RangeFinder.Over(level.Expr, 0, times).Bounds;

    // The arctangent of a formula is bounded exactly where the formula is shown to have a value.
    private static bool IsDefined(Coefficient level, Interval times) => RangeFinder.Over(Function.Atan.Of(level.Expr), 0, times).Bounds.IsBounded;
}
