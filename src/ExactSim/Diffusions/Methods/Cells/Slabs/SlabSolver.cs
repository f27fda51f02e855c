using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The cell method in time, on tables. A path that comes to a point with no table is lent to another solver, for longer each time.
/// It changes hands at stopping times, so the law is the same.
/// </summary>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="atlas">Its tables.</param>
/// <param name="rest">The solver for everywhere else, in the same coordinate z.</param>
internal sealed class SlabSolver(TimeChangedDiffusion diffusion, SlabAtlas atlas, Solver rest) : ClockedSolver<SlabKernel>(rest.Stopped, diffusion)
{
    public override int CellCount => atlas.CellCount + rest.CellCount;

    public override double NextLook(in PathState path)
    {
        double reading = Diffusion.Clock.ReadingAt(path.Elapsed);
        return Detours is null && atlas.Place(reading % atlas.Cycle, path.Y, default) is { Cell: var cell }
            ? LookAfterSteps(path, reading, Math.Min(cell.MaxTime, cell.Lifetime))
            : rest.NextLook(path);
    }

    public override SlabKernel NewKernel() => new(Diffusion, atlas, Stopped.Duration);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        base.Advance(paths, cancellation);
        int count = 0;
        foreach (ref SamplePath path in paths)
        {
            count += Branchless.One(IsLeft(path));
        }

        if (count > 0)
        {
            FinishByTurns(paths, count, cancellation);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsLeft(in SamplePath path) => (path.Reached == Boundary.None) & (path.State.Elapsed < path.Until);

    // The paths that are left are gathered, so that they fill lanes. Each copy's Draw is its place in the batch.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FinishByTurns(Span<SamplePath> paths, int count, in CancellationToken cancellation)
    {
        SamplePath[] room = ArrayPool<SamplePath>.Shared.Rent(count);
        Span<SamplePath> left = room.AsSpan(0, count);
        for (int place = 0, next = 0; next < count; place++)
        {
            if (IsLeft(paths[place]))
            {
                left[next++] = paths[place] with { Draw = place };
            }
        }

        for (double turn = 1; !left.IsEmpty; turn++)
        {
            foreach (ref SamplePath path in left)
            {
                double back = Diffusion.Clock.ElapsedAt(Diffusion.Clock.ReadingAt(path.State.Elapsed) + (turn * atlas.SlabLength));
                path.Until = back > path.State.Elapsed && back < path.Until ? back : path.Until;
            }

            rest.Advance(left, cancellation);
            left = ReturnFinished(left, paths);
            base.Advance(left, cancellation);
            left = ReturnFinished(left, paths);
        }

        ArrayPool<SamplePath>.Shared.Return(room);
    }

    // Puts those that have ended back in the batch, and gives the others.
    private static Span<SamplePath> ReturnFinished(Span<SamplePath> left, Span<SamplePath> paths)
    {
        int count = 0;
        foreach (ref SamplePath path in left)
        {
            ref SamplePath original = ref paths[path.Draw];
            path.Until = original.Until;
            if (IsLeft(path))
            {
                left[count++] = path;
            }
            else
            {
                original = path with { Draw = original.Draw };
            }
        }

        return left[..count];
    }
}
