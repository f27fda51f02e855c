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

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        using var batch = new TripBatch();
        for (int done = 0; done < hits.Length; done += TripBatch.Size)
        {
            Span<Trip> trips = batch.Start(walker.Start, Grid.Elapsed[0], streams, first + done, hits.Length - done);
            Span<double> own = values[(done * Grid.Count)..];
            Walk(walker, trips, own, cancellation);

            int stopped = 0;
            foreach (ref Trip trip in trips)
            {
                if (trip.Reached == Boundary.None)
                {
                    continue;
                }

                hits[done + trip.Draw] = trip.Path.Elapsed;
                own[((trip.Draw * Grid.Count) + trip.Leg)..((trip.Draw + 1) * Grid.Count)].Fill(trip.Path.X);
                if (beyond is not null)
                {
                    trips[stopped++] = beyond.TryResume(ref trip.Path) ? trip : throw beyond.Stranded(trip.Path.X);
                }
            }

            if (stopped > 0)
            {
                Walk(beyond!, trips[..stopped], own, cancellation);
            }
        }
    }

    // Takes each trip through the rest of the times, or to a level. Those that are done are moved to the end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Walk(PathWalker method, Span<Trip> trips, Span<double> values, in CancellationToken cancellation)
    {
        double[] times = Grid.Elapsed;
        for (int count = trips.Length; count > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            method.Advance(trips[..count], cancellation);
            for (int i = count - 1; i >= 0; i--)
            {
                ref Trip trip = ref trips[i];
                bool hasHit = trip.Reached != Boundary.None;
                if (!hasHit)
                {
                    values[(trip.Draw * times.Length) + trip.Leg++] = trip.Path.X;
                }
                else if (method.Course.IsConditioned)
                {
                    // Only a restart of the whole path conditions on survival. Redoing the last leg alone would favour paths near a level.
                    (trip.Path, trip.Leg, hasHit) = (method.Start with { Steps = trip.Path.Steps }, 0, false);
                }

                if (!hasHit && trip.Leg < times.Length)
                {
                    trip.Until = times[trip.Leg];
                }
                else if (i < --count)
                {
                    (trip, trips[count]) = (trips[count], trip);
                }
            }
        }
    }
}
