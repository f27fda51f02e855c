using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.Frames;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// Finds the cell for a point of (t, z). Time is cut into a fixed number of slabs, and each slab into tiles, by halving in z or in time.
/// A tile is halved in time only where that pays, so a periodic model needs no more cells for a longer horizon.
/// As in <see cref="Atlas"/>, a cell is a pure function of its tile.
/// </summary>
internal sealed class MovingAtlas
{
    /// <summary>When the cache holds this many cells, of under 1 KB each, it starts afresh.</summary>
    private const int MaxCells = 200_000;

    private const int Slots = 256, FiniteSlabs = 32;

    /// <summary>
    /// A tile is halved in time if its cell costs this many times what cells for single moments in it would.
    /// A course of more than a few steps bears more, since it would need very many cells.
    /// </summary>
    private const double ShortOverhead = 2, LongOverhead = 6, FewSteps = 200;

    /// <summary>The most that one step may cost in a cell that is too wide, in Gaussian moves.</summary>
    private const double MaxWork = 1000;

    private readonly MovingFrame frame;
    private readonly Octaves octaves;
    private readonly double[] edges;
    private readonly Slab?[] slabs;
    private readonly double slabsPerUnit, slotsPerUnit, slotOrigin;
    private int cellCount;

    public MovingAtlas(MovingFrame frame)
    {
        (this.frame, octaves) = (frame, new Octaves(Math.Sqrt(frame.TimeScale)));
        edges = double.IsFinite(frame.Duration)
            ? [.. Enumerable.Range(0, FiniteSlabs + 1).Select(k => frame.Duration * k / FiniteSlabs)]
            : [.. Enumerable.Range(0, 1500).Select(k => frame.TimeScale * (Math.Pow(2, k / 8.0) - 1))];
        (slabs, slabsPerUnit) = (new Slab?[edges.Length - 1], FiniteSlabs / frame.Duration);
        slotsPerUnit = 2 / Descend(Root(0, 0, frame.Start), 0, frame.Start, default).Width;
        slotOrigin = Math.Floor(frame.Start * slotsPerUnit) - (Slots / 2);
    }

    public int CellCount => cellCount;

    /// <summary>The number of the slab that holds a reading of the clock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlabAt(double reading)
    {
        int guess = double.ConvertToIntegerNative<int>(double.MinNative(reading * slabsPerUnit, FiniteSlabs - 1));
        return reading >= edges[guess] && reading < edges[guess + 1] ? guess
            : Array.BinarySearch(edges, reading) is var found && (found < 0 ? ~found - 1 : found) is var slab && slab < slabs.Length ? slab
            : throw PathFaults.Escape();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MovingCell CellAt(int slab, double reading, double z, in CancellationToken cancellation)
    {
        ulong slot = (ulong)double.ConvertToIntegerNative<long>(Math.Floor(z * slotsPerUnit) - slotOrigin);
        return (slot < Slots ? slabs[slab]?.Slots[slot]?.Cell : null) ?? Search(slab, reading, z, slot, cancellation);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private MovingCell Search(int slab, double reading, double z, ulong slot, in CancellationToken cancellation)
    {
        Tile? from = slot < Slots ? slabs[slab]?.Slots[slot] : null;
        if (from is null)
        {
            for (from = Root(slab, reading, z); from is { Cell: null, IsCutInTime: false } && from.Width * slotsPerUnit > 1;)
            {
                from = Child(from, reading, z, cancellation);
            }

            if (slot < Slots && from.Width * slotsPerUnit >= 1)
            {
                slabs[slab]?.Slots[slot] = from;
            }
        }

        return Descend(from, reading, z, cancellation).Cell!;
    }

    private Tile Root(int slab, double reading, double z)
    {
        (int index, double low, double width) = Math.Abs(z) < Octaves.Farthest ? octaves.RootOf(z) : throw MovingDiagnosis.At(frame, reading, z);
        return (slabs[slab] ??= new Slab()).Roots[index] ??= Build(edges[slab], edges[slab + 1], low, width);
    }

    private Tile Descend(Tile tile, double reading, double z, in CancellationToken cancellation)
    {
        while (tile.Cell is null)
        {
            tile = Child(tile, reading, z, cancellation);
        }

        return tile;
    }

    private Tile Child(Tile tile, double reading, double z, in CancellationToken cancellation)
    {
        bool isFirst = (tile.IsCutInTime ? reading : z) < tile.Cut;
        if ((isFirst ? tile.First : tile.Second) is { } known)
        {
            return known;
        }

        cancellation.ThrowIfCancellationRequested();
        if (tile.IsCutInTime ? !tile.IsBreak && tile.To - tile.From < frame.Clock.Margin(tile.To) : Resolution.IsTooFine(frame.Map, z, tile.Width / 8))
        {
            throw MovingDiagnosis.At(frame, reading, z);
        }

        Tile child = tile.IsCutInTime
            ? Build(isFirst ? tile.From : tile.Cut, isFirst ? tile.Cut : tile.To, tile.Low, tile.Width)
            : Build(tile.From, tile.To, isFirst ? tile.Low : tile.Cut, tile.Width / 2);
        return isFirst ? tile.First = child : tile.Second = child;
    }

    private Tile Build(double from, double to, double low, double width)
    {
        var planner = new MovingCellPlanner(frame, low, width);
        Tile InTime() => new(from, to, low, width) { Cut = from + ((to - from) / 2), IsCutInTime = true };
        Tile InSpace() => new(from, to, low, width) { Cut = low + (width / 2) };
        if (NextBreak(from, to) is var cut && cut < to)
        {
            return new Tile(from, to, low, width) { Cut = cut, IsCutInTime = true, IsBreak = true };
        }

        if (Moment(planner, from, width) is not { } first)
        {
            // A tile that is beyond a level at its first moment may be quite sound when a path gets there.
            return planner.IsOutside(from) ? InTime() : InSpace();
        }

        MovingCell? cell = first;
        bool isCovered = first.End >= Math.Min(to + (to - from), NextBreak(from, Math.Min(to + (to - from), edges[^1])));
        if (!isCovered || first.IsTooWide)
        {
            MovingCell[] moments = [first, .. ((double[])[0.382, 0.786]).Select(share => Moment(planner, from + (share * (to - from)), width)).OfType<MovingCell>()];
            if (Array.TrueForAll(moments, moment => moment.IsTooWide) || (isCovered && !(first.Cost * first.LongestStep < MaxWork)))
            {
                return InSpace();
            }

            // The first moment may be far dearer than the rest, as the start is for sqrt(t). Its cell then serves only until a step has left it behind.
            if (isCovered && to - from > 2 * first.LongestStep)
            {
                return InTime();
            }

            MovingCell usual = moments.OrderBy(moment => moment.Cost).ElementAt((moments.Length - 1) / 2);
            double bearable = usual.Cost * (frame.Duration < FewSteps * usual.LongestStep ? ShortOverhead : LongOverhead);
            cell = isCovered ? first : planner.TryPlan(from, Math.Max(to, NextBreak(from, Math.Min(to + first.LongestStep, edges[^1]))));
            if (cell is null || (!isCovered && (cell.IsTooWide || cell.Cost > bearable)))
            {
                // A cell for the whole tile may be too wide merely because its bounds are over all of its times.
                return cell?.IsTooWide == true && cell.Cost <= bearable ? InSpace() : InTime();
            }
        }

        if (Interlocked.Increment(ref cellCount) >= MaxCells)
        {
            cellCount = 0;
            Array.Clear(slabs);
        }

        return new Tile(from, to, low, width) { Cell = cell };
    }

    // The cheapest cell that begins at this reading and lasts only a few steps.
    private MovingCell? Moment(MovingCellPlanner planner, double from, double width)
    {
        if (planner.TryPlan(from, from) is null)
        {
            return null;
        }

        MovingCell? best = null;
        double window = Math.Min(Math.Max(20 * width * width, frame.Clock.Margin(from)), edges[^1] - from);
        do
        {
            MovingCell? cell = planner.TryPlan(from, NextBreak(from, from + window));
            if (best is not null && !(cell?.Cost < best.Cost) && best.Cost < 1e300)
            {
                break;
            }

            best = cell ?? best;
            window = cell is null ? window / 8 : cell.End - from > 3 * cell.LongestStep ? Math.Max(2.5 * cell.LongestStep, (cell.End - from) / 64) : 0;
        }
        while (window > frame.Clock.Margin(from) / 8);
        return best;
    }

    private double NextBreak(double from, double to)
    {
        double found = frame.Clock.NextBreak(from, to);
        if (found < to)
        {
            MovingDiagnosis.RefuseRoughLevels(frame.Model, frame.Corridor, frame.Clock.ElapsedAt(found));
        }

        return found;
    }

    private sealed class Slab
    {
        public Tile?[] Roots { get; } = new Tile?[Octaves.Count];

        /// <summary>Around the start, the smallest tile that covers the whole slab over each of these equal slots of z.</summary>
        public Tile?[] Slots { get; } = new Tile?[MovingAtlas.Slots];
    }

    private sealed class Tile(double from, double to, double low, double width)
    {
        public double From => from;

        public double To => to;

        public double Low => low;

        public double Width => width;

        /// <summary>Null if the tile is cut in two.</summary>
        public MovingCell? Cell { get; init; }

        public double Cut { get; init; }

        public bool IsCutInTime { get; init; }

        public bool IsBreak { get; init; }

        public Tile? First { get; set; }

        public Tile? Second { get; set; }
    }
}
