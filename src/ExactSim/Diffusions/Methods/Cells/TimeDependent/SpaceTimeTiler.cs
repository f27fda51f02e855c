using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Decides whether a tile of time and z gets a cell, or is cut in one or the other. It is cut in time only where that pays, so a periodic
/// model needs no more cells for a longer horizon. Every cell is certified, so these choices affect speed alone.
/// </summary>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="surface">Its volatility, if that is no product.</param>
/// <param name="end">The clock's last reading.</param>
internal sealed class SpaceTimeTiler(TimeChangedDiffusion diffusion, VolatilitySurface? surface, double end) : ITiler<SpaceTimeCell>
{
    /// <summary>
    /// A tile is halved in time if its cell costs this many times what cells for single moments in it would.
    /// A path of more than a few steps bears more, since it would need very many cells.
    /// </summary>
    private const double ShortOverhead = 2, LongOverhead = 6, FewSteps = 200;

    /// <summary>The most that one step may cost in a cell that is too wide, in Gaussian moves.</summary>
    private const double MaxWork = 1000;

    /// <summary>A moment's cell is first tried for this many times its width squared, and is content to last a few of its steps.</summary>
    private const double FirstWindow = 20, MostStepsInMoment = 3, StepsInMoment = 2.5;

    /// <summary>The factors by which that window shrinks: after a failure, and at most after a success.</summary>
    private const double ShrinkOnFailure = 8, FastestShrink = 64;

    /// <summary>The shares of a tile's time at which its later moments are tried. They are no round fractions, which a period might match.</summary>
    private static readonly double[] LaterMoments = [0.382, 0.786];

    public Tile<SpaceTimeCell> Build(double from, double to, double low, double width)
    {
        double cut = NextBreak(from, to);
        if (cut < to)
        {
            return new(from, to, low, width) { CutTime = cut, IsCutAtBreak = true };
        }

        (SpaceTimeCell? cell, bool isCutInTime) = Choose(new SpaceTimeCellPlanner(diffusion, surface, low, width), from, to, width);

        // A break within rounding of the tile's end is that end. A path that stopped on the break would still be in the tile, with no time to move.
        cell = cell?.End < to ? cell with { End = to } : cell;
        return new(from, to, low, width) { Cell = cell, CutTime = isCutInTime ? from + ((to - from) / 2) : null };
    }

    public bool IsTooFineToCut(Tile<SpaceTimeCell> tile, double y) => tile.IsTooFine(diffusion, y);

    public ExactSimException Refusal(double time, double y) => TimeDiagnosis.At(diffusion, time, y);

    // Without a cell, the tile is cut in space unless it is in time.
    private (SpaceTimeCell? Cell, bool IsCutInTime) Choose(SpaceTimeCellPlanner planner, double from, double to, double width)
    {
        if (Moment(planner, from, width) is not { } first)
        {
            // A tile that is beyond a level at its first moment may be quite sound when a path gets there.
            return (null, planner.IsOutside(from));
        }

        double length = to - from;
        bool isCovered = first.End >= Math.Min(to + length, NextBreak(from, Math.Min(to + length, end)));
        if (isCovered && !first.IsTooWide)
        {
            return (first, false);
        }

        SpaceTimeCell[] moments = [first, .. LaterMoments.Select(share => Moment(planner, from + (share * length), width)).OfType<SpaceTimeCell>()];
        if (Array.TrueForAll(moments, moment => moment.IsTooWide) || (isCovered && !(first.Cost * first.LongestStep < MaxWork)))
        {
            return (null, false);
        }

        if (isCovered)
        {
            // The first moment may be far dearer than the rest, as the start is for sqrt(t). Its cell then serves only until a step has left it behind.
            return length > 2 * first.LongestStep ? (null, true) : (first, false);
        }

        SpaceTimeCell usual = moments.OrderBy(moment => moment.Cost).ElementAt((moments.Length - 1) / 2);
        double bearable = usual.Cost * (diffusion.Duration < FewSteps * usual.LongestStep ? ShortOverhead : LongOverhead);
        SpaceTimeCell? whole = planner.TryPlan(from, Math.Max(to, NextBreak(from, Math.Min(to + first.LongestStep, end))));
        if (whole is not null && !whole.IsTooWide && !(whole.Cost > bearable))
        {
            return (whole, false);
        }

        // A cell for the whole tile may be too wide merely because its bounds are over all of its times.
        return (null, !(whole is { IsTooWide: true } && whole.Cost <= bearable));
    }

    // The cheapest cell that begins at this reading and lasts only a few steps.
    private SpaceTimeCell? Moment(SpaceTimeCellPlanner planner, double from, double width)
    {
        if (planner.TryPlan(from, from) is null)
        {
            return null;
        }

        SpaceTimeCell? best = null;
        double rounding = diffusion.Clock.Margin(from);
        double window = Math.Min(Math.Max(FirstWindow * width * width, rounding), end - from);
        do
        {
            SpaceTimeCell? cell = planner.TryPlan(from, NextBreak(from, from + window));
            if (best is not null && !(cell?.Cost < best.Cost) && best.Cost < StepCost.Unusable)
            {
                break;
            }

            if (cell is null)
            {
                window /= ShrinkOnFailure;
                continue;
            }

            best = cell;
            double lasts = cell.End - from;
            window = lasts > MostStepsInMoment * cell.LongestStep ? Math.Max(StepsInMoment * cell.LongestStep, lasts / FastestShrink) : 0;
        }
        while (window > rounding / ShrinkOnFailure);
        return best;
    }

    private double NextBreak(double from, double to) => diffusion.Clock.NextBreak(from, to);
}
