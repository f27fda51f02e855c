using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// Cuts the space of carried values into bins by halving, until the drift varies little over each. A bin has cells whose bounds hold for all
/// of it. Bins and cells are pure functions of their boxes, made on first use and dropped when there are too many, so draws do not depend on that.
/// </summary>
internal sealed class ValueBins
{
    private const int MaxCells = 32_768, MaxBins = 4096, MaxDepth = 200;

    /// <summary>Over a bin, the logarithm of a step's weight may vary by about this, times one more than the square of the number of values.</summary>
    private const double Spread = 0.16;

    /// <summary>Each bin's shelf is a small one.</summary>
    private const int ShelfSlots = 256, ShelfSlotsPerTile = 4;

    /// <summary>The entries into the tree, around the typical first value. Each is for the values that differ only in so many low bits.</summary>
    private const int Entries = 2048, EntryShift = 44;

    private static readonly IndexSize Size = new(MaxCells, Slots: 256, SlotsPerTile: 2);

    private readonly UnitDiffusion diffusion;
    private readonly double duration, reach;
    private readonly double[] typical, probes;
    private readonly long firstEntry;
    private Node root;
    private Node?[] entries = new Node?[Entries];
    private int cells, bins;

    /// <param name="diffusion">The diffusion.</param>
    /// <param name="typical">Typical carried values.</param>
    /// <param name="duration">The time to the horizon, on a typical clock.</param>
    public ValueBins(UnitDiffusion diffusion, double[] typical, double duration)
    {
        this.diffusion = diffusion;
        this.typical = typical;
        this.duration = duration;
        UnitDiffusion usual = diffusion.Over(Array.ConvertAll(typical, value => (Interval)value));
        Cell first = new ValueBin(this, usual).Shelf.Fetch(diffusion.Start, default);
        reach = (first.High - first.Low) / 2;
        probes = [diffusion.Start, (first.Low + diffusion.Start) / 2, (first.High + diffusion.Start) / 2];
        firstEntry = LeadingBits(typical.FirstOrDefault()) - (Entries / 2);
        root = NewRoot();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ValueBin BinOf(ReadOnlySpan<double> values)
    {
        Node node = Entry(values);
        while (node.Bin is null)
        {
            int side = Branchless.One(values[node.Axis] >= node.Cut);
            node = Unsafe.Add(ref node.Parts[0], side) ?? Grow(node, side);
        }

        return node.Bin;
    }

    private static long LeadingBits(double value) => BitConverter.DoubleToInt64Bits(value) >> EntryShift;

    // Paths with nearly the same first value share the top of their way through the tree, and skip it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Node Entry(ReadOnlySpan<double> values)
    {
        Node?[] known = entries;
        long slot = typical.Length == 0 ? -1 : LeadingBits(values[0]) - firstEntry;
        return (ulong)slot < (ulong)known.Length ? known[slot] ??= EntryFor(slot + firstEntry) : root;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Node EntryFor(long bits)
    {
        double first = BitConverter.Int64BitsToDouble(bits << EntryShift), last = BitConverter.Int64BitsToDouble(((bits + 1) << EntryShift) - 1);
        Node node = root;
        while (node is { Bin: null, Axis: 0 } && first >= node.Cut == last >= node.Cut)
        {
            int side = Branchless.One(first >= node.Cut);
            node = node.Parts[side] ?? Grow(node, side);
        }

        return node;
    }

    private Node NewRoot() => NewNode(Array.ConvertAll(typical, _ => Interval.Whole), 0);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Node Grow(Node parent, int side)
    {
        Interval[] box = [.. parent.Box];
        box[parent.Axis] = side == 0 ? new(box[parent.Axis].Low, parent.Cut) : new(parent.Cut, box[parent.Axis].High);
        return parent.Parts[side] = NewNode(box, parent.Depth + 1);
    }

    private Node NewNode(Interval[] box, int depth)
    {
        int open = Array.FindIndex(box, range => double.IsInfinity(range.Width));
        if (open >= 0)
        {
            return new Node(box, depth) { Axis = open, Cut = CutOf(box[open], typical[open]) };
        }

        if (box.Length == 0 || depth >= MaxDepth || SpreadOver(box) <= Spread * (1 + (box.Length * box.Length)))
        {
            Count(ref bins, MaxBins);
            return new Node(box, depth) { Bin = new ValueBin(this, diffusion.Over(box)) };
        }

        // The cut is across the value that does most, with the others at their middles.
        int axis = Enumerable.Range(0, box.Length).MaxBy(i => SpreadOver([.. box.Select((range, j) => j == i ? range : range.Middle)]));
        return new Node(box, depth) { Axis = axis, Cut = box[axis].Middle };
    }

    // An open range is cut at zero, then at a typical size, and then ever farther out.
    private static double CutOf(Interval range, double typical)
    {
        double scale = typical == 0 ? 1 : 2 * Math.Abs(typical);
        return double.IsFinite(range.Low) ? Math.Max(4 * range.Low, scale) : double.IsFinite(range.High) ? Math.Min(4 * range.High, -scale) : 0;
    }

    private double SpreadOver(Interval[] box)
    {
        UnitDiffusion over = diffusion.Over(box);
        return probes.Max(y => over.KnotAt(y) is var knot && over.StripBetween(knot, knot) is { } strip
            ? reach * (knot.Alpha.Width + (reach * strip.Slope.Width / 2) + (strip.EventRate.Width * Math.Min(reach, 1 / (reach * strip.EventRate.Low))))
            : double.PositiveInfinity);
    }

    private void Count(ref int count, int most)
    {
        if (Interlocked.Increment(ref count) >= most)
        {
            cells = 0;
            bins = 0;
            root = NewRoot();
            entries = new Node?[Entries];
        }
    }

    /// <summary>A bin, with its cells.</summary>
    internal sealed class ValueBin(ValueBins owner, UnitDiffusion over) : ITiler<Cell>
    {
        // It is boxed so that another thread sees all of it or none.
        private StrongBox<CellShelf>? shelf;

        public CellShelf Shelf
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => (shelf ??= NewShelf()).Value;
        }

        private StrongBox<CellShelf> NewShelf() => new(new CellShelf(NewIndex(), over.Start, ShelfSlots, ShelfSlotsPerTile));

        private CellIndex<Cell> NewIndex() => new(
            this, new Octaves(Math.Sqrt(owner.duration), over.High - over.Start, over.Start - over.Low, 1), [0, double.PositiveInfinity], over.Start, Size);

        Tile<Cell> ITiler<Cell>.Build(double from, double to, double low, double width)
        {
            Cell? cell = 2 * width <= over.High - over.Low ? CellPlanner.TryPlan(over, low, width, owner.duration) : null;
            if (cell is not null)
            {
                owner.Count(ref owner.cells, MaxCells);
            }

            return new(from, to, low, width) { Cell = cell };
        }

        bool ITiler<Cell>.IsTooFineToCut(Tile<Cell> tile, double y) => Resolution.IsTooFine(over.Map, y, tile.Width / (2 * StripTable.StripsPerTile));

        ExactSimException ITiler<Cell>.Refusal(double time, double y) => PathFaults.NoStep(over.Process, Diagnosis.Place(over.Map, y, over.Start));
    }

    [InlineArray(2)]
    private struct Halves
    {
        private Node? half;
    }

    private sealed class Node(Interval[] box, int depth)
    {
        private Halves parts;

        public Interval[] Box => box;

        public int Depth => depth;

        /// <summary>Null if it is cut.</summary>
        public ValueBin? Bin { get; init; }

        public int Axis { get; init; }

        public double Cut { get; init; }

        public ref Halves Parts => ref parts;
    }
}
