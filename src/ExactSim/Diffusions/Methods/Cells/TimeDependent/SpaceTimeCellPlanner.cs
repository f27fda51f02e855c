using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Certifies the region around a tile of z over a given stretch of time, and plans the steps in it.</summary>
internal sealed class SpaceTimeCellPlanner(TimeChangedDiffusion diffusion, VolatilitySurface? surface, double tileLow, double tileWidth)
{
    /// <summary>The costs of planning a step and of a thinning point, in units of one Gaussian move.</summary>
    private const double TurnCost = 9, PointCost = 2.5;

    /// <summary>The same for a surface, whose every value takes several patches. A point's includes the tests at a step's end, which grow with it.</summary>
    private const double SurfaceTurnCost = 30, SurfacePointCost = 35;

    /// <summary>The region is bounded in this many slices of z, each in two halves of its time. A surface's long formulas need more.</summary>
    private const int PlainSlices = 4, SurfaceSlices = 16;

    private const int RoundingUlps = 4;

    /// <summary>Shares of the widest radius: the other one that a plan may use, and two that a narrower tile would.</summary>
    private const double ShorterRadius = 0.7, HalfTileRadius = 0.48, NarrowTileRadius = 0.2;

    /// <summary>A narrower tile also has tighter bounds, which the estimates leave out; so it wins unless it costs this many times more.</summary>
    private const double NearTie = 1.05;

    /// <summary>A tile is too wide if a step meets this many idle candidates for each event.</summary>
    private const double MaxIdleCandidates = 3;

    /// <summary>It is too wide also if a volatility that is no product strays from its factor in x by more than this over it.</summary>
    private const double MaxRatioGrowth = 2.5;

    /// <summary>The longest steps that are tried: in mean exit times, and in the time over which the weight changes by a factor of e.</summary>
    private const double MostExitTimes = 3, MostWeightTimes = 4;

    /// <summary>This many shorter ones follow, each this share of the last.</summary>
    private const int TimesTried = 7;

    private const double TimeShrink = 0.65;

    /// <summary>Whether the tile lies wholly beyond a level at this reading, where no path can be.</summary>
    public bool IsOutside(double reading)
    {
        double t = diffusion.Clock.Between(reading, reading).Low;
        return diffusion.UpperAt(t) < tileLow || diffusion.LowerAt(t) > tileLow + tileWidth || diffusion.UpperAt(t) <= diffusion.LowerAt(t);
    }

    /// <summary>The cell between two readings with no break between them; null if the process cannot be bounded there.</summary>
    public SpaceTimeCell? TryPlan(double from, double to)
    {
        Interval times = diffusion.Clock.Between(from, to);
        Interval upper = diffusion.Levels.UpperOver(times);
        Interval lower = diffusion.Levels.LowerOver(times);
        if ((times.Doubts | upper.Doubts | lower.Doubts).HasFlag(Doubts.Undefined))
        {
            return null;
        }

        Interval region = new(tileLow - (SpaceTimeCell.Reach * tileWidth), tileLow + ((1 + SpaceTimeCell.Reach) * tileWidth));
        if (Slice(region, lower, upper, times) is not { } boxes)
        {
            return null;
        }

        Interval states = boxes[0].X.Hull(boxes[^1].X);
        if (Enclose(diffusion.Bounds, boxes) is not [var sigma, _, var rate] || sigma.Low <= 0 || !IsContinuous(diffusion.Process.Volatility.Expr, sigma))
        {
            return null;
        }

        // This only makes the refusal prompt. Strip.ThinningRange covers what it misses.
        if (rate.Low < 0 && Array.Exists(boxes, box => diffusion.Process.IsRateNegative(box.X.Middle, box.T.Middle)))
        {
            return null;
        }

        if ((surface is null ? [1, 0, 0] : Enclose(surface.Bounds, boxes)) is not [{ Low: > 0 } ratio, var stretch, var stretchTrend])
        {
            return null;
        }

        // The tile's width in y. It leaves room for a wall to drift in z while its distance from its anchor stays the same.
        double unit = tileWidth / Math.Max(ratio.High, (ratio.High / SpaceTimeCell.Snap) + ratio.Width);
        rate = Strip.ThinningRange(rate);
        bool isUpperNear = diffusion.LevelToZ(upper.Low) <= region.High;
        bool isLowerNear = diffusion.LevelToZ(lower.High) >= region.Low;
        bool[] isNear = [true, isUpperNear, isLowerNear];
        Interval[] velocities = [.. diffusion.Anchors.Select((anchor, side) => isNear[side] ? anchor.Velocity.Enclose(0, times, 0) : 0)];
        var plans = new StepPlan?[isNear.Length];
        double cost = 0;
        bool isTooWide = ratio.High > MaxRatioGrowth * ratio.Low;
        foreach (int side in Enumerable.Range(0, isNear.Length).Where(side => isNear[side]))
        {
            Anchor anchor = diffusion.Anchors[side];
            Interval velocity = velocities[side];
            if (!velocity.IsBounded || Enclose(anchor.Bounds, boxes) is not [var alpha, var slope, var trend] || !IsContinuous(anchor.Drift.Alpha, alpha))
            {
                return null;
            }

            if (surface is not null)
            {
                // Equation (28), over the distances that a step can be from its anchor.
                double radius = SpaceTimeCell.WallReach / SpaceTimeCell.Snap * unit;
                double farthest = radius + (SpaceTimeCell.WallReach * unit);
                Interval distance = side == (int)Boundary.None ? new(-radius, radius) : side == (int)Boundary.Upper ? new(-farthest, 0) : new(0, farthest);
                alpha += distance * stretch;
                trend += distance * (stretchTrend - (stretch * slope));
            }

            var gradient = new Gradient(slope.Middle, slope.Width / 2, trend.Middle, trend.Width / 2);
            double longest = Math.Min(to - from, SpaceTimeCell.Travel * unit / velocity.Magnitude);
            (Option best, bool wouldNarrow) = Choose(gradient, alpha, longest, rate, unit);
            double closingUp = isUpperNear ? Math.Max(0, (velocity - velocities[(int)Boundary.Upper]).High) : 0;
            double closingDown = isLowerNear ? Math.Max(0, (velocities[(int)Boundary.Lower] - velocity).High) : 0;
            plans[side] = new StepPlan(gradient, best.Radius, best.Time, closingUp, closingDown);
            cost = Math.Max(cost, best.Cost);
            isTooWide |= wouldNarrow;
        }

        return new SpaceTimeCell(times, to, states, SpaceTimeCell.WallReach * unit, rate, plans, cost, isTooWide)
        {
            Stretch = ratio.High,
            Shrinking = Math.Max(0, -stretch.Low),
        };

        bool IsContinuous(Expr formula, Interval bounds) => !bounds.Doubts.HasFlag(Doubts.Switch) || Continuity.Holds(formula, states, times);
    }

    private static Option Cheaper(Option a, Option b) => a.Cost <= b.Cost ? a : b;

    // The cheapest longest time for steps of this radius.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Option Cheapest(in Gradient gradient, Interval alpha, double radius, double longest, double eventRate)
    {
        double typical = Math.CopySign(Math.Abs(alpha.Middle) + (alpha.Width / 8), alpha.Middle);
        double exitTime = StepCost.MeanExitTime(radius, radius, typical);
        FourLanes walls = radius;
        WeightBounds<FourLanes> bounds = default;
        bounds.Set(typical, (gradient.Slope, gradient.SlopeSpread), (gradient.Trend, gradient.TrendSpread));
        bounds.Fit(walls, walls, 0);
        double trend = Math.Abs(gradient.Trend) + gradient.TrendSpread;
        double weightRate = bounds.PsiRange.Lane(0) + Math.Sqrt(trend * Math.Abs(typical)) + Math.Abs(gradient.Slope);
        (double turnCost, double pointCost) = surface is null ? (TurnCost, PointCost) : (SurfaceTurnCost, SurfacePointCost);
        var best = new Option(double.PositiveInfinity, radius, longest);
        double time = Math.Min(Math.Min(longest, MostExitTimes * exitTime), MostWeightTimes / weightRate);
        for (int i = 0; i < TimesTried; i++, time *= TimeShrink)
        {
            double allowed = StepCost.Sooner(time, 1 / eventRate);
            bounds.Fit(walls, walls, allowed);
            bounds.FitCeiling(walls, walls, allowed);
            double cost = StepCost.PerUnitTime(turnCost, pointCost * bounds.PsiRange.Lane(0), allowed, exitTime, bounds.Ceiling.Lane(0));
            best = cost < best.Cost ? new Option(cost, radius, time) : best;
        }

        return best;
    }

    // The hull of each of the tape's three results over the boxes; null unless all are bounded.
    private static Interval[]? Enclose(Tape tape, Box[] boxes)
    {
        var all = new Interval[3];
        Span<Interval> one = stackalloc Interval[3];
        for (int box = 0; box < boxes.Length; box++)
        {
            tape.EncloseAll([boxes[box].X, boxes[box].T], one);
            for (int i = 0; i < all.Length; i++)
            {
                all[i] = box == 0 ? one[i] : all[i].Hull(one[i]);
                if (!all[i].IsBounded)
                {
                    return null;
                }
            }
        }

        return all;
    }

    // The best radius and time for one anchor, and whether a narrower tile would do better.
    private (Option Best, bool WouldNarrow) Choose(Gradient gradient, Interval alpha, double longest, Interval rate, double unit)
    {
        double radius = SpaceTimeCell.WallReach / SpaceTimeCell.Snap * unit;
        Option At(double share) => Cheapest(gradient, alpha, share * radius, longest, rate.High);
        Option best = Cheaper(At(1), At(ShorterRadius));
        double stepTime = Math.Min(best.Time, radius * radius);
        bool isKept = best.Cost < StepCost.Unusable
            && Cheaper(At(HalfTileRadius), At(NarrowTileRadius)).Cost > NearTie * best.Cost
            && rate.Width * stepTime < MaxIdleCandidates * (1 + (rate.Low * stepTime));
        return (best, !isKept);
    }

    // Boxes of x and t that cover the part of the region between the levels; null if the map ends within it.
    private Box[]? Slice(Interval region, Interval lower, Interval upper, Interval times)
    {
        Interval z = region.Within(diffusion.LevelToZ(lower.Low), diffusion.LevelToZ(upper.High));
        int slices = surface is null ? PlainSlices : SurfaceSlices;
        var boxes = new Box[2 * slices];
        for (int slice = 0; slice < slices; slice++)
        {
            Interval x = new(diffusion.Map.ToX(z.Low + (z.Width * slice / slices)), diffusion.Map.ToX(z.Low + (z.Width * (slice + 1) / slices)));
            if (!x.IsBounded)
            {
                return null;
            }

            x = x.Widen(RoundingUlps).Within(Math.BitIncrement(lower.Low), Math.BitDecrement(upper.High));
            boxes[2 * slice] = new Box(x, new Interval(times.Low, times.Middle));
            boxes[(2 * slice) + 1] = new Box(x, new Interval(times.Middle, times.High));
        }

        return boxes;
    }

    private readonly record struct Box(Interval X, Interval T);

    private readonly record struct Option(double Cost, double Radius, double Time);
}
