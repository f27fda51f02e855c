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

            // A whole batch is advanced where it lies, since copying a path costs as much as a step.
            Span<Leg> bound = legs.AsSpan(first, count - first);
            if (bound.Length == paths.Length)
            {
                ExchangeEnds(bound, paths);
                solver.Advance(paths, cancellation);
                ExchangeEnds(bound, paths);
            }
            else
            {
                AdvanceCopies(solver, bound, paths, group.AsSpan(0, bound.Length), cancellation);
            }

            count = first;
            for (int i = first; i < before; i++)
            {
                legs[count].Path = legs[i].Path;
                count += PlanLeg(ref paths[legs[count].Path], ref legs[count], cancellation) ? 1 : 0;
            }

            patience = count < before ? Patience : patience - bound.Length;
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

    // Gives each path the end of its leg for its own, and the reverse.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ExchangeEnds(Span<Leg> legs, Span<SamplePath> paths)
    {
        foreach (ref Leg leg in legs)
        {
            (leg.Until, paths[leg.Path].Until) = (paths[leg.Path].Until, leg.Until);
        }
    }

    // A span copies a path faster than an assignment does, which calls a barrier for each reference in it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AdvanceCopies(Solver solver, Span<Leg> legs, Span<SamplePath> paths, Span<SamplePath> copies, in CancellationToken cancellation)
    {
        for (int i = 0; i < legs.Length; i++)
        {
            paths.Slice(legs[i].Path, 1).CopyTo(copies[i..]);
            copies[i].Until = legs[i].Until;
        }

        solver.Advance(copies, cancellation);
        for (int i = 0; i < legs.Length; i++)
        {
            copies[i].Until = paths[legs[i].Path].Until;
            copies.Slice(i, 1).CopyTo(paths[legs[i].Path..]);
        }
    }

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
