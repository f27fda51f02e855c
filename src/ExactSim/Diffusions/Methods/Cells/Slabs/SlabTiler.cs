using System.Collections.Concurrent;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Decides whether a tile of a frame gets a <see cref="SlabCell"/>, is cut in time or space, or is given up. The choices affect speed alone.</summary>
/// <param name="frame">The coordinate.</param>
/// <param name="last">The reading at which every cell ends.</param>
/// <param name="shortest">No tile is cut to less time than this.</param>
/// <param name="isUnwanted">Whether a tile, given by its strips and its range of y, is to be given up unseen.</param>
internal sealed class SlabTiler(Frame frame, double last, double shortest, Func<SlabStrips, Interval, bool> isUnwanted) : ITiler<SlabCell>
{
    /// <summary>A cell outlasts its tile by this share, so that steps are seldom cut short.</summary>
    private const double Overlap = 0.25;

    /// <summary>The most rejections and evaluations that reading between a slab's ends may add to a step.</summary>
    private const double MaxBlur = 1;

    /// <summary>No tile is cut to less than this share of the root of the shortest time.</summary>
    private const double Narrowest = 1e-3;

    /// <summary>When this many rows of strips are kept, they are forgotten.</summary>
    private const int MaxRows = 1024;

    private readonly ConcurrentDictionary<Row, SlabStrips> rows = [];

    public Tile<SlabCell> Build(double from, double to, double low, double width)
    {
        TimeChangedDiffusion diffusion = frame.Diffusion;
        double cut = diffusion.Clock.NextBreak(from, to);
        if (cut < to)
        {
            return new(from, to, low, width) { CutTime = cut, IsCutAtBreak = true };
        }

        // The search for a break runs well past the cell's end, so that none is missed by rounding.
        double overlap = Overlap * (to - from);
        double searched = Math.Min(to + (2 * overlap), last);
        double nextBreak = diffusion.Clock.NextBreak(from, searched);
        SlabStrips strips = StripsFor(from, Math.Clamp(nextBreak, to, to + overlap), width);
        if (!strips.Reaches(Math.Abs(low) + width) || isUnwanted(strips, new Interval(low, low + width)))
        {
            return With(SlabCell.None);
        }

        var table = new SlabTable(strips, low);
        bool fits = 2 * width <= frame.High - frame.Low;
        if (fits && CellPlanner.IsSmooth(table) && Blur(table) <= MaxBlur && CellPlanner.Choose(table, strips.To - from) is { } plan)
        {
            return With(new SlabCell(table, plan, to) { EndsAtBreak = nextBreak < searched });
        }

        if (fits && IsTimeAtFault(strips, low, width))
        {
            return to - from < 2 * shortest ? With(SlabCell.None) : new(from, to, low, width) { CutTime = from + ((to - from) / 2) };
        }

        return With(width < Narrowest * Math.Sqrt(shortest) ? SlabCell.None : null);

        Tile<SlabCell> With(SlabCell? cell) => new(from, to, low, width) { Cell = cell };
    }

    // Tiles are given up before they are that fine.
    public bool IsTooFineToCut(Tile<SlabCell> tile, double y) => false;

    public ExactSimException Refusal(double time, double y) => PathFaults.Escape();

    private static double Blur(SlabTable table)
    {
        Strip all = table.Span(table.First, table.Last);
        double radius = CellPlanner.Neighbourhood * StripTable.StripsPerTile * table.Step;
        double length = table.Strips.To - table.Strips.From;
        double time = Math.Min(CellPlanner.Crossing(all, radius), length);
        double inDrift = table.Widest.Trend * ((radius * length / 4) + (time * (radius + (all.Alpha.Magnitude * length / 2))));
        return inDrift + (time * table.Widest.EventRate / (1 + (all.EventRate.Low * time)) / 2);
    }

    private SlabStrips StripsFor(double from, double to, double width)
    {
        if (rows.Count >= MaxRows)
        {
            rows.Clear();
        }

        return rows.GetOrAdd(new Row(from, to, width), _ => new SlabStrips(frame, from, to, width / StripTable.StripsPerTile));
    }

    private bool IsTimeAtFault(SlabStrips strips, double low, double width)
    {
        double length = strips.To - strips.From;
        double middle = strips.From + (length / 2);
        var frozen = new SlabTable(StripsFor(middle, middle, width), low);
        if (CellPlanner.IsSmooth(frozen))
        {
            // A slab that ends before a path is across gains more from a narrower tile.
            return length > CellPlanner.Crossing(frozen.Span(frozen.First, frozen.Last), CellPlanner.Neighbourhood * width);
        }

        // A tile that cannot be bounded at that moment may be sound at the one when a path is there, if the levels move across it.
        (Interval lower, Interval upper) = strips.Levels;
        return frozen.Last < StripTable.StripsPerTile && (lower.Width > width || upper.Width > width);
    }

    private sealed record Row(double From, double To, double Width);
}
