using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>All of a problem's <see cref="SlabCell"/>s: a chart for each frame, which is drawn when a path first comes to it.</summary>
internal sealed class SlabAtlas
{
    /// <summary>If a level's motion shortens the slabs by the first factor, its frame reaches only the second many deviations of one of them.</summary>
    private const double Restless = 3, Deviations = 3;

    /// <summary>Tiles are tried for at most the first many periods. One period's tables serve for all, unless a slab would last the second many.</summary>
    private const double PeriodsTried = 32, PeriodsInSlab = 3;

    private readonly TimeChangedDiffusion diffusion;
    private readonly Territories territories;

    /// <summary>By <see cref="Boundary"/>. A chart is null if its frame has no cell where paths are expected.</summary>
    private readonly Lazy<Chart?>[] charts;

    private SlabAtlas(TimeChangedDiffusion diffusion, VolatilitySurface? surface, double toLower, double toUpper)
    {
        this.diffusion = diffusion;
        Levels levels = diffusion.Levels;
        bool hasLower = double.IsFinite(toLower) && (surface is not null || levels.MovingLower is not null);
        bool hasUpper = double.IsFinite(toUpper) && (surface is not null || levels.MovingUpper is not null);

        double cycle = CycleOf(diffusion);
        double scale = double.IsFinite(cycle) ? Math.Min(diffusion.Duration, PeriodsTried * cycle) : diffusion.TimeScale;

        // A level's frame is tried at the start, or halfway to the other level if the start is beyond that.
        double excess = double.IsFinite(toLower + toUpper) ? (toLower - toUpper) / 2 : 0;
        Lazy<UsualTile?>[] usual = [Try(Boundary.None, 0), Try(Boundary.Upper, Math.Max(-excess, 0)), Try(Boundary.Lower, -Math.Max(excess, 0))];
        double Length(Boundary side, bool isUsed) => (isUsed ? usual[(int)side].Value?.Length : null) ?? double.PositiveInfinity;

        double onLevels = surface is null ? Math.Min(Length(Boundary.Lower, hasLower), Length(Boundary.Upper, hasUpper)) : double.PositiveInfinity;
        bool isRestless = Restless * onLevels < scale && Restless * onLevels < usual[(int)Boundary.None].Value?.Length;
        territories = new Territories(hasLower, hasUpper, isRestless ? Deviations * Math.Sqrt(onLevels) : double.PositiveInfinity);
        SlabLength = usual[(int)territories.Nearest(toLower, toUpper)].Value?.Length ?? 0;
        Cycle = SlabLength < PeriodsInSlab * cycle ? cycle : double.PositiveInfinity;
        charts = Array.ConvertAll(usual, tile => new Lazy<Chart?>(() => tile.Value is { } known ? new Chart(known, territories, Cycle) : null));
        Only = surface is null && !levels.IsMoving ? charts[(int)Boundary.None].Value : null;

        Lazy<UsualTile?> Try(Boundary side, double shift) => new(() => UsualTile.Of(new Frame(diffusion, surface, side), diffusion.Start + shift, scale));
    }

    /// <summary>That of the start's chart; 0 if the start has none.</summary>
    public double SlabLength { get; }

    /// <summary>The reading after which the charts start again: infinite unless the model is periodic.</summary>
    public double Cycle { get; }

    /// <summary>The one chart, if y is z and no level moves; otherwise null.</summary>
    public Chart? Only { get; }

    public int CellCount => charts.Sum(chart => chart.IsValueCreated ? chart.Value?.CellCount ?? 0 : 0);

    /// <summary>Null if the start has no cell.</summary>
    public static SlabAtlas? For(TimeChangedDiffusion diffusion, VolatilitySurface? surface)
    {
        double t = diffusion.Clock.Between(0, 0).Low;
        double toLower = diffusion.Start - diffusion.LowerAt(t), toUpper = diffusion.UpperAt(t) - diffusion.Start;
        SlabAtlas? atlas = toLower > 0 && toUpper > 0 && diffusion.Duration > 0 ? new SlabAtlas(diffusion, surface, toLower, toUpper) : null;
        return atlas?.SlabLength > 0 ? atlas : null;
    }

    /// <summary>The chart for a path at z, with its y and its cell there; null unless z is between the levels and has a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Chart Chart, double Y, SlabCell Cell)? Place(double reading, double z, in CancellationToken cancellation)
    {
        // The levels are read just after any break. A path that is short of one by a rounding error has a cell from before it, which will not do.
        double t = diffusion.Clock.Between(reading, reading).Low;
        double low = diffusion.LowerAt(t), high = diffusion.UpperAt(t);
        if (!(z > low && z < high) || charts[(int)territories.Nearest(z - low, high - z)].Value is not { } chart)
        {
            return null;
        }

        double y = chart.Frame.ToY(t, chart.Frame.AnchorAmong(low, high), z);
        return chart.Fetch(reading, y, cancellation) is { } cell && t <= cell.Times.High ? (chart, y, cell) : null;
    }

    // The model's period on the clock, if it has one and paths may last two; otherwise infinite.
    private static double CycleOf(TimeChangedDiffusion diffusion)
    {
        Process process = diffusion.Process;
        Coefficient[] parts = [process.Drift, process.Volatility, .. process.Rates, .. diffusion.Levels.Moving];
        double horizon = double.IsFinite(diffusion.Duration) ? diffusion.Clock.ElapsedAt(diffusion.Duration) : double.PositiveInfinity;
        double period = Periodicity.Of(Coefficient.T, Array.ConvertAll(parts, part => part.Expr)) ?? double.PositiveInfinity;
        return 2 * period < horizon && diffusion.Clock.ReadingAt(period) is > 0 and var cycle ? cycle : double.PositiveInfinity;
    }
}
