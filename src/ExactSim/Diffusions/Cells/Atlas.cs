using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Frames;

namespace ExactSim.Diffusions.Cells;

/// <summary>
/// Finds the cell for a point of y. The line is cut into tiles by halving, and each tile has one cell that reaches well past it.
/// A cell is a pure function of its tile, built on first use, so draws do not depend on which thread built it or on what was cached.
/// </summary>
internal sealed class Atlas
{
    /// <summary>When the cache holds this many cells, of at most 4 KB each, it starts afresh.</summary>
    private const int MaxCells = 65_536;

    private const int Slots = 4096;

    private readonly Frame frame;
    private readonly double duration, slotsPerUnit, slotOrigin;
    private readonly Octaves octaves;
    private readonly Tile?[] roots = new Tile?[Octaves.Count];

    // Around the start, the smallest tile that covers each of these equal slots. It saves the descent from a root.
    private readonly Tile?[] slots = new Tile?[Slots];
    private int cellCount;

    /// <summary>Prepares the cells for paths that last about <paramref name="duration"/>, which may be infinite.</summary>
    public Atlas(Frame frame, double duration)
    {
        (this.frame, this.duration) = (frame, duration);
        octaves = new Octaves(Math.Sqrt(duration), frame.High - frame.Start, frame.Start - frame.Low);
        Tile first = Descend(Root(frame.Start), frame.Start, 0);
        slotsPerUnit = 4 / first.Width;
        slotOrigin = Math.Floor(frame.Start * slotsPerUnit) - (Slots / 2);
    }

    /// <summary>How many cells have been built since the cache was last emptied.</summary>
    public int CellCount => cellCount;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell CellAt(double y, in CancellationToken cancellation)
    {
        // Scaling by a power of two and taking the floor are exact, so a point on an edge always gets the same tile.
        ulong slot = (ulong)double.ConvertToIntegerNative<long>(Math.Floor(y * slotsPerUnit) - slotOrigin);
        return (slot < Slots ? slots[slot]?.Cell : null) ?? Search(y, slot, cancellation);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Cell Search(double y, ulong slot, in CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Tile from = slot < Slots ? slots[slot] ?? Root(y) : Root(y);
        if (slot < Slots && slots[slot] is null && from.Width * slotsPerUnit >= 1)
        {
            slots[slot] = from = Descend(from, y, 1 / slotsPerUnit);
        }

        return Descend(from, y, 0).Cell!;
    }

    private Tile Root(double y)
    {
        (int index, double low, double width) = Math.Abs(y) < Octaves.Farthest ? octaves.RootOf(y) : throw Diagnosis.At(frame, y);
        return roots[index] ??= Build(low, width);
    }

    private Tile Descend(Tile tile, double y, double narrowest)
    {
        while (tile.Cell is null && tile.Width > narrowest)
        {
            double half = tile.Width / 2, middle = tile.Low + half;
            tile = y < middle ? tile.Below ??= Split(tile.Low, half, y) : tile.Above ??= Split(middle, half, y);
        }

        return tile;
    }

    private Tile Split(double low, double width, double y) => Resolution.IsTooFine(frame.Map, y, width / 4) ? throw Diagnosis.At(frame, y) : Build(low, width);

    // Two threads may build the same tile at once. They build equal ones, and either may be kept.
    private Tile Build(double low, double width)
    {
        Cell? cell = 2 * width <= frame.High - frame.Low ? CellPlanner.TryPlan(frame, low, width, duration) : null;
        if (cell is not null && Interlocked.Increment(ref cellCount) >= MaxCells)
        {
            cellCount = 0;
            Array.Clear(roots);
            Array.Clear(slots);
        }

        return new Tile(low, width, cell);
    }

    private sealed class Tile(double low, double width, Cell? cell)
    {
        public double Low => low;

        public double Width => width;

        /// <summary>Null if the tile is split.</summary>
        public Cell? Cell => cell;

        public Tile? Below { get; set; }

        public Tile? Above { get; set; }
    }
}
