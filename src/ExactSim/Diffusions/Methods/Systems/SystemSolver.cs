using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Flows;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// Follows the whole state of a system. It draws the start, fires the dated events, and hands the legs between them to the flow's solver.
/// With a noisy variable, the flow of the others only looks ahead for its next event, and the noisy variable is taken that far by a method of its own.
/// </summary>
internal sealed class SystemSolver : RelaySolver
{
    private readonly ModelSystem system;
    private readonly SystemEvents events;
    private readonly LevelWatch watch;
    private readonly StateVariable[] walled;
    private readonly int slot, rowLength;
    private readonly bool hasMovingLevel;

    /// <summary>Where nothing is drawn at the start, every path's row is ready, and this is the level that it starts on or past.</summary>
    private readonly Boundary? atFixedStart;

    /// <summary>Follows the system wherever it has no noise.</summary>
    private readonly Lazy<Solver> quiet;

    /// <summary>Null for a system without noise.</summary>
    private readonly NoisyLegs? noise;

    /// <param name="stopped">The problem.</param>
    /// <param name="noisy">The noisy variable and its method, if there is one.</param>
    public SystemSolver(StoppedProcess stopped, (NoisyVariable Variable, INoiseMethod Method)? noisy)
        : base(WithRow(stopped, noisy?.Method.Carried.Length ?? 0), takesInterruptions: true)
    {
        ObservedSystem observed = stopped.Observed!;
        system = observed.System;
        slot = observed.Slot;
        rowLength = Process.InitialVariables!.Length;
        hasMovingLevel = observed.HasMovingLevel;
        walled = system.HasRandomStart ? Array.FindAll(system.Variables, variable => variable.HasWalls) : [];
        watch = new LevelWatch(observed);
        events = SystemEvents.Compile(system, noisy?.Method.Carried ?? []);
        events.Refresh(Process.InitialVariables);
        atFixedStart = system.HasRandomStart ? null : watch.Reached(Process.InitialVariables, Process.InitialValue);
        noise = noisy is var (variable, method) ? new NoisyLegs(Stopped, variable, method) : null;
        quiet = new(() => new FlowProblem(observed, [.. system.Rated], StopsAtEvents: noise is not null).Solve(Stopped));
    }

    public override string Description => noise?.Description ?? quiet.Value.Description;

    /// <summary>Draws a path's start. One that is on a level has reached it; for one that is past a level, this gives that level instead.</summary>
    public Boundary DrawStart(ref SamplePath path)
    {
        double[] row = path.State.Auxiliary.Variables!;
        Boundary reached = Begin(row, ref path.Random);
        (double lower, double upper) = watch.At(row);
        LegNotes.Of(row).Stage = Stage.Resting;
        path.State.X = row[slot];
        path.Reached = row[slot] == lower || row[slot] == upper ? reached : Boundary.None;
        return path.Reached == Boundary.None ? reached : Boundary.None;
    }

    // A path that goes on from a level comes from a solver that may have carried other values.
    public override bool TryResume(ref PathState path)
    {
        double[] row = new double[rowLength];
        path.Auxiliary.Variables.AsSpan(0, system.Names.Length).CopyTo(row);
        path.Auxiliary.Variables = row;
        path.ByEvent = false;
        events.Refresh(row);
        LegNotes.Of(row).Stage = Stage.Resting;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Solver? Route(ref SamplePath path, ref double until, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        double[] row = state.Auxiliary.Variables!;
        ref LegNotes notes = ref LegNotes.Of(row);
        while (true)
        {
            path.Reached = notes.Stage == Stage.Unstarted ? Begin(row, ref path.Random)
                : notes.Stage == Stage.Resting ? Boundary.None
                : EndLeg(ref path, row, cancellation);
            notes.Stage = Stage.Resting;
            double date = Schedule.NextDate(state);
            for (; path.Reached == Boundary.None && date <= state.Elapsed; date = Schedule.NextDate(state))
            {
                path.Reached = Happen(((Interruption)Schedule.TakeDate(ref state)).Source, ref path, row, cancellation);
            }

            if (path.Reached != Boundary.None || state.Elapsed >= until)
            {
                system.RequireFinite(row);
                state.X = row[slot];
                return null;
            }

            double end = double.MinNative(until, date);
            notes.Source = LegNotes.None;
            Solver? solver = noise?.Begin(ref path, row, ref end, cancellation);
            notes.Stage = solver is null ? Stage.Flowing : Stage.Diffusing;
            if (end > state.Elapsed)
            {
                until = end;
                return solver ?? quiet.Value;
            }
        }
    }

    private static StoppedProcess WithRow(StoppedProcess stopped, int carried)
    {
        ModelSystem system = stopped.Observed!.System;
        double[] row = [.. system.TypicalStart(), .. new double[CarriedValues.First + carried + LegNotes.Length]];
        IEnumerable<EventSource> dated = system.Sources.Index().Where(source => source.Item.Dates.Length > 0)
            .Select(source => new Interruption(source.Index) { Dates = Array.ConvertAll(source.Item.Dates, date => date.Expr.Value) });
        Process still = system.StillAt(stopped.Observed.Slot, stopped.Process.Equation);
        return stopped with { Process = still with { InitialVariables = row, Events = [new Interruption(), .. dated] } };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Boundary Begin(double[] row, ref RandomStream random)
    {
        if (atFixedStart is { } reached)
        {
            return reached;
        }

        events.Start(row, ref random);
        foreach (StateVariable variable in walled)
        {
            ModelSystem.RequireWithinWalls(variable, row);
        }

        return watch.Reached(row, row[slot]);
    }

    private static ExactSimException NeverEnds() => ExactSimException.OutOfReach(
        $"Passage is not certain: a path has come to rest, or moves off for good, with no event left to bring it to a level. Give a -Horizon.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Boundary EndLeg(ref SamplePath path, double[] row, in CancellationToken cancellation)
    {
        if (double.IsInfinity(path.State.Elapsed))
        {
            throw NeverEnds();
        }

        ref LegNotes notes = ref LegNotes.Of(row);
        Boundary reached = notes.Stage == Stage.Diffusing ? noise!.End(ref path, row, cancellation) : path.Reached;
        if (reached is Boundary.Upper or Boundary.Lower)
        {
            return reached;
        }

        // A level may have leapt past the path just then.
        reached = hasMovingLevel ? watch.Reached(row, row[slot]) : Boundary.None;
        return reached == Boundary.None && notes.Source >= 0 ? Happen(notes.Source, ref path, row, cancellation) : reached;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Boundary Happen(int source, ref SamplePath path, double[] row, in CancellationToken cancellation)
    {
        double before = row[slot];
        events.Fire(source, row, ref path.Random);
        path.State.Events++;
        if (CountStep(ref path.State))
        {
            system.RequireFinite(row);
            FlowProblem.RequireNoPileUp(system, row, path.State.Elapsed, path.State.Steps, Stopped.MaxStep);
            CheckBudget(path.State.Steps, row[slot], path.State.Elapsed, cancellation);
        }

        Boundary reached = watch.Reached(row, before);
        path.State.ByEvent = reached != Boundary.None;
        return reached;
    }
}
