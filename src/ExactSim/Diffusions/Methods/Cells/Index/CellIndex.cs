using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>How an index trades memory for speed.</summary>
/// <param name="MaxCells">When the cache holds this many cells, it starts afresh.</param>
/// <param name="Slots">The number of equal slots of space around the start, each of which remembers its tile.</param>
/// <param name="SlotsPerTile">How many of them make up the start's tile; a power of two.</param>
internal readonly record struct IndexSize(int MaxCells, int Slots, int SlotsPerTile);

/// <summary>
/// Finds the cell for a point. Time is cut into slabs, one if nothing depends on it, and each slab into tiles by halving. A cell is a pure
/// function of its tile, built on first use, so draws do not depend on which thread built it or on what was cached.
/// </summary>
internal sealed class CellIndex<TCell>
    where TCell : class
{
    private readonly ITiler<TCell> tiler;
    private readonly Octaves octaves;
    private readonly double[] edges;
    private readonly Slab?[] slabs;
    private readonly int maxCells;
    private readonly uint slotCount;
    private readonly double slotsPerUnit, slotOrigin;
    private int cellCount;

    /// <param name="tiler">Builds the tiles.</param>
    /// <param name="octaves">The widest tiles.</param>
    /// <param name="edges">The times between which the slabs lie, from 0.</param>
    /// <param name="start">Where paths start.</param>
    /// <param name="size">The limits on memory.</param>
    public CellIndex(ITiler<TCell> tiler, Octaves octaves, double[] edges, double start, IndexSize size)
    {
        this.tiler = tiler;
        this.octaves = octaves;
        this.edges = edges;
        slabs = new Slab?[edges.Length - 1];
        maxCells = size.MaxCells;
        slotCount = (uint)size.Slots;
        slotsPerUnit = size.SlotsPerTile / Descend(Root(0, 0, start), 0, start, default).Width;
        slotOrigin = Math.Floor(start * slotsPerUnit) - (size.Slots / 2);
    }

    /// <summary>How many cells have been built since the cache was last emptied.</summary>
    public int CellCount => cellCount;

    /// <summary>The cell for a point of the slab with this number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TCell CellAt(int slab, double time, double y, in CancellationToken cancellation)
    {
        // Scaling by a power of two and taking the floor are exact, so a point on an edge always gets the same tile.
        ulong slot = (ulong)double.ConvertToIntegerNative<long>(Math.Floor(y * slotsPerUnit) - slotOrigin);
        return (slot < slotCount ? slabs[slab]?.Slots[slot]?.Cell : null) ?? FollowCuts(slab, time, y, slot, cancellation);
    }

    // A slot's tile that is cut in time is the common case, and its parts are mostly built.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private TCell FollowCuts(int slab, double time, double y, ulong slot, in CancellationToken cancellation)
    {
        Tile<TCell>? tile = slot < slotCount ? slabs[slab]?.Slots[slot] : null;
        while (tile is { Cell: null })
        {
            tile = tile.IsInFirst(time, y) ? tile.First : tile.Second;
        }

        return tile?.Cell ?? Search(slab, time, y, slot, cancellation);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private TCell Search(int slab, double time, double y, ulong slot, in CancellationToken cancellation)
    {
        Tile<TCell>? tile = slot < slotCount ? slabs[slab]?.Slots[slot] : null;
        if (tile is null)
        {
            tile = Root(slab, time, y);
            while (tile is { Cell: null, CutTime: null } && tile.Width * slotsPerUnit > 1)
            {
                tile = Part(tile, time, y, cancellation);
            }

            if (slot < slotCount && tile.Width * slotsPerUnit >= 1)
            {
                slabs[slab]?.Slots[slot] = tile;
            }
        }

        return Descend(tile, time, y, cancellation).Cell!;
    }

    private Tile<TCell> Root(int slab, double time, double y)
    {
        (int index, double low, double width) = Math.Abs(y) < Octaves.Farthest ? octaves.RootOf(y) : throw tiler.Refusal(time, y);
        Slab own = slabs[slab] ??= new Slab(slotCount);
        return own.Roots[index] ??= Build(edges[slab], edges[slab + 1], low, width);
    }

    private Tile<TCell> Descend(Tile<TCell> tile, double time, double y, in CancellationToken cancellation)
    {
        while (tile.Cell is null)
        {
            tile = Part(tile, time, y, cancellation);
        }

        return tile;
    }

    // Two threads may build the same part at once. They build equal ones, and either may be kept.
    private Tile<TCell> Part(Tile<TCell> tile, double time, double y, in CancellationToken cancellation)
    {
        double half = tile.Width / 2;
        bool isFirst = tile.IsInFirst(time, y);
        if ((isFirst ? tile.First : tile.Second) is { } known)
        {
            return known;
        }

        cancellation.ThrowIfCancellationRequested();
        if (tiler.IsTooFineToCut(tile, y))
        {
            throw tiler.Refusal(time, y);
        }

        Tile<TCell> part = tile.CutTime is { } cutTime
            ? Build(isFirst ? tile.From : cutTime, isFirst ? cutTime : tile.To, tile.Low, tile.Width)
            : Build(tile.From, tile.To, isFirst ? tile.Low : tile.Low + half, half);
        return isFirst ? tile.First = part : tile.Second = part;
    }

    private Tile<TCell> Build(double from, double to, double low, double width)
    {
        Tile<TCell> tile = tiler.Build(from, to, low, width);
        if (tile.Cell is not null && Interlocked.Increment(ref cellCount) >= maxCells)
        {
            cellCount = 0;
            Array.Clear(slabs);
        }

        return tile;
    }

    private sealed class Slab(uint slots)
    {
        public Tile<TCell>?[] Roots { get; } = new Tile<TCell>?[Octaves.Count];

        /// <summary>For each slot, the smallest tile that covers it for the whole slab. It saves the descent from a root.</summary>
        public Tile<TCell>?[] Slots { get; } = new Tile<TCell>?[slots];
    }
}
