using System.Buffers;
using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Stepping;

/// <summary>A solver that hands each path from one solver to the next. Paths that are bound for the same one go together.</summary>
/// <param name="stopped">The problem.</param>
/// <param name="takesInterruptions">Whether it makes a system's events happen. Any other passes such a stop on to its caller.</param>
internal abstract class RelaySolver(StoppedProcess stopped, bool takesInterruptions = false) : BatchSolver(stopped)
{
    /// <summary>After this many legs in which no path has ended only one path goes on, so that a spent budget is reported sooner.</summary>
    private const int Patience = 1 << 18;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        Leg[] legs = ArrayPool<Leg>.Shared.Rent(paths.Length);
        SamplePath[] group = ArrayPool<SamplePath>.Shared.Rent(paths.Length);
        int count = 0;
        for (int i = 0; i < paths.Length; i++)
        {
            paths[i].Reached = Boundary.None;
            legs[count].Path = i;
            count += PlanLeg(ref paths[i], ref legs[count], cancellation) ? 1 : 0;
        }

        for (int patience = Patience; count > 0;)
        {
            // Those that go with the first move to the end of the list, and come back into it while they have further to go.
            Solver solver = legs[0].Solver;
            int first = count;
            int before = count;
            for (int i = patience > 0 ? count - 1 : 0; i >= 0; i--)
            {
                if (legs[i].Solver == solver)
                {
                    first--;
                    (legs[i], legs[first]) = (legs[first], legs[i]);
                }
            }

            Span<SamplePath> together = group.AsSpan(0, count - first);
            for (int i = 0; i < together.Length; i++)
            {
                together[i] = paths[legs[first + i].Path];
                together[i].Until = legs[first + i].Until;
            }

            solver.Advance(together, cancellation);
            count = first;
            for (int i = 0; i < together.Length; i++)
            {
                legs[count].Path = legs[first + i].Path;
                ref SamplePath path = ref paths[legs[count].Path];
                together[i].Until = path.Until;
                path = together[i];
                count += PlanLeg(ref path, ref legs[count], cancellation) ? 1 : 0;
            }

            patience = count < before ? Patience : patience - together.Length;
            if (patience <= 0)
            {
                (legs[0], legs[count - 1]) = (legs[count - 1], legs[0]);
            }
        }

        ArrayPool<SamplePath>.Shared.Return(group);
        ArrayPool<Leg>.Shared.Return(legs, clearArray: true);
    }

    /// <summary>Deals with whatever stopped a path, and gives the solver for its next leg; null if it is done.</summary>
    /// <param name="path">The path, with the level at which the last solver stopped it, if any.</param>
    /// <param name="until">The elapsed time at which the leg ends. It comes in as the path's own.</param>
    /// <param name="cancellation">Stops the work.</param>
    protected abstract Solver? Route(ref SamplePath path, ref double until, in CancellationToken cancellation);

    // A solver that takes paths one by one is called at once.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool PlanLeg(ref SamplePath path, ref Leg leg, in CancellationToken cancellation)
    {
        for (leg.Until = path.Until; path.Reached != Interruption.Stop || takesInterruptions; leg.Until = path.Until)
        {
            if (Route(ref path, ref leg.Until, cancellation) is not { } next)
            {
                break;
            }
            if (next.PrefersBatches)
            {
                leg.Solver = next;
                return true;
            }

            path.Reached = next.Advance(ref path.State, leg.Until, ref path.Random, cancellation);
        }

        return false;
    }

    private struct Leg
    {
        public Solver Solver;
        public double Until;

        /// <summary>The path's place in the batch.</summary>
        public int Path;
    }
}
