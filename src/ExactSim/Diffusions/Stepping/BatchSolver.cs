using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>A solver that works on batches, and takes a lone path as a batch of one.</summary>
internal abstract class BatchSolver(StoppedProcess stopped) : Solver(stopped)
{
    public sealed override bool PrefersBatches => true;

    public sealed override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        var lone = new SamplePath { State = path, Random = random, Until = until };
        Advance(new Span<SamplePath>(ref lone), cancellation);
        path = lone.State;
        random = lone.Random;
        return lone.Reached;
    }

    public abstract override void Advance(Span<SamplePath> paths, in CancellationToken cancellation);
}
