using ExactSim.Diffusions.Frames;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Cells;

/// <summary>A cell's walls, as knots of a profile, with the proposal's drift and the longest step.</summary>
internal readonly record struct CellPlan(int First, int Last, double Drift, double MaxTime);

/// <summary>Chooses the cell for a tile: the one that the cost model expects to advance a path most cheaply.</summary>
internal static class CellPlanner
{
    /// <summary>The cost of planning a step, in units of one Gaussian move.</summary>
    private const double TurnCost = 1.5;

    /// <summary>A tile is split while its neighbourhood would cost more than about this many rejections and thinning points.</summary>
    private const double MaxRoughness = 1.5;

    private const int CoreMargin = 2 * Profile.StripsPerTile;

    private static readonly int[] Margins = [2, 4, 8, 12, 16, 22, Profile.MaxMargin];

    /// <summary>The tile's cell, or null if the tile must be split.</summary>
    public static Cell? TryPlan(Frame frame, double tileLow, double tileWidth, double duration)
    {
        var profile = new Profile(frame, tileLow, tileWidth);
        if (!profile.Extend(CoreMargin) || !(Roughness(profile, 2.5 * tileWidth) <= MaxRoughness))
        {
            return null;
        }

        profile.Extend(Profile.MaxMargin);
        (double Cost, CellPlan Plan) best = (double.PositiveInfinity, default);
        int previousFirst = int.MaxValue;
        foreach (int below in Margins)
        {
            int first = Math.Max(-below, profile.First), previousLast = int.MaxValue;
            foreach (int above in Margins)
            {
                int last = Math.Min(Profile.StripsPerTile + above, profile.Last);
                if (first != previousFirst && last != previousLast && Cheapest(profile, first, last, duration) is var option && option.Cost < best.Cost)
                {
                    best = option;
                }

                previousLast = last;
            }

            previousFirst = first;
        }

        return double.IsFinite(best.Cost) ? new Cell(profile, best.Plan) : null;
    }

    /// <summary>The bounds of the strips between two knots, taken together.</summary>
    public static Strip Span(Profile profile, int first, int last)
    {
        Strip all = profile.StripAt(first);
        for (int knot = first + 1; knot < last; knot++)
        {
            ref readonly Strip strip = ref profile.StripAt(knot);
            all = new Strip(
                all.Alpha.Hull(strip.Alpha), all.Slope.Hull(strip.Slope), all.Gamma.Hull(strip.Gamma), all.JumpRate.Hull(strip.JumpRate), Math.Max(all.ChordError, strip.ChordError));
        }

        return all;
    }

    // Every term is a pure number, so the size of a tile owes nothing to the user's units.
    private static double Roughness(Profile profile, double radius)
    {
        Strip all = Span(profile, profile.First, profile.Last);
        double time = Math.Min(radius * radius, radius / IntervalMath.Abs(all.Alpha).Low);
        return (time * (all.Gamma.Width + (all.Slope.Magnitude / 2) + (all.JumpRate.Width / (1 + (all.JumpRate.Low * time)))))
            + (radius * ((all.Alpha.Width / 4) + (8 * all.ChordError)));
    }

    private static (double Cost, CellPlan Plan) Cheapest(Profile profile, int first, int last, double duration)
    {
        Strip all = Span(profile, first, last);
        int centre = Math.Clamp(Profile.StripsPerTile / 2, first, last);
        double low = profile.KnotAt(first).Y, high = profile.KnotAt(last).Y, width = high - low, alpha = profile.KnotAt(centre).Alpha.Middle;

        // beta[i] integrates alpha less its value at the centre, from the lower wall to knot first + i.
        Span<double> beta = stackalloc double[last - first + 1], offsets = stackalloc double[last - first + 1];
        for (int i = 1; i < beta.Length; i++)
        {
            offsets[i] = profile.KnotAt(first + i).Y - low;
            double mean = ((profile.KnotAt(first + i - 1).Alpha.Middle + profile.KnotAt(first + i).Alpha.Middle) / 2) - alpha;
            beta[i] = beta[i - 1] + (mean * (offsets[i] - offsets[i - 1]));
        }

        double chord = beta[^1] / width, least = Math.Min(profile.Step, width) / 2;
        double exitTime = StepCost.MeanExitTime(Math.Max(offsets[centre - first], least), Math.Max(width - offsets[centre - first], least), alpha + (chord / 2));
        double interruption = 1 / (all.JumpRate.High + (2 / duration)), level = Math.CopySign(Math.Sqrt(2 * Math.Max(all.Gamma.Low, 0)), alpha) - alpha;
        (double Cost, CellPlan Plan) best = (double.PositiveInfinity, default);
        foreach (double tilt in (ReadOnlySpan<double>)[0, chord, level, level / 2, (chord + level) / 2])
        {
            double peak = 0;
            for (int i = 1; i < beta.Length; i++)
            {
                peak = double.MaxNative(peak, beta[i] - (tilt * offsets[i]));
            }

            double drift = alpha + tilt, slope = (drift * drift / 2) - all.Gamma.Low;
            double wallPeak = Math.Max(0, beta[^1] - (tilt * width)), start = beta[centre - first] - (tilt * offsets[centre - first]);
            foreach (double share in (ReadOnlySpan<double>)[0.3, 0.6, 1.2])
            {
                double limit = Math.Min(width * width, slope > 0 ? share / slope : double.PositiveInfinity);
                double allowed = StepCost.Sooner(limit, interruption);
                double rejection = Math.Max(peak + (slope * allowed), wallPeak + Math.Max(0, slope * allowed)) - start + (all.ChordError * width);
                double cost = StepCost.PerUnitTime(TurnCost, all.Gamma.Width, allowed, exitTime, rejection);
                best = cost < best.Cost ? (cost, new CellPlan(first, last, drift, limit)) : best;
                if (limit == width * width)
                {
                    break;
                }
            }
        }

        return best;
    }
}
