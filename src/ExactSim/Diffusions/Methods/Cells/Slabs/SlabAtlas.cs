using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>All of a problem's <see cref="SlabCell"/>s: a frame for each level, and equal slabs from the start, whose number is bounded.</summary>
internal sealed class SlabAtlas
{
    private const int MaxSlabs = 128;

    /// <summary>A slab may be cut into this many parts where the model changes fast.</summary>
    private const int MaxParts = 16;

    /// <summary>The slabs' length is the median of this many tiles at the start's place, each so many of the first one's lengths after the last.</summary>
    private const int Probes = 5;

    private const double ProbeSpacing = 1.7;

    /// <summary>No slab is shorter than this share of the time that paths are expected to take.</summary>
    private const double ShortestSlab = 1.0 / (1 << 14);

    private readonly TimeChangedDiffusion diffusion;
    private readonly Lazy<Chart> lower, upper;

    private SlabAtlas(TimeChangedDiffusion diffusion, Frame below, Frame above, (double Length, double Width) usual)
    {
        this.diffusion = diffusion;
        int count = (int)Math.Min(Math.Round(diffusion.Duration / usual.Length), MaxSlabs);
        var slabs = new TimeSlabs(Math.Min(count * usual.Length, diffusion.Duration), usual.Length, count);
        lower = new(() => Draw(below, below == above ? Boundary.None : Boundary.Lower));
        upper = below == above ? lower : new(() => Draw(above, Boundary.Upper));
        Only = below == above && below.IsFixed && !diffusion.Levels.IsMoving ? lower.Value : null;

        Chart Draw(Frame frame, Boundary own) => new(frame, new SlabTiler(frame, own, usual.Length / MaxParts), slabs, Home(frame, own), usual.Width);
    }

    /// <summary>The one chart, if y is z and no level moves; otherwise null.</summary>
    public Chart? Only { get; }

    public int CellCount => new[] { lower, upper }.Distinct().Sum(chart => chart.IsValueCreated ? chart.Value.CellCount : 0);

    /// <summary>Null if the start has no cell.</summary>
    public static SlabAtlas? For(TimeChangedDiffusion diffusion, VolatilitySurface? surface)
    {
        (double toLower, double toUpper) = Gaps(diffusion);
        if (!(toLower > 0 && toUpper > 0 && diffusion.Duration > 0))
        {
            return null;
        }

        // One frame serves if there is one level, or if both stand still in it.
        Boundary nearer = toUpper < toLower ? Boundary.Upper : double.IsFinite(toLower) ? Boundary.Lower : Boundary.None;
        var first = new Frame(diffusion, surface, nearer);
        bool needsOther = double.IsFinite(toLower + toUpper) && !double.IsFinite(first.High - first.Low);
        Frame other = needsOther ? new Frame(diffusion, surface, nearer == Boundary.Upper ? Boundary.Lower : Boundary.Upper) : first;
        return UsualTile(first) is not { } usual ? null
            : nearer == Boundary.Upper ? new SlabAtlas(diffusion, other, first, usual)
            : new SlabAtlas(diffusion, first, other, usual);
    }

    /// <summary>The chart of the level that is nearer to z, with the y and the cell there; null unless z is between the levels and has a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Chart Chart, double Y, SlabCell Cell)? Place(double reading, double z, in CancellationToken cancellation)
    {
        // The levels are read just after any break. A path that is short of one by a rounding error has a cell from before it, which will not do.
        double t = diffusion.Clock.Between(reading, reading).Low;
        double low = diffusion.LowerAt(t), high = diffusion.UpperAt(t);
        if (!(z > low && z < high))
        {
            return null;
        }

        Chart chart = (high - z < z - low ? upper : lower).Value;
        double anchor = chart.Frame.AnchorAmong(low, high);
        double y = double.IsFinite(anchor) ? chart.Frame.ToY(t, anchor, z) : double.NaN;
        return chart.Fetch(reading, y, cancellation) is { } cell && t <= cell.Times.High ? (chart, y, cell) : null;
    }

    // From the start to each level, in z.
    private static (double ToLower, double ToUpper) Gaps(TimeChangedDiffusion diffusion)
    {
        double t = diffusion.Clock.Between(0, 0).Low;
        return (diffusion.Start - diffusion.LowerAt(t), diffusion.UpperAt(t) - diffusion.Start);
    }

    // Roughly the y of the start, or of the nearest place to it that is within half of the way to the other level.
    private static double Home(Frame frame, Boundary own)
    {
        TimeChangedDiffusion diffusion = frame.Diffusion;
        (double toLower, double toUpper) = Gaps(diffusion);
        double excess = (toLower - toUpper) / 2;
        double shift = own == Boundary.Lower ? -Math.Max(excess, 0) : own == Boundary.Upper ? Math.Max(-excess, 0) : 0;
        return diffusion.Start + shift - frame.AnchorAt(diffusion.Clock.Between(0, 0).Low);
    }

    private static (double Length, double Width)? UsualTile(Frame frame)
    {
        double scale = frame.Diffusion.TimeScale;
        double y = Home(frame, Boundary.None);
        if (!(y > frame.Low && y < frame.High && Math.Abs(y) < Octaves.Farthest))
        {
            return null;
        }

        var tiler = new SlabTiler(frame, Boundary.None, ShortestSlab * scale);
        var index = new CellIndex<SlabCell>(tiler, new Octaves(Math.Sqrt(scale)), [0, scale], y, new IndexSize(int.MaxValue, Slots: 2, SlotsPerTile: 1));
        SlabCell first = index.CellAt(0, 0, y, default);
        double[] lengths = new double[Probes];
        for (int probe = 0; probe < Probes; probe++)
        {
            lengths[probe] = index.CellAt(0, probe * ProbeSpacing * first.Lifetime % scale, y, default).Lifetime;
        }

        // A break may have cut a tile to any length.
        Array.Sort(lengths);
        double length = Math.ScaleB(scale, Math.ILogB(Math.Max(lengths[Probes / 2] / scale, ShortestSlab) * Math.Sqrt(2)));
        return first.Lifetime > 0 ? (length, first.TileWidth) : null;
    }
}
