using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Paths that a solver takes from each output time to the next.</summary>
/// <param name="grid">The times.</param>
/// <param name="solver">Advances until a level is reached. If its process is conditioned, such a path is started afresh.</param>
/// <param name="beyond">Goes on from a level. Without it, a path keeps the value with which it reached the level.</param>
/// <param name="slots">The slots of a system's state that each make a further component.</param>
internal sealed class SolvedPaths(TimeGrid grid, Solver solver, Solver? beyond, int[] slots) : PathSource(grid)
{
    /// <summary>The most numbers that one path may have.</summary>
    private const long MaxWidth = 50_000_000;

    /// <summary>A solver gets as many paths at once as it asks for only while they have no more numbers than this.</summary>
    private const int MostBatchValues = 1 << 19;

    public override int Components { get; } = (1L + slots.Length) * grid.Count <= MaxWidth ? 1 + slots.Length : throw ExactSimException.Limit(
        $"{slots.Length:N0} variables at {grid.Count:N0} times pass the limit of {MaxWidth:N0} numbers in a path. Ask for fewer times.");

    public override int Grain => Math.Max(base.Grain, Math.Min(solver.LeastBatch, MostBatchValues / Width));

    /// <summary>Where the tallies' slots begin, if the solvers keep those in a path's own state.</summary>
    public Tallies Tallies { get; init; } = new(int.MaxValue);

    public override string Method => solver.Method;

    protected override string Algorithm => solver.Description;

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        using var batch = new PathBatch();
        for (int done = 0; done < hits.Length; done += PathBatch.Size)
        {
            Span<SamplePath> paths = batch.Start(solver.Start, Grid.Elapsed[0], streams, first + done, hits.Length - done);
            Span<double> own = values[(done * Width)..];
            VisitTimes(solver, paths, own, cancellation);
            int resumed = 0;
            foreach (ref SamplePath path in paths)
            {
                if (path.Reached == Boundary.None)
                {
                    continue;
                }

                hits[done + path.Draw] = path.State.Elapsed;
                path.State.Extremes.Note(path.State.X);
                for (int component = 0; component < Components; component++)
                {
                    double value = component == 0 ? path.State.X : Read(path.State, slots[component - 1]);
                    own.Slice((path.Draw * Width) + (component * Grid.Count), Grid.Count)[path.Outputs..].Fill(value);
                }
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Read(in PathState path, int slot) =>
        slot < Tallies.First ? path.Auxiliary.Variables![slot]
        : slot == Tallies.Highest ? path.Extremes.Highest
        : slot == Tallies.Lowest ? path.Extremes.Lowest
        : path.Auxiliary.Weight;

    // Takes each path through the rest of the times, or to a level.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void VisitTimes(Solver method, Span<SamplePath> paths, Span<double> values, in CancellationToken cancellation)
    {
        double[] times = Grid.Elapsed;
        int width = Width;
        for (var rounds = new Rounds(method, paths, cancellation); rounds.MoveNext();)
        {
            ref SamplePath path = ref rounds.Current;
            bool hasHit = path.Reached != Boundary.None;
            if (!hasHit)
            {
                int place = (path.Draw * width) + path.Outputs++;
                values[place] = path.State.X;
                foreach (int slot in slots)
                {
                    place += times.Length;
                    values[place] = Read(path.State, slot);
                }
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
            else
            {
                rounds.Retire();
            }
        }
    }
}
