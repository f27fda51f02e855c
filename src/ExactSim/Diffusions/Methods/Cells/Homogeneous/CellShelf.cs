using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The cells around the start, in equal slots, so that most steps find theirs by one load. A slot is filled once and for good:
/// lanes hold only the address of their cell's bins, and the shelf keeps those alive.
/// </summary>
internal readonly struct CellShelf
{
    private readonly Cell?[] cells;
    private readonly double slotsPerUnit, firstSlot;

    /// <param name="index">Has the cells.</param>
    /// <param name="start">Where paths start.</param>
    /// <param name="slots">The number of slots.</param>
    /// <param name="slotsPerTile">How many of them make up the start's tile; a power of two.</param>
    public CellShelf(CellIndex<Cell> index, double start, int slots = 8192, int slotsPerTile = 16)
    {
        Index = index;
        cells = new Cell?[slots];
        slotsPerUnit = slotsPerTile / index.CellAt(0, 0, start, default).TileWidth;
        firstSlot = Math.Floor(start * slotsPerUnit) - (slots / 2);
    }

    public CellIndex<Cell> Index { get; }

    /// <summary>The cell for a point, if it is on the shelf.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell? Find(double y) =>
        SlotOf(y) is var slot && slot < (ulong)cells.Length ? Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(cells), (nuint)slot) : null;

    /// <summary>The cell for a point, which is shelved if its tile covers a whole slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell Fetch(double y, in CancellationToken cancellation)
    {
        Cell cell = Index.CellAt(0, 0, y, cancellation);
        ulong slot = SlotOf(y);
        return slot < (ulong)cells.Length && cell.TileWidth * slotsPerUnit >= 1 ? Interlocked.CompareExchange(ref cells[slot], cell, null) ?? cell : cell;
    }

    // Scaling by a power of two and taking the floor are exact, so a point on an edge always gets the same tile.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong SlotOf(double y) => (ulong)double.ConvertToIntegerNative<long>(Math.Floor(y * slotsPerUnit) - firstSlot);
}
