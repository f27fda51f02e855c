using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Flows;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// Begins and ends the legs of a noisy variable. The other variables, and the sources whose rates do not read it, need not wait for it: they run
/// ahead to their next event, which ends the leg. If the noisy variable ends it sooner, what they found is dropped, since their waits have no memory.
/// </summary>
internal sealed class NoisyLegs
{
    [ThreadStatic]
    private static double[]? spareRow;

    private readonly ModelSystem system;
    private readonly NoisyVariable noisy;
    private readonly INoiseMethod method;
    private readonly LevelWatch watch;
    private readonly CompiledRow[] rates;
    private readonly int slot, observed;

    /// <summary>Finds the next event or level of the others; null if they have none.</summary>
    private readonly Solver? ahead;

    /// <summary>Moves the others, with no event; null if none flows.</summary>
    private readonly Solver? flow;

    public NoisyLegs(StoppedProcess stopped, NoisyVariable noisy, INoiseMethod method)
    {
        this.noisy = noisy;
        this.method = method;
        system = noisy.System;
        slot = noisy.Variable.Slot;
        observed = stopped.Observed!.Slot;
        watch = new LevelWatch(stopped.Observed);
        rates = [.. noisy.Rates.Select(rate => rate.Expr.CompileRow())];
        ObservedSystem others = stopped.Observed with { System = system.Holding(noisy.Variable) };
        others = observed == slot ? others.WithoutLevels() : others;
        int[] sources = method.FiresEvents ? [] : [.. system.Rated.Except(noisy.Sources)];
        ahead = sources.Length > 0 || others.Levels.Any() ? new FlowProblem(others, sources, StopsAtEvents: true).Solve(stopped) : null;
        flow = others.System.Flowing.Any() ? new FlowProblem(others.WithoutLevels(), [], StopsAtEvents: true).Solve(stopped) : null;
    }

    public string Description => ahead is null ? method.Description : $"{method.Description} for {noisy.Variable.Name}, and for the rest {ahead.Description}";

    /// <summary>Gives the solver for a path's next leg, and brings the leg's end forward to the others' next event. Null if there is no noise now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Solver? Begin(ref SamplePath path, double[] row, ref double end, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        state.X = row[slot];
        if (!double.IsFinite(state.X))
        {
            system.RequireFinite(row);
        }

        if (method.Enter(ref state) is not { } solver)
        {
            return null;
        }

        ref LegNotes notes = ref LegNotes.Of(row);
        notes.Level = Boundary.None;
        notes.Bound = 0;
        notes.Flowed = state.Elapsed;
        if (ahead is not null)
        {
            LookAhead(ref path, row, ref end, cancellation);
        }

        return solver;
    }

    /// <summary>Brings the row up to date, and notes the source whose event has ended the leg, if any. Gives the level that has, if any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Boundary End(ref SamplePath path, double[] row, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        ref LegNotes notes = ref LegNotes.Of(row);
        double elapsed = state.Elapsed;
        if (flow is not null && notes.Flowed < elapsed)
        {
            state.Elapsed = notes.Flowed;
            flow.Advance(ref state, elapsed, ref path.Random, cancellation);
        }

        row[slot] = state.X;
        row[ModelSystem.TimeSlot] = system.InitialTime + elapsed;
        if (path.Reached == Interruption.Stop)
        {
            notes.Source = Thin(row, notes.Bound, path.Random.NextUniform());
            return Boundary.None;
        }

        if (notes.Level == Boundary.None)
        {
            return path.Reached;
        }

        // The flow has come this way twice, and may have ended a rounding error short the second time.
        (double lower, double upper) = watch.At(row);
        bool isFlowing = observed <= system.Variables[^1].Slot && !system.VariableAt(observed).Drift.Expr.Is(0);
        row[observed] = !isFlowing ? row[observed] : notes.Level == Boundary.Upper ? Math.Max(row[observed], upper) : Math.Min(row[observed], lower);
        return notes.Level;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LookAhead(ref SamplePath path, double[] row, ref double end, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        double elapsed = state.Elapsed;
        double time = row[ModelSystem.TimeSlot];
        if (flow is not null)
        {
            row.CopyTo(spareRow?.Length >= row.Length ? spareRow : spareRow = new double[row.Length], 0);
        }

        Boundary reached = ahead!.Advance(ref state, end, ref path.Random, cancellation);
        LegNotes.Of(row).Level = reached == Interruption.Stop ? Boundary.None : reached;
        end = state.Elapsed;
        state.Elapsed = elapsed;
        row[ModelSystem.TimeSlot] = time;
        if (flow is not null)
        {
            spareRow.AsSpan(0, system.Names.Length).CopyTo(row);
        }
    }

    // The source of a candidate event, with the chances of their rates; none, for the rest of the rate at which it was drawn.
    private int Thin(double[] row, double bound, double uniform)
    {
        Span<double> stacked = stackalloc double[rates.Length];
        double total = 0;
        for (int i = 0; i < rates.Length; i++)
        {
            double rate = rates[i](ref row[0]);
            total += rate is >= 0 and < double.PositiveInfinity ? rate : throw system.BadRate(noisy.Rates.ElementAt(i), row);
            stacked[i] = total;
        }

        if (bound > 0 && total * (1 - PathFaults.Rounding) > bound)
        {
            throw PathFaults.BrokenBound("the rate of events", noisy.Stopped.Process, row[slot]);
        }

        double height = uniform * (bound > 0 ? bound : total);
        for (int i = 0; i < stacked.Length; i++)
        {
            if (height < stacked[i])
            {
                return noisy.Sources[i];
            }
        }

        return LegNotes.None;
    }
}
