using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Cells;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>Certifies the region around a tile of z over a given stretch of time, and plans the steps in it.</summary>
internal sealed class MovingCellPlanner(MovingFrame frame, double tileLow, double tileWidth)
{
    /// <summary>The costs of planning a step and of a thinning point, in units of one Gaussian move.</summary>
    private const double TurnCost = 7, PointCost = 1;

    private const int Slices = 4;

    /// <summary>Whether the tile lies wholly beyond a level at this reading, where no path can be.</summary>
    public bool IsOutside(double reading)
    {
        double t = frame.Clock.Between(reading, reading).Low;
        return frame.UpperAt(t) < tileLow || frame.LowerAt(t) > tileLow + tileWidth || frame.UpperAt(t) <= frame.LowerAt(t);
    }

    /// <summary>The cell between two readings with no break between them; null if the model cannot be bounded there.</summary>
    public MovingCell? TryPlan(double from, double to)
    {
        Interval times = frame.Clock.Between(from, to), upper = frame.LevelOver(Boundary.Upper, times), lower = frame.LevelOver(Boundary.Lower, times);
        if ((times.Doubts | upper.Doubts | lower.Doubts).HasFlag(Doubts.Undefined))
        {
            return null;
        }

        double bottom = tileLow - (MovingCell.Reach * tileWidth), top = tileLow + ((1 + MovingCell.Reach) * tileWidth);
        bool[] isNear = [true, frame.LevelToZ(upper.Low) <= top, frame.LevelToZ(lower.High) >= bottom];
        Interval z = new Interval(bottom, top).Within(frame.LevelToZ(lower.Low), frame.LevelToZ(upper.High));
        var boxes = new (Interval X, Interval T)[2 * Slices];
        for (int i = 0; i < boxes.Length; i++)
        {
            Interval x = new(frame.Map.ToX(z.Low + (z.Width * (i / 2) / Slices)), frame.Map.ToX(z.Low + (z.Width * ((i / 2) + 1) / Slices)));
            if (!x.IsBounded)
            {
                return null;
            }

            boxes[i] = (x.Widen(4).Within(Math.BitIncrement(lower.Low), Math.BitDecrement(upper.High)), i % 2 == 0 ? new(times.Low, times.Middle) : new(times.Middle, times.High));
        }

        Interval states = boxes[0].X.Hull(boxes[^1].X);
        if (Enclose(frame.Bounds, boxes) is not [var sigma, _, var rate] || sigma.Low <= 0 || !IsContinuous(frame.Model.Sigma.Expr, sigma, states, times)
            || (rate.Low < 0 && Array.Exists(boxes, box => frame.Model.Jumps!.Rate.At(box.X.Middle, box.T.Middle) < 0)))
        {
            return null;
        }

        Interval[] speeds = [.. frame.Anchors.Select((anchor, side) => isNear[side] ? anchor.Velocity.Enclose(0, times, 0) : 0)];
        var stances = new Stance?[3];
        (double cost, bool isTooWide, rate) = (0, false, rate.Within(0, double.MaxValue));
        foreach (Boundary side in Enum.GetValues<Boundary>().Where(side => isNear[(int)side]))
        {
            (Tape tape, Interval velocity) = (frame.Anchors[(int)side].Bounds, speeds[(int)side]);
            if (!velocity.IsBounded || Enclose(tape, boxes) is not [var alpha, var slope, var trend] || !IsContinuous(frame.Anchors[(int)side].Formula, alpha, states, times))
            {
                return null;
            }

            var gradient = new Gradient(slope.Middle, slope.Width / 2, trend.Middle, trend.Width / 2);
            double radius = MovingCell.WallReach / MovingCell.Snap * tileWidth, limit = Math.Min(to - from, MovingCell.Travel * tileWidth / velocity.Magnitude);
            (double Cost, double Radius, double Time) Best(double share) => Cheapest(gradient, alpha, share * radius, limit, rate.High);
            (double Cost, double Radius, double Time) best = Least(Best(1), Best(0.7));

            // A narrower tile also has tighter bounds, which these estimates leave out; so a near tie goes to it.
            double free = Math.Min(best.Time, radius * radius);
            isTooWide |= !(best.Cost < 1e300 && Least(Best(0.48), Best(0.2)).Cost > 1.05 * best.Cost && rate.Width * free < 3 * (1 + (rate.Low * free)));
            cost = Math.Max(cost, best.Cost);
            stances[(int)side] = new Stance(gradient, best.Radius, best.Time, isNear[1] ? Math.Max(0, (velocity - speeds[1]).High) : 0, isNear[2] ? Math.Max(0, (speeds[2] - velocity).High) : 0);
        }

        return new MovingCell(times, to, states, MovingCell.WallReach * tileWidth, rate, stances, cost, isTooWide);
    }

    private static (double Cost, double Radius, double Time) Least((double Cost, double, double) a, (double Cost, double, double) b) => a.Cost <= b.Cost ? a : b;

    private static (double Cost, double Radius, double Time) Cheapest(in Gradient gradient, Interval alpha, double radius, double limit, double jumpRate)
    {
        double typical = Math.CopySign(Math.Abs(alpha.Middle) + (alpha.Width / 8), alpha.Middle), exitTime = StepCost.MeanExitTime(radius, radius, typical);
        Envelope envelope = default;
        envelope.Set(0, gradient, typical);
        envelope.Fit(Vector256.Create(radius), Vector256.Create(radius), default);
        double trend = Math.Abs(gradient.Trend) + gradient.TrendSpread, pace = envelope.PsiRange[0] + Math.Sqrt(trend * Math.Abs(typical));
        (double Cost, double Radius, double Time) best = (double.PositiveInfinity, radius, limit);
        double time = Math.Min(Math.Min(limit, 3 * exitTime), 4 / (pace + Math.Abs(gradient.Slope)));
        for (int i = 0; i < 7; i++, time *= 0.65)
        {
            double allowed = StepCost.Sooner(time, 1 / jumpRate);
            envelope.Fit(Vector256.Create(radius), Vector256.Create(radius), Vector256.Create(allowed));
            double cost = StepCost.PerUnitTime(TurnCost, PointCost * envelope.PsiRange[0], allowed, exitTime, envelope.Ceiling[0]);
            best = cost < best.Cost ? (cost, radius, time) : best;
        }

        return best;
    }

    // The hull of each of the tape's three results over the boxes; null unless all are bounded.
    private static Interval[]? Enclose(Tape tape, (Interval X, Interval T)[] boxes)
    {
        Interval[] all = new Interval[3];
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

    private static bool IsContinuous(Expr formula, Interval bounds, Interval states, Interval times) =>
        !bounds.Doubts.HasFlag(Doubts.Switch) || Continuity.Holds(formula, states, times);
}
