using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Drives a method that can move a path over any length of time. Every rate must be constant, so that the next event's time is drawn ahead.</summary>
internal abstract class EventToEventSolver(StoppedProcess stopped) : Solver(stopped)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        Boundary reached = Boundary.None;
        while (reached == Boundary.None && path.Elapsed < until)
        {
            double next = path.Elapsed + Schedule.DrawWait(ref random);
            Tick(ref path, cancellation);
            reached = Move(ref path, double.MinNative(next, until), ref random, cancellation);
            if (!double.IsFinite(path.X))
            {
                throw PathFaults.Overflow(Process);
            }

            if (reached == Boundary.None && next < until)
            {
                reached = Fire(Schedule.Choose(path.X, Process.InitialTime, ref random), ref path, ref random);
            }
        }

        return reached;
    }

    /// <summary>Moves a path to a level, or else to the elapsed time <paramref name="stop"/>.</summary>
    protected abstract Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation);
}
