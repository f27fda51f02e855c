using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A cell's walls, as knots of a table, with the proposal's drift and the longest step.</summary>
internal readonly record struct CellPlan(int First, int Last, double Drift, double MaxTime);

/// <summary>Chooses the cell for a tile: the one that the cost model expects to advance a path most cheaply.</summary>
internal static class CellPlanner
{
    /// <summary>The radius of a tile's neighbourhood, in its widths.</summary>
    public const double Neighbourhood = 2.5;

    /// <summary>The cost of planning a step, in units of one Gaussian move.</summary>
    private const double TurnCost = 1.5;

    /// <summary>A tile is split while its neighbourhood would cost more than so many rejections and thinning points.</summary>
    private const double MaxRoughness = 1.5;

    /// <summary>How many times a wall is chosen.</summary>
    private const int Turns = 3;

    private const int CoreMargin = 2 * StripTable.StripsPerTile;

    /// <summary>The numbers of strips by which a cell may reach past its tile.</summary>
    private static readonly int[] Margins = [2, 4, 8, 12, 16, 22, StripTable.MaxMargin];

    /// <summary>The longest steps that are tried, by the logarithm of the weight that time alone adds in them.</summary>
    private static readonly double[] WeightGains = [0.3, 0.6, 1.2];

    /// <summary>The tile's cell, or null if the tile must be split.</summary>
    public static Cell? TryPlan(UnitDiffusion diffusion, double tileLow, double tileWidth, double duration)
    {
        var table = new SteadyTable(diffusion, tileLow, tileWidth);
        return IsSmooth(table) && Choose(table, duration) is { } plan ? new Cell(table, plan) : null;
    }

    /// <summary>Bounds the tile's neighbourhood, and says whether that is smooth enough for one cell.</summary>
    public static bool IsSmooth(StripTable table) => table.Extend(CoreMargin) && Roughness(table) <= MaxRoughness;

    /// <summary>Roughly the time that a path takes to leave a neighbourhood of this radius.</summary>
    public static double Crossing(in Strip all, double radius) => Math.Min(radius * radius, radius / IntervalMath.Abs(all.Alpha).Low);

    /// <summary>The cheapest plan for a tile that is smooth, whose steps must end within this duration.</summary>
    public static CellPlan? Choose(StripTable table, double duration)
    {
        table.Extend(StripTable.MaxMargin);
        int[] firsts = Walls(table.First, -1), lasts = Walls(table.Last - StripTable.StripsPerTile, 1);

        // The walls are chosen in turn, each for the other's latest place.
        Option best = Cheapest(table, firsts[firsts.Length / 2], lasts[lasts.Length / 2], duration);
        (int first, int last) = (firsts[firsts.Length / 2], lasts[lasts.Length / 2]);
        for (int turn = 0; turn < Turns; turn++)
        {
            bool isUpper = turn % 2 == 0;
            foreach (int wall in isUpper ? lasts : firsts)
            {
                if (wall != (isUpper ? last : first) && Cheapest(table, isUpper ? first : wall, isUpper ? wall : last, duration) is var option
                    && option.Cost < best.Cost)
                {
                    best = option;
                    (first, last) = (option.Plan.First, option.Plan.Last);
                }
            }
        }

        return double.IsFinite(best.Cost) ? best.Plan : null;
    }

    // The knots at which the wall on one side may stand, if the table reaches this far from that end of the tile.
    private static int[] Walls(int reach, int side)
    {
        int count = 1;
        while (count < Margins.Length && Margins[count - 1] < side * reach)
        {
            count++;
        }

        int[] walls = new int[count];
        for (int i = 0; i < count; i++)
        {
            walls[i] = side < 0 ? Math.Max(-Margins[i], reach) : StripTable.StripsPerTile + Math.Min(Margins[i], reach);
        }

        return walls;
    }

    // Every term is a pure number, so the size of a tile owes nothing to the user's units.
    private static double Roughness(StripTable table)
    {
        Strip all = table.Span(table.First, table.Last);
        double radius = Neighbourhood * StripTable.StripsPerTile * table.Step;
        double time = Crossing(all, radius);
        return (time * (all.Gamma.Width + (all.Slope.Magnitude / 2) + (all.EventRate.Width / (1 + (all.EventRate.Low * time)))))
            + (radius * ((all.Alpha.Width / 4) + (8 * all.ChordError)));
    }

    private static Option Cheapest(StripTable table, int first, int last, double duration)
    {
        Strip all = table.Span(first, last);
        int centre = Math.Clamp(StripTable.StripsPerTile / 2, first, last);
        double low = table.KnotAt(first).Y;
        double width = table.KnotAt(last).Y - low;
        double alpha = table.KnotAt(centre).Alpha.Middle;

        // beta[i] integrates alpha less its value at the centre, from the lower wall to knot first + i.
        Span<double> beta = stackalloc double[last - first + 1], offsets = stackalloc double[last - first + 1];
        for (int i = 1; i < beta.Length; i++)
        {
            offsets[i] = table.KnotAt(first + i).Y - low;
            double mean = ((table.KnotAt(first + i - 1).Alpha.Middle + table.KnotAt(first + i).Alpha.Middle) / 2) - alpha;
            beta[i] = beta[i - 1] + (mean * (offsets[i] - offsets[i - 1]));
        }

        // Two tilts of the drift: one makes phi equal on the walls, and one makes k zero.
        double chord = beta[^1] / width;
        double level = Math.CopySign(Math.Sqrt(2 * Math.Max(all.Gamma.Low, 0)), alpha) - alpha;
        double least = Math.Min(table.Step, width) / 2;
        double below = offsets[centre - first];
        double exitTime = StepCost.MeanExitTime(Math.Max(below, least), Math.Max(width - below, least), alpha + (chord / 2));
        double interruption = 1 / (all.EventRate.High + (2 / duration));
        Option best = Option.None;
        foreach (double tilt in (ReadOnlySpan<double>)[0, chord, level, level / 2, (chord + level) / 2])
        {
            double peak = 0;
            for (int i = 1; i < beta.Length; i++)
            {
                peak = double.MaxNative(peak, beta[i] - (tilt * offsets[i]));
            }

            double drift = alpha + tilt;
            double k = (drift * drift / 2) - all.Gamma.Low;
            double wallPeak = Math.Max(0, beta[^1] - (tilt * width));
            double start = beta[centre - first] - (tilt * below);
            foreach (double gain in WeightGains)
            {
                double limit = Math.Min(width * width, k > 0 ? gain / k : double.PositiveInfinity);
                double allowed = StepCost.Sooner(limit, interruption);
                double rejection = Math.Max(peak + (k * allowed), wallPeak + Math.Max(0, k * allowed)) - start + (all.ChordError * width);
                double cost = StepCost.PerUnitTime(TurnCost, all.Gamma.Width, allowed, exitTime, rejection);
                best = cost < best.Cost ? new Option(cost, new CellPlan(first, last, drift, limit)) : best;
                if (limit == width * width)
                {
                    break;
                }
            }
        }

        return best;
    }

    private readonly record struct Option(double Cost, CellPlan Plan)
    {
        public static Option None => new(double.PositiveInfinity, default);
    }
}
