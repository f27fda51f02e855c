using System.Runtime.CompilerServices;
using ExactSim.Diffusions.ClosedForms;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Paths;

/// <summary>Paths that a walker takes from each time to the next.</summary>
/// <param name="grid">The times.</param>
/// <param name="walker">Walks until a level is reached. If its course is conditioned, such a path is started afresh.</param>
/// <param name="beyond">Walks on from a level. Without it, a path keeps the value with which it reached the level.</param>
internal sealed class WalkedPaths(TimeGrid grid, PathWalker walker, PathWalker? beyond) : PathSource(grid)
{
    public override string Method => walker.Method;

    public override string Description => walker.Description;

    /// <summary>The source for a walker, which is a faster one for a closed form that has nothing to do between the times.</summary>
    public static PathSource For(TimeGrid grid, PathWalker walker, PathWalker? beyond = null) =>
        walker is TransitionWalker { Course: { Model: { Jumps: null } model, Corridor.IsOpen: true }, Transition: var form }
            ? form is CevTransition cev && model.InitialValue > 0 && grid.Count <= CevPaths.MaxTimes ? new CevPaths(grid, model, cev) : TracedPaths.Free(grid, model, form)
            : new WalkedPaths(grid, walker, beyond);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        double[] times = Grid.Elapsed;
        for (int draw = 0; draw < hits.Length; draw++)
        {
            cancellation.ThrowIfCancellationRequested();
            RandomStream random = streams[first + draw];
            Span<double> own = values.Slice(draw * times.Length, times.Length);
            PathState path = walker.Start;
            int i = 0;
            while (i < times.Length)
            {
                if (walker.Advance(ref path, times[i], ref random, cancellation) == Boundary.None)
                {
                    own[i++] = path.X;
                }
                else if (walker.Course.IsConditioned)
                {
                    // Only a restart of the whole path conditions on survival. Redoing the last step alone would favour paths near a level.
                    (path, i) = (walker.Start with { Steps = path.Steps }, 0);
                }
                else
                {
                    hits[draw] = path.Elapsed;
                    break;
                }
            }

            if (i < times.Length && beyond?.TryResume(ref path) == false)
            {
                throw beyond.Stranded(path.X);
            }

            for (; i < times.Length; i++)
            {
                beyond?.Advance(ref path, times[i], ref random, cancellation);
                own[i] = path.X;
            }
        }
    }
}
