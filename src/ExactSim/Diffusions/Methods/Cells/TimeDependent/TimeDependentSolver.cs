using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The cell method in time, by steps that are anchored on their own start. They are slower than the slabs' tables, but go everywhere.</summary>
internal sealed class TimeDependentSolver : ClockedSolver<TimeDependentKernel>
{
    /// <summary>
    /// Seen from a moving level, x has its extremes elsewhere than y. So where they are kept, a step is anchored only from this share of the usual
    /// distance. It then goes anywhere but to the level with about that chance.
    /// </summary>
    private const double LastApproach = 1e-11;

    /// <summary>A cell takes under 1 KB.</summary>
    private static readonly IndexSize Size = new(MaxCells: 200_000, Slots: 256, SlotsPerTile: 2);

    private readonly TimeSlabs slabs;
    private readonly Lazy<CellIndex<SpaceTimeCell>> index;

    public TimeDependentSolver(StoppedProcess stopped, TimeChangedDiffusion diffusion)
        : base(stopped, diffusion)
    {
        slabs = new TimeSlabs(diffusion.Duration, diffusion.TimeScale);
        Surface = VolatilitySurface.Of(diffusion);
        var tiler = new SpaceTimeTiler(diffusion, Surface, slabs.Edges[^1]);
        index = new(() => new CellIndex<SpaceTimeCell>(tiler, new Octaves(Math.Sqrt(diffusion.TimeScale)), slabs.Edges, diffusion.Start, Size));
    }

    public VolatilitySurface? Surface { get; }

    public override int CellCount => index.IsValueCreated ? index.Value.CellCount : 0;

    public SpaceTimeCell CellAt(double reading, double z) => index.Value.CellAt(slabs.At(reading), reading, z, default);

    public override double NextLook(in PathState path)
    {
        // A detour may hold the path where there is no cell, and a level may just have leapt past it.
        if (Detours is not null || Diffusion.MayLeap)
        {
            return base.NextLook(path);
        }

        double reading = Diffusion.Clock.ReadingAt(path.Elapsed);
        return LookAfterSteps(path, reading, CellAt(reading, path.Y).LongestStep);
    }

    public override TimeDependentKernel NewKernel() =>
        new(Diffusion, Surface, index.Value, slabs, Stopped.Duration, anchorShare: KeepsExtremes && Levels.IsMoving ? LastApproach : 1);
}
