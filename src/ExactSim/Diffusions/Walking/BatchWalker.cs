using ExactSim.Randomness;

namespace ExactSim.Diffusions.Walking;

/// <summary>A walker that works on batches, and takes a lone path as a batch of one.</summary>
internal abstract class BatchWalker(Course course) : PathWalker(course)
{
    public sealed override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        var trip = new Trip { Path = path, Random = random, Until = until };
        Advance(new Span<Trip>(ref trip), cancellation);
        (path, random) = (trip.Path, trip.Random);
        return trip.Reached;
    }

    public abstract override void Advance(Span<Trip> trips, in CancellationToken cancellation);
}
