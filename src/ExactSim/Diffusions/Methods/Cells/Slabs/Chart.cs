using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A frame with its cells, on equal slabs from the start. Their number is bounded, whatever the horizon and wherever paths go.
/// Those that have been used are also kept in a grid of slots, so that most steps find theirs by one load.
/// </summary>
internal sealed class Chart
{
    /// <summary>The most slabs, and the most parts into which one is cut where the model changes fast.</summary>
    private const int MaxSlabs = 128, MaxParts = 32;

    /// <summary>A tile is given up if it would take more than this many of its size to cover all times, from home or from y = 0 out to it.</summary>
    private const double MaxTiles = 8192;

    /// <summary>The grid's slots for each slab and for the width of a usual tile. Places share a slot if they are a whole row of slots apart.</summary>
    private const int SlotsPerSlab = 4, SlotsPerTile = 4, SlotsPerRow = 256;

    /// <summary>A cell takes at most 7 KB. The index's own slots are little used.</summary>
    private static readonly IndexSize Size = new(MaxCells: 32_768, Slots: 256, SlotsPerTile: 1);

    private readonly TimeSlabs slabs;
    private readonly CellIndex<SlabCell> index;
    private readonly SlabCell?[] grid;
    private readonly double end, slotsPerTime, slotsPerUnit;

    public Chart(UsualTile usual, Territories territories, double cycle)
    {
        Frame = usual.Frame;
        double last = Math.Min(Frame.Diffusion.Duration, cycle);
        int count = (int)Math.Min(Math.Ceiling(last / usual.Length), MaxSlabs);
        slabs = new TimeSlabs(count < MaxSlabs ? last : Math.Min(count * usual.Length, last), usual.Length, count);
        end = slabs.Edges[^1];
        grid = new SlabCell?[count * SlotsPerSlab * SlotsPerRow];
        slotsPerTime = count * SlotsPerSlab / end;
        slotsPerUnit = SlotsPerTile / usual.Width;
        var tiler = new SlabTiler(Frame, last, end / count / MaxParts, (strips, tile) => IsTooFar(strips, tile) || IsForeign(strips, tile, territories));
        index = new CellIndex<SlabCell>(tiler, new Octaves(Math.Sqrt(Frame.Diffusion.TimeScale)), slabs.Edges, usual.Home, Size);

        // Tiles that are cut in time are so at few times, and count as half a slab.
        bool IsTooFar(SlabStrips strips, Interval tile) => Math.Min(Math.Abs(tile.Middle - usual.Home), Math.Abs(tile.Middle)) / tile.Width
            * (end / Math.Max(strips.To - strips.From, end / count / 2)) > MaxTiles;
    }

    public Frame Frame { get; }

    public int CellCount => index.CellCount;

    /// <summary>The cell for a point, if it is in the grid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlabCell? Find(double reading, double y) =>
        SlotOf(reading, y) is var slot && slot < (ulong)grid.Length && grid[slot] is { } cell && cell.Serves(reading, y) ? cell : null;

    /// <summary>The cell for a point, if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SlabCell? Fetch(double reading, double y, in CancellationToken cancellation)
    {
        if (Find(reading, y) is { } known)
        {
            return known;
        }

        bool isInside = reading < end && y > Frame.Low && y < Frame.High && Math.Abs(y) < Octaves.Farthest;
        SlabCell cell = isInside ? index.CellAt(slabs.At(reading), reading, y, cancellation) : SlabCell.None;

        // Steps end on the edges of tiles, so a slot goes to the cell that serves its middle time.
        if (SlotOf(reading, y) is var slot && slot < (ulong)grid.Length && cell.Serves(((slot / SlotsPerRow) + 0.5) / slotsPerTime, y))
        {
            grid[slot] ??= cell;
        }

        return cell.Serves(reading, y) ? cell : null;
    }

    // Whether all of a tile is another frame's, at all of its times.
    private static bool IsForeign(SlabStrips strips, Interval tile, Territories territories)
    {
        Frame frame = strips.Frame;
        double edge = frame.Side == Boundary.Upper ? tile.High : tile.Low;
        Interval z = frame.Surface is null ? strips.Anchor + tile : strips.KnotAt((long)(edge / strips.Step))?.Z ?? Interval.Whole;
        (Interval lower, Interval upper) = strips.Levels;
        double toLower = frame is { Side: Boundary.Lower, Surface: null } ? tile.Low : z.Low - lower.High;
        double toUpper = frame is { Side: Boundary.Upper, Surface: null } ? -tile.High : upper.Low - z.High;
        return territories.GivesUp(frame.Side, (toLower, toUpper), (z.High - lower.Low, upper.High - z.Low));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong SlotOf(double reading, double y) => (ulong)(
        (double.ConvertToIntegerNative<long>(reading * slotsPerTime) * SlotsPerRow)
        + (double.ConvertToIntegerNative<long>(Math.Floor(y * slotsPerUnit)) & (SlotsPerRow - 1)));
}
