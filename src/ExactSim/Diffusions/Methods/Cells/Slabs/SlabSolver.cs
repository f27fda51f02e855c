using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The cell method in time, on tables. A path that comes to a point with no table is finished by another solver.
/// It gets there at a stopping time, so the law is the same.
/// </summary>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="atlas">Its tables.</param>
/// <param name="rest">The solver for everywhere else, in the same coordinate z.</param>
internal sealed class SlabSolver(TimeChangedDiffusion diffusion, SlabAtlas atlas, Solver rest) : CellSolver<SlabKernel>(rest.Stopped)
{
    /// <summary>A trial path is looked at after about this many steps.</summary>
    private const int StepsBetweenLooks = 16;

    public override double StartY => diffusion.Start;

    public override int CellCount => atlas.CellCount + rest.CellCount;

    protected override string Cells => "Girsanov rejection on cells in time and space";

    protected override LampertiMap Map => diffusion.Map;

    public override double NextLook(in PathState path)
    {
        double reading = diffusion.Clock.ReadingAt(path.Elapsed);
        if (Detours is not null || atlas.Place(reading, path.Y, default) is not { Cell: var cell })
        {
            return rest.NextLook(path);
        }

        double next = diffusion.Clock.ElapsedAt(reading + (StepsBetweenLooks * Math.Min(cell.MaxTime, cell.Lifetime)));
        return double.IsNaN(next) ? Stopped.Duration : Math.Max(next, Math.BitIncrement(path.Elapsed));
    }

    public override SlabKernel NewKernel() => new(diffusion, atlas, Stopped.Duration);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        base.Advance(paths, cancellation);
        for (int first = 0; first < paths.Length; first++)
        {
            if (IsLeft(paths[first]))
            {
                HandOver(paths[first..], cancellation);
                return;
            }
        }
    }

    protected override bool TryPlace(ref PathState path)
    {
        path.Y = diffusion.Map.ToY(path.X);
        return double.IsFinite(path.Y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsLeft(in SamplePath path) => (path.Reached == Boundary.None) & (path.State.Elapsed < path.Until);

    private void HandOver(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        SamplePath[] left = ArrayPool<SamplePath>.Shared.Rent(paths.Length);
        int count = 0;
        foreach (ref SamplePath path in paths)
        {
            if (IsLeft(path))
            {
                left[count++] = path;
            }
        }

        rest.Advance(left.AsSpan(0, count), cancellation);
        count = 0;
        foreach (ref SamplePath path in paths)
        {
            if (IsLeft(path))
            {
                path = left[count++];
            }
        }

        ArrayPool<SamplePath>.Shared.Return(left);
    }
}
