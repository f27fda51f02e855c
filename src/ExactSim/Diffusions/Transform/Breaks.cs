using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// Finds the breaks: the times at which a formula switches whatever x is, as a piecewise constant rate does.
/// Steps stop at a break, so a drift or a volatility may jump there. All times here are elapsed ones.
/// </summary>
internal sealed class Breaks
{
    /// <summary>The relative rounding error of a time that has been through a formula or the clock.</summary>
    public const double Rounding = 2e-14;

    /// <summary>A time below this share of the problem's scale counts as the start itself.</summary>
    private const double InstantShare = 1e-30;

    private const int MaxBoxes = 20_000;

    private readonly double start, instant;
    private readonly Tape? switches;

    /// <summary>The breaks of these formulas, for a problem with this start and scale of time.</summary>
    public Breaks(double start, double scale, params Expr[] formulas)
    {
        this.start = start;
        instant = InstantShare * scale;
        Expr[] steps = [.. Expr.InOrder(formulas).Where(e => SwitchingFunction.IsStep(e) && !e.DependsOn(Coefficient.X))];
        switches = steps.Length == 0 ? null : new Tape(steps.Aggregate((sum, step) => sum + step));
    }

    /// <summary>
    /// The times between two, less a rounding error at each end. Formulas are held at those ends
    /// for that moment, which keeps them clear of a break, and of a root's infinite slope at t = 0.
    /// </summary>
    public Interval Between(double from, double to) => new(from + Margin(from), Math.Max(from + Margin(from), to - Margin(to)));

    /// <summary>The rounding error of the model's time.</summary>
    public double Margin(double elapsed) => (Rounding * (Math.Abs(start) + elapsed)) + instant;

    /// <summary>The first break after one time, or the other if there is none before it.</summary>
    public double Next(double from, double to)
    {
        int boxes = 0;
        return switches is not null && Search(Between(from, to) + start) is { } found ? found - start : to;

        double? Search(Interval times)
        {
            if (!switches.Enclose(0, times, 0).Doubts.HasFlag(Doubts.Switch))
            {
                return null;
            }

            if (++boxes > MaxBoxes)
            {
                throw ExactSimException.OutOfReach($"A condition on t cannot be decided near t = {times.Low:G6}. Write it more simply, as in t < 1.");
            }

            double middle = times.Middle;
            return middle <= times.Low || middle >= times.High ? times.High : Search(new(times.Low, middle)) ?? Search(new(middle, times.High));
        }
    }
}
