using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Paths that a solver takes from each output time to the next.</summary>
/// <param name="grid">The times.</param>
/// <param name="solver">Advances until a level is reached. If its process is conditioned, such a path is started afresh.</param>
/// <param name="beyond">Goes on from a level. Without it, a path keeps the value with which it reached the level.</param>
internal sealed class SolvedPaths(TimeGrid grid, Solver solver, Solver? beyond) : PathSource(grid)
{
    public override string Method => solver.Method;

    protected override string Algorithm => solver.Description;

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        using var batch = new PathBatch();
        for (int done = 0; done < hits.Length; done += PathBatch.Size)
        {
            Span<SamplePath> paths = batch.Start(solver.Start, Grid.Elapsed[0], streams, first + done, hits.Length - done);
            Span<double> own = values[(done * Grid.Count)..];
            VisitTimes(solver, paths, own, cancellation);
            int resumed = 0;
            foreach (ref SamplePath path in paths)
            {
                if (path.Reached == Boundary.None)
                {
                    continue;
                }

                hits[done + path.Draw] = path.State.Elapsed;
                own.Slice(path.Draw * Grid.Count, Grid.Count)[path.Outputs..].Fill(path.State.X);
                if (beyond is not null)
                {
                    paths[resumed++] = beyond.TryResume(ref path.State) ? path : throw PathFaults.Stranded(beyond.Stopped.Process, path.State.X);
                }
            }

            if (resumed > 0)
            {
                VisitTimes(beyond!, paths[..resumed], own, cancellation);
            }
        }
    }

    // Takes each path through the rest of the times, or to a level. Those that are done are moved to the end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void VisitTimes(Solver method, Span<SamplePath> paths, Span<double> values, in CancellationToken cancellation)
    {
        double[] times = Grid.Elapsed;
        for (int count = paths.Length; count > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            method.Advance(paths[..count], cancellation);
            for (int i = count - 1; i >= 0; i--)
            {
                ref SamplePath path = ref paths[i];
                bool hasHit = path.Reached != Boundary.None;
                if (!hasHit)
                {
                    values[(path.Draw * times.Length) + path.Outputs++] = path.State.X;
                }
                else if (method.Stopped.IsConditioned)
                {
                    // Only a restart of the whole path conditions on survival. Redoing the last interval alone would favour paths near a level.
                    path.State = method.Start with { Steps = path.State.Steps };
                    path.Outputs = 0;
                    hasHit = false;
                }

                if (!hasHit && path.Outputs < times.Length)
                {
                    path.Until = times[path.Outputs];
                }
                else if (i < --count)
                {
                    (path, paths[count]) = (paths[count], path);
                }
            }
        }
    }
}
