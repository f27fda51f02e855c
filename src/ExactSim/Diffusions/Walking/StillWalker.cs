using ExactSim.Randomness;

namespace ExactSim.Diffusions.Walking;

/// <summary>The walker for a path that starts on a level, and so has reached it at once.</summary>
internal sealed class StillWalker(Course course, Boundary level) : PathWalker(course)
{
    public override string Description => "the path starts on a level";

    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation) => level;
}
