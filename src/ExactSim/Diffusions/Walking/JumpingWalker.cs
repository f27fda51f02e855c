using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Walking;

/// <summary>A walker for a constant jump rate: it draws each jump time ahead, and a subclass diffuses up to it.</summary>
internal abstract class JumpingWalker(Course course) : PathWalker(course)
{
    private readonly double rate = course.Model.Jumps?.Rate.Expr.Value ?? 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        while (path.Elapsed < until)
        {
            double jump = rate > 0 ? path.Elapsed + (random.NextExponential() / rate) : double.PositiveInfinity;
            Tick(ref path, cancellation);
            Boundary reached = Diffuse(ref path, double.MinNative(jump, until), ref random, cancellation);
            if (!double.IsFinite(path.X))
            {
                throw PathFaults.Overflow(Model);
            }

            if (reached != Boundary.None || (jump < until && (reached = Jump(ref path, ref random)) != Boundary.None))
            {
                return reached;
            }
        }

        return Boundary.None;
    }

    /// <summary><see cref="Advance"/> without jumps.</summary>
    protected abstract Boundary Diffuse(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Tick(ref PathState path, in CancellationToken cancellation)
    {
        if (CountStep(ref path))
        {
            Check(path.Steps, path.X, path.Elapsed, cancellation);
        }
    }
}
