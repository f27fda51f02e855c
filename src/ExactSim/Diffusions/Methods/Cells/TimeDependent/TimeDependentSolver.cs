using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The cell method in time, by steps that are anchored on their own start. They are slower than the slabs' tables, but go everywhere.</summary>
internal sealed class TimeDependentSolver : CellSolver<TimeDependentKernel>
{
    /// <summary>A trial path is looked at after about this many steps.</summary>
    private const int StepsBetweenLooks = 16;

    /// <summary>
    /// Seen from a moving level, x has its extremes elsewhere than y. So where they are kept, a step is anchored only from this share of the usual
    /// distance. It then goes anywhere but to the level with about that chance.
    /// </summary>
    private const double LastApproach = 1e-11;

    /// <summary>A cell takes under 1 KB.</summary>
    private static readonly IndexSize Size = new(MaxCells: 200_000, Slots: 256, SlotsPerTile: 2);

    private readonly TimeChangedDiffusion diffusion;
    private readonly VolatilitySurface? surface;
    private readonly TimeSlabs slabs;
    private readonly Lazy<CellIndex<SpaceTimeCell>> index;

    public TimeDependentSolver(StoppedProcess stopped, TimeChangedDiffusion diffusion)
        : base(stopped)
    {
        this.diffusion = diffusion;
        slabs = new TimeSlabs(diffusion.Duration, diffusion.TimeScale);
        surface = VolatilitySurface.Of(diffusion);
        var tiler = new SpaceTimeTiler(diffusion, surface, slabs.Edges[^1]);
        index = new(() => new CellIndex<SpaceTimeCell>(tiler, new Octaves(Math.Sqrt(diffusion.TimeScale)), slabs.Edges, diffusion.Start, Size));
    }

    public VolatilitySurface? Surface => surface;

    public override double StartY => diffusion.Start;

    public override int CellCount => index.IsValueCreated ? index.Value.CellCount : 0;

    public SpaceTimeCell CellAt(double reading, double z) => index.Value.CellAt(slabs.At(reading), reading, z, default);

    public override double NextLook(in PathState path)
    {
        // A detour may hold the path where there is no cell, and a level may just have leapt past it.
        if (Detours is not null || diffusion.MayLeap)
        {
            return base.NextLook(path);
        }

        double reading = diffusion.Clock.ReadingAt(path.Elapsed);
        double next = diffusion.Clock.ElapsedAt(reading + (StepsBetweenLooks * CellAt(reading, path.Y).LongestStep));
        return double.IsNaN(next) ? Stopped.Duration : Math.Max(next, Math.BitIncrement(path.Elapsed));
    }

    protected override string Cells => "Girsanov rejection on cells in time and space";

    protected override LampertiMap Map => diffusion.Map;

    protected override bool TryPlace(ref PathState path)
    {
        path.Y = diffusion.Map.ToY(path.X);
        return double.IsFinite(path.Y);
    }

    public override TimeDependentKernel NewKernel() =>
        new(diffusion, surface, index.Value, slabs, Stopped.Duration, anchorShare: KeepsExtremes && Levels.IsMoving ? LastApproach : 1);
}
