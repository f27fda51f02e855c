using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Chooses the radius of a special point's cell, its longest step and, if anything depends on time, how long it lasts. That affects speed alone.
/// </summary>
/// <param name="point">The point.</param>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="end">The clock's last reading.</param>
internal sealed class PointTiler(ISpecialPoint point, TimeChangedDiffusion diffusion, double end) : ITiler<PointCell>
{
    /// <summary>The costs of planning a step, and of handing a path back and taking it over again, in units of one move of the proposal.</summary>
    private const double TurnCost = 1.3, HandOverCost = 6;

    /// <summary>The factors by which the radius shrinks: once a cell is found; before that, at first; and then.</summary>
    private const double Shrink = 0.8, FirstShrink = 0.92, FastShrink = 0.4;

    /// <summary>Each step that is tried is this share of the last, before it is made to divide the cell's time evenly.</summary>
    private const double TimeShrink = 0.6;

    private const int GentleTries = 2, MaxRadii = 100, MaxWindows = 40, TimesTried = 12;

    /// <summary>A cell that rejects more than this, as a logarithm, is far too wide.</summary>
    private const double Hopeless = 8;

    /// <summary>A smaller cell must cost less than this share of a larger one. A tile is cut in time if it costs the second times its first moment.</summary>
    private const double NearTie = 0.97, TimeOverhead = 1.6;

    /// <summary>Each window of time is this share of the last.</summary>
    private const double WindowShrink = 0.4;

    /// <summary>Steps start at these shares of the zone from the point, as a rule.</summary>
    private static readonly double[] UsualStarts = [0.1, 0.35, 0.7];

    /// <summary>The cell for a process in which nothing depends on time.</summary>
    public PointCell Timeless() => Widest(diffusion.Process.InitialTime, diffusion.Duration) with { End = double.PositiveInfinity };

    public Tile<PointCell> Build(double from, double to, double low, double width)
    {
        double cut = point.NextBreak(from, to);
        if (cut < to)
        {
            return new(from, to, low, width) { CutTime = cut, IsCutAtBreak = true };
        }

        PointCell whole = point.IsOutOfBounds(diffusion.Clock.Between(from, to)) ? PointCell.None : Best(from, to);
        PointCell Moment() => point.IsOutOfBounds(diffusion.Clock.Between(from, from)) ? PointCell.None : Best(from, from);
        bool IsNearlyAsGoodAs(PointCell moment) => whole.Cost < TimeOverhead * moment.Cost || to - from < moment.MaxTime;
        bool isEnough = whole.Zone > 0
            ? to - from < Math.Min(whole.MaxTime, whole.StayTime) || IsNearlyAsGoodAs(Moment())
            : point.IsOutOfBounds(diffusion.Clock.Between(from, to)) || (!diffusion.Levels.IsMoving && Moment().Zone == 0 && Best(to, to).Zone == 0);
        return isEnough || to - from < 4 * diffusion.Clock.Margin(to)
            ? new(from, to, low, width) { Cell = whole with { Lifetime = new Interval(from, to) } }
            : new(from, to, low, width) { CutTime = from + ((to - from) / 2) };
    }

    public bool IsTooFineToCut(Tile<PointCell> tile, double y) => false;

    public ExactSimException Refusal(double time, double y) => throw new InvalidOperationException("A tile that is too fine gets the empty cell.");

    // The cell lasts past its tile by a window, so that a step from the tile's end can be as long as any.
    private PointCell Best(double from, double to)
    {
        PointCell best = PointCell.None;
        double window = Math.Min(end - from, from + diffusion.TimeScale);
        for (int tries = 0; tries < MaxWindows; tries++)
        {
            double last = Math.Max(to, point.NextBreak(from, Math.Min(to + window, end)));
            PointCell cell = Widest(diffusion.Clock.Between(from, last), last - from) with { End = last };
            if (best.Zone > 0 ? !(cell.Cost < NearTie * best.Cost) : cell.Zone == 0 && last - to <= Math.Max(to - from, diffusion.Clock.Margin(to)))
            {
                break;
            }

            best = cell;
            window = Math.Min(window, last - to) * (cell.Zone > 0 ? WindowShrink : WindowShrink * WindowShrink * WindowShrink);
        }

        return best;
    }

    private PointCell Widest(Interval times, double longest)
    {
        PointCell best = PointCell.None;
        double radius = point.Room(times);
        for (int tries = 0, worse = 0; tries < MaxRadii && worse < 2 && !point.IsTooFine(radius); tries++)
        {
            PointCell cell = point.Cells(radius, times).Select(option => Timed(option, longest)).MinBy(option => option.Cost) ?? PointCell.None;
            bool isBetter = cell.Cost < NearTie * best.Cost;
            best = isBetter ? cell with { Times = times } : best;
            worse = isBetter || best.Zone == 0 ? 0 : worse + 1;
            radius *= best.Zone > 0 ? Shrink : tries < GentleTries ? FirstShrink : FastShrink;
        }

        return best;
    }

    private static PointCell Timed(PointCell cell, double longest)
    {
        WeightTable weights = cell.Weights;
        double AttemptsFrom(double y) => (Math.Exp(weights.RiseFrom(y)) + Math.Exp(weights.RiseFrom(weights.Span.Contains(-y) ? -y : y))) / 2;
        double outward = weights.Span.High > 0 ? cell.Zone : -cell.Zone;
        double rise = Math.Log(UsualStarts.Average(share => AttemptsFrom(share * outward)));
        double gain = Math.Max(0, -weights.PsiLow);
        double idleCandidates = cell.EventRate.Width * TurnCost;
        PointCell best = PointCell.None;
        double time = Math.Min(longest, gain > 0 ? Math.Min(Hopeless / gain, 4 * cell.StayTime) : double.PositiveInfinity);
        for (int i = 0; i < TimesTried && rise < Hopeless && time > 0; i++, time *= gain > 0 ? TimeShrink : 0)
        {
            double even = double.IsFinite(longest) ? longest / Math.Round(longest / time) * (1 + PathFaults.Rounding) : time;
            double allowed = Math.Min(even, 1 / cell.EventRate.High);
            double lasts = StepCost.Sooner(allowed, cell.StayTime);
            double attempts = Math.Exp(rise + (gain > 0 ? gain * allowed : 0));
            double moves = cell.MoveCost + (cell.StopCost * (weights.PsiRange + (1 / lasts)));
            double cost = (moves * attempts) + (TurnCost / lasts) + (HandOverCost / cell.StayTime) + idleCandidates;
            best = cost < best.Cost ? cell with { MaxTime = even, Cost = cost } : best;
        }

        return best;
    }
}

/// <summary>What a <see cref="PointTiler"/> needs of a special point.</summary>
internal interface ISpecialPoint
{
    /// <summary>The first break after one reading, or the other if there is none before it.</summary>
    double NextBreak(double from, double to);

    /// <summary>Whether a level is past the point at all of these times.</summary>
    bool IsOutOfBounds(Interval times);

    /// <summary>The widest radius worth trying that stays clear of the levels and of the next points; 0 if there is none.</summary>
    double Room(Interval times);

    /// <summary>Whether doubles can hardly tell this radius from the point.</summary>
    bool IsTooFine(double radius);

    /// <summary>The certified cells of this radius, one for each proposal worth trying.</summary>
    IEnumerable<PointCell> Cells(double radius, Interval times);
}
