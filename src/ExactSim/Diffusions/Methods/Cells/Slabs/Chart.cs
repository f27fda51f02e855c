using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A frame with its cells. Those that have been used are also kept in a grid of slots, so that most steps find theirs by one load.</summary>
internal sealed class Chart
{
    /// <summary>The grid's slots for each slab and for the width of a usual tile. Places share a slot if they are a whole row of slots apart.</summary>
    private const int SlotsPerSlab = 4, SlotsPerTile = 4, SlotsPerRow = 256;

    /// <summary>A cell takes at most 7 KB. The index's own slots are little used.</summary>
    private static readonly IndexSize Size = new(MaxCells: 32_768, Slots: 256, SlotsPerTile: 1);

    private readonly TimeSlabs slabs;
    private readonly CellIndex<SlabCell> index;
    private readonly SlabCell?[] grid;
    private readonly double end, slotsPerTime, slotsPerUnit;

    /// <param name="frame">The coordinate.</param>
    /// <param name="tiler">Builds its tiles.</param>
    /// <param name="slabs">Equal slabs.</param>
    /// <param name="home">A y near which paths are expected.</param>
    /// <param name="width">The width of a usual tile.</param>
    public Chart(Frame frame, SlabTiler tiler, TimeSlabs slabs, double home, double width)
    {
        Frame = frame;
        this.slabs = slabs;
        index = new CellIndex<SlabCell>(tiler, new Octaves(Math.Sqrt(frame.Diffusion.TimeScale)), slabs.Edges, home, Size);
        int rows = SlotsPerSlab * (slabs.Edges.Length - 1);
        grid = new SlabCell?[rows * SlotsPerRow];
        end = slabs.Edges[^1];
        slotsPerTime = rows / end;
        slotsPerUnit = SlotsPerTile / width;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong SlotOf(double reading, double y) => (ulong)(
        (double.ConvertToIntegerNative<long>(reading * slotsPerTime) * SlotsPerRow)
        + (double.ConvertToIntegerNative<long>(Math.Floor(y * slotsPerUnit)) & (SlotsPerRow - 1)));
}
