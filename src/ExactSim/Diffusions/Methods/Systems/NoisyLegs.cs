using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Flows;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// Begins and ends the legs of a system's noisy part. The other variables, and the sources whose rates do not read it, need not wait for it: they run
/// ahead to their next event, which ends the leg. If the noisy part ends it sooner, what they found is dropped, since their waits have no memory.
/// </summary>
internal sealed class NoisyLegs
{
    [ThreadStatic]
    private static double[]? spareRow;

    private readonly ModelSystem system;
    private readonly NoisyPart noisy;
    private readonly INoiseMethod method;
    private readonly CompiledRow[] rates;

    /// <summary>Those of the others that flow and have levels.</summary>
    private readonly LevelWatch[] flowingWatches;

    /// <summary>The slot of a lone noisy variable; and that of the one other variable that has levels. Each is negative if there are several.</summary>
    private readonly int slot, otherWatched;

    /// <summary>Finds the next event or level of the others; null if they have none.</summary>
    private readonly Solver? ahead;

    /// <summary>Moves the others, with no event; null if none flows.</summary>
    private readonly Solver? flow;

    /// <summary>Whether the noisy part can end a leg sooner, or needs the others' start, so that a flow must be taken back after it has run ahead.</summary>
    private readonly bool takesFlowBack;

    public NoisyLegs(StoppedProcess stopped, NoisyPart noisy, INoiseMethod method)
    {
        this.noisy = noisy;
        this.method = method;
        system = noisy.System;
        slot = noisy is NoisyVariable lone ? lone.Variable.Slot : -1;
        rates = noisy.Sources.Except(method.Fired).Any() ? [.. noisy.Rates.Select(rate => rate.Expr.CompileRow())] : [];
        ObservedSystem others = stopped.Observed!.Watching(watched => !noisy.Slots.Contains(watched)) with { System = system.Holding(noisy.Slots) };
        otherWatched = others.Rivals is [] ? others.Slot : -1;
        Expr moving = others.System.Moving;
        flowingWatches = [.. others.Watched.Where(one => Expr.Variable(one.Slot).DependsOn(moving)).Select(one => new LevelWatch(one))];
        int[] sources = [.. system.Rated.Except(noisy.Sources).Except(method.Fired)];
        ahead = sources.Length > 0 || others.Levels.Any() ? new FlowProblem(others, sources, StopsAtEvents: true).Solve(stopped) : null;
        flow = others.System.Flowing.Any() ? new FlowProblem(others.WithoutLevels(), [], StopsAtEvents: true).Solve(stopped) : null;
        takesFlowBack = flow is not null && (!method.IgnoresFlow || noisy.Sources.Length > 0 || noisy.Levels.Levels.Any());
    }

    public string Description => ahead is null ? method.Description
        : slot < 0 ? $"{method.Description}, and for the rest {ahead.Description}"
        : $"{method.Description} for {system.Names[slot]}, and for the rest {ahead.Description}";

    /// <summary>Whether a slot is that of the lone noisy variable, and a path has noise where it now is.</summary>
    public bool Moves(int variable, ref PathState path) => variable == slot && method.Enter(ref path) is not null;

    /// <summary>Gives the solver for a path's next leg, and brings the leg's end forward to the others' next event. Null if there is no noise now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Solver? Begin(ref SamplePath path, double[] row, ref double end, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        state.X = slot < 0 ? double.NaN : row[slot];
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
        end = slot < 0 ? Math.Min(end, method.LatestEnd(state.Elapsed)) : end;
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

        if (slot >= 0)
        {
            row[slot] = state.X;
        }

        row[ModelSystem.TimeSlot] = system.InitialTime + elapsed;
        if (path.Reached == Interruption.Stop)
        {
            notes.Source = Thin(row, notes.Bound, path.Random.NextUniform());
            return Boundary.None;
        }

        if (path.Reached != Boundary.None || notes.Level == Boundary.None)
        {
            state.Winner = slot < 0 ? state.Winner : slot;
            return path.Reached;
        }

        // The flow has come this way twice, and may have ended a rounding error short the second time.
        int winner = state.Winner = notes.Watched;
        foreach (LevelWatch watch in flowingWatches)
        {
            if (watch.Slot == winner)
            {
                (double lower, double upper) = watch.At(row);
                row[winner] = notes.Level == Boundary.Upper ? Math.Max(row[winner], upper) : Math.Min(row[winner], lower);
            }
        }

        return notes.Level;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LookAhead(ref SamplePath path, double[] row, ref double end, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        double elapsed = state.Elapsed;
        double time = row[ModelSystem.TimeSlot];
        if (takesFlowBack)
        {
            row.CopyTo(spareRow?.Length >= row.Length ? spareRow : spareRow = new double[row.Length], 0);
        }

        Boundary reached = ahead!.Advance(ref state, end, ref path.Random, cancellation);
        LegNotes.Of(row).Level = reached == Interruption.Stop ? Boundary.None : reached;
        LegNotes.Of(row).Watched = otherWatched < 0 ? state.Winner : otherWatched;
        end = state.Elapsed;
        state.Elapsed = elapsed;
        row[ModelSystem.TimeSlot] = time;
        if (takesFlowBack)
        {
            spareRow.AsSpan(0, system.Names.Length).CopyTo(row);
        }
        else
        {
            LegNotes.Of(row).Flowed = end;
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
            throw PathFaults.BrokenBound("the rate of events", noisy.Stopped.Process, row[noisy.Slots[0]]);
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
