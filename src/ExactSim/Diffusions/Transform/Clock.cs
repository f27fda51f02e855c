using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The clock on which a volatility s(t) is 1: its reading is the integral of s² since the start, equation (2) of docs/cell-method.md.
/// Cells and steps are measured on it. Where s is constant, a reading is just the elapsed time.
/// </summary>
internal sealed class Clock(double start, Expr s, Breaks breaks)
{
    private readonly LampertiMap? map =
        s.IsConstant ? null : PiecewiseLampertiMap.InTime(1 / Expr.Pow(s.Substitute(Coefficient.T, start + Coefficient.X), 2), breaks);

    /// <summary>NaN if s vanishes or is undefined before this elapsed time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ReadingAt(double elapsed) => map is null || double.IsInfinity(elapsed) ? elapsed : map.ToY(elapsed);

    /// <summary>NaN if the clock never gets to this reading.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ElapsedAt(double reading) => map is null ? reading : map.ToX(reading);

    /// <summary>The same, rounded up so that a path which is handed on at a break is not read as short of it.</summary>
    public double ElapsedBy(double reading)
    {
        double elapsed = ElapsedAt(reading);
        for (double nudge = Math.BitIncrement(elapsed) - elapsed; map is not null && ReadingAt(elapsed) < reading; nudge *= 2)
        {
            elapsed += nudge;
        }

        return elapsed;
    }

    /// <summary>The model's time at a reading.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TimeAt(double reading) => start + ElapsedAt(reading);

    /// <summary>The model's times between two readings, less a rounding error at each end; see <see cref="Breaks.Between"/>.</summary>
    public Interval Between(double from, double to)
    {
        (double first, double last) = Inside(from, to);
        return last >= first ? breaks.Between(first, last) + start : Interval.Nowhere;
    }

    /// <summary>The rounding error of a reading.</summary>
    public double Margin(double reading) => breaks.Margin(reading);

    /// <summary>The first break after one reading, or the other if there is none before it.</summary>
    /// <remarks>
    /// The search runs a little past the end. Where s leaps up, a rounding error of time after a break is a long stretch of the clock before it.
    /// </remarks>
    public double NextBreak(double from, double to)
    {
        (double first, double last) = Inside(from, to);
        last += map is null ? 0 : 2 * Margin(last);
        double found = last > first ? breaks.Next(first, last) : last;
        return found < last && ReadingAt(found) is var reading && reading < to ? reading : to;
    }

    // The margin covers the trip from a break's time to its reading and back.
    private (double First, double Last) Inside(double from, double to)
    {
        double rounding = map is null ? 0 : Breaks.Rounding;
        double first = from * (1 + rounding);
        double last = to * (1 - rounding);
        double elapsed = ElapsedAt(first);
        return (elapsed, last > first ? Math.Max(elapsed, ElapsedAt(last)) : elapsed);
    }
}
