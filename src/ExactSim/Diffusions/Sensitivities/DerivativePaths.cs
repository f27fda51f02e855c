using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Systems;
using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Sensitivities;

/// <summary>Takes paths through the stops of a <see cref="DerivativePlan"/>, by whatever exact solver the planner picks, and gives their results.</summary>
internal sealed class DerivativePaths
{
    /// <summary>A batch's worksheets hold about this many numbers, which stay in the processor's cache.</summary>
    private const int BatchValues = 1 << 16;

    /// <summary>For <see cref="Entry.Ending"/>: a leg ends at a monitoring time, at a point, or only so that the next may begin.</summary>
    private const double AtOutput = 0, AtPoint = 1, AtPause = 2;

    private readonly DerivativePlan plan;
    private readonly Routines routines;
    private readonly Mover within;

    /// <summary>Goes on from a level; null if paths are left there.</summary>
    private readonly Mover? beyond;

    /// <summary>What is run at an event of each source that is sampled.</summary>
    private readonly Routine[] atEvents;

    /// <summary>The worksheet with which every path begins. Where the start is fixed, its first leg has begun.</summary>
    private readonly double[] template;
    private readonly double[] times;
    private readonly Offshoots shoots;
    private readonly int slots, width;
    private readonly double initialTime;
    private readonly bool hasRandomStart;

    /// <param name="plan">The plan.</param>
    /// <param name="plain">The process as it is sampled when nothing is wanted of its events.</param>
    /// <param name="goesOn">Whether paths go on from a level.</param>
    /// <param name="cancellation">Stops the planning.</param>
    public DerivativePaths(DerivativePlan plan, StoppedProcess plain, bool goesOn, CancellationToken cancellation)
    {
        this.plan = plan;
        VariedProblem problem = plan.Problem;
        ModelSystem system = problem.Observed.System;
        routines = plan.Routines;
        times = plan.Times;
        slots = problem.Sheet.Slots;
        width = problem.Sheet.Width;
        initialTime = system.InitialTime;
        hasRandomStart = system.HasRandomStart;
        atEvents = [.. routines.Events.Take(system.Sources.Length), routines.Point];

        StoppedProcess stopped = !plan.StopsAtEvents ? plain
            : problem.Stopped with { Observed = problem.Observed with { System = WithPoints(system) }, PausesAtEvents = true };
        StateFormula? rate = problem.ShortRate?.Map(problem.Plain);
        Solver Choose(StoppedProcess whole) => new Planner(whole, cancellation).Choose().Solver;
        double pace = rate is null ? 0 : DiscountingSolver.PaceFor(Choose(goesOn ? plain.WithoutLevels() : plain), system, rate, copies: 1, cancellation);
        Mover MoverFor(StoppedProcess whole) => Choose(whole with { Extremes = plan.Extremes }) is var own && rate is not null
            ? new(new DiscountingSolver(own, system, rate, pace), own as SystemSolver)
            : new(own, own as SystemSolver);
        within = MoverFor(stopped);
        beyond = goesOn ? MoverFor(stopped.WithoutLevels()) : null;

        shoots = new Offshoots(plan, new EventSchedule(within.Solver.Stopped));

        template = problem.TypicalSheet;
        template[slots + Entry.Minimum] = double.PositiveInfinity;
        template[slots + Entry.Maximum] = double.NegativeInfinity;
        template[slots + Entry.Lowest] = plan.Extremes?.Lowest ?? 0;
        template[slots + Entry.Highest] = plan.Extremes?.Highest ?? 0;
        template[slots + Entry.Discount] = 1;
        template[slots + Entry.Tau] = problem.End;
        if (!hasRandomStart)
        {
            routines.Start.Run(template);
            BeginLeg(template, 0);
        }
    }

    public int ResultCount => plan.ResultCount;

    public string Description => within.Solver.Description;

    /// <summary>Gives the results of the draws from number <paramref name="first"/> on, at the start of each draw's share of the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(in StreamFamily streams, long first, Span<double> rows, int rowsPerDraw, CancellationToken cancellation)
    {
        int draws = rows.Length / rowsPerDraw;
        int most = Math.Clamp(BatchValues / width, 1, PathBatch.Size);
        double[] memory = ArrayPool<double>.Shared.Rent(2 * most * width);
        Span<double> sheets = memory.AsSpan(0, most * width), offshoots = memory.AsSpan(most * width, most * width);
        using var batch = new PathBatch();
        for (int done = 0; done < draws; done += most)
        {
            Span<SamplePath> paths = batch.Start(within.Solver.Start, 0, streams, first + done, Math.Min(most, draws - done));
            Start(paths, sheets, offshoots, cancellation);
            Walk(paths, sheets, offshoots, cancellation);
            if (plan.Fluxes.Count > 0)
            {
                SendOffshoots(paths, sheets, offshoots, cancellation);
            }

            for (int draw = 0; draw < paths.Length; draw++)
            {
                Span<double> sheet = sheets.Slice(draw * width, width);
                routines.Finish.Run(sheet);
                sheet.Slice(plan.FirstResult, plan.ResultCount).CopyTo(rows[((done + draw) * rowsPerDraw)..]);
            }
        }

        ArrayPool<double>.Shared.Return(memory);
    }

    private ModelSystem WithPoints(ModelSystem system)
    {
        var rate = new StateFormula(new FormulaText("Sensitivity", "the rate at which paths are looked at"), plan.LocalPointRate);
        var points = new StateSource("(points)", system.Names.Length) { Rate = rate };
        return rate.Expr.Is(0) ? system : system with { Names = [.. system.Names, points.Name], Sources = [.. system.Sources, points] };
    }

    // A random start is drawn by a leg of no length.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(Span<SamplePath> paths, Span<double> sheets, Span<double> offshoots, in CancellationToken cancellation)
    {
        if (hasRandomStart)
        {
            within.Solver.Advance(paths, cancellation);
        }

        foreach (ref SamplePath path in paths)
        {
            Span<double> sheet = sheets.Slice(path.Draw * width, width);
            template.CopyTo(sheet);
            shoots.Clear(offshoots.Slice(path.Draw * width, width));
            if (!hasRandomStart)
            {
                ChooseEnd(ref path, sheet);
                continue;
            }

            Load(path, sheet);
            routines.Start.Run(sheet);
            BeginLeg(sheet, 0);
            sheet[slots + Entry.Ending] = AtPause;
            Arrive(within, ref path, sheet, offshoots, cancellation);
        }
    }

    // Takes paths to their ends. Without room for offshoots they are offshoots themselves, and carry no derivatives.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Walk(Span<SamplePath> paths, Span<double> sheets, Span<double> offshoots, in CancellationToken cancellation)
    {
        int count = 0;
        for (int i = 0; i < paths.Length; i++)
        {
            if (paths[i].Reached == Boundary.None)
            {
                PathBatch.Swap(paths, i, count++);
            }
        }

        Follow(within, paths[..count], sheets, offshoots, cancellation);
        if (beyond is null)
        {
            return;
        }

        count = 0;
        for (int i = 0; i < paths.Length; i++)
        {
            if (paths[i].Reached != Boundary.None)
            {
                paths[i].State.Extremes.Note(paths[i].State.X);
                Resume(beyond.Solver, ref paths[i]);
                Depart(ref paths[i], sheets.Slice(paths[i].Draw * width, width), isTracked: !offshoots.IsEmpty);
                PathBatch.Swap(paths, i, count++);
            }
        }

        Follow(beyond, paths[..count], sheets, offshoots, cancellation);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(Mover method, Span<SamplePath> paths, Span<double> sheets, Span<double> offshoots, in CancellationToken cancellation)
    {
        for (var rounds = new Rounds(method.Solver, paths, cancellation); rounds.MoveNext();)
        {
            if (!Arrive(method, ref rounds.Current, sheets.Slice(rounds.Current.Draw * width, width), offshoots, cancellation))
            {
                rounds.Retire();
            }
        }
    }

    // Deals with whatever stopped a path, and says whether it goes on with the same solver.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Arrive(Mover method, ref SamplePath path, Span<double> sheet, Span<double> offshoots, in CancellationToken cancellation)
    {
        bool isTracked = !offshoots.IsEmpty;
        Span<double> entries = sheet[slots..];
        Load(path, sheet);
        if (isTracked)
        {
            entries[Entry.Length] = path.State.Elapsed - entries[Entry.Since];
            routines.EndLeg.Run(sheet);
        }

        if (path.Reached == Interruption.Stop)
        {
            Fire(method, LegNotes.Of(path.State.Auxiliary.Variables!).Source, ref path, sheet, isTracked, cancellation);
        }
        else if (path.Reached != Boundary.None)
        {
            if (isTracked && plan.Fluxes.Count > 0 && path.State.Elapsed > 0)
            {
                shoots.Touch(path, sheet, offshoots.Slice(path.Draw * width, width));
            }
        }
        else if (entries[Entry.Ending] == AtPoint)
        {
            routines.Point.Run(sheet);
        }
        else if (entries[Entry.Ending] == AtOutput)
        {
            if (++path.Outputs == times.Length)
            {
                return false;
            }

            routines.Observe.Run(sheet);
        }

        return GoesOn(ref path, sheet, isTracked);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool GoesOn(ref SamplePath path, Span<double> sheet, bool isTracked)
    {
        if (path.Reached == Boundary.None)
        {
            Depart(ref path, sheet, isTracked);
            return true;
        }

        sheet[slots + Entry.Hit] = 1;
        sheet[slots + Entry.Tau] = double.MinNative(sheet[ModelSystem.TimeSlot], sheet[slots + Entry.Tau]);
        sheet[slots + Entry.Upper] = path.Reached == Boundary.Upper ? 1 : 0;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Load(in SamplePath path, Span<double> sheet)
    {
        if (path.State.Auxiliary.Variables is { } row)
        {
            row.AsSpan(0, slots).CopyTo(sheet);
        }
        else
        {
            sheet[0] = path.State.X;
        }

        sheet[ModelSystem.TimeSlot] = initialTime + path.State.Elapsed;
        sheet[slots + Entry.Lowest] = path.State.Extremes.Lowest;
        sheet[slots + Entry.Highest] = path.State.Extremes.Highest;
        sheet[slots + Entry.Discount] = path.State.Auxiliary.Weight;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fire(Mover method, int source, ref SamplePath path, Span<double> sheet, bool isTracked, in CancellationToken cancellation)
    {
        path.Reached = method.Events!.Happen(source, ref path, path.State.Auxiliary.Variables!, cancellation);
        if (isTracked)
        {
            sheet[ModelSystem.MarkSlot] = path.State.Auxiliary.Variables![ModelSystem.MarkSlot];
            atEvents[source].Run(sheet);
        }

        Load(path, sheet);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Depart(ref SamplePath path, Span<double> sheet, bool isTracked)
    {
        if (isTracked)
        {
            BeginLeg(sheet, path.State.Elapsed);
            ChooseEnd(ref path, sheet);
        }
        else
        {
            path.Until = times[path.Outputs];
            sheet[slots + Entry.Ending] = AtOutput;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginLeg(Span<double> sheet, double elapsed)
    {
        sheet[slots + Entry.Since] = elapsed;
        sheet[slots + Entry.Remaining] = elapsed >= plan.SteersFrom ? times[^1] - elapsed : 0;
        routines.BeginLeg.Run(sheet);
    }

    // Points have no memory, so the wait for one is drawn afresh for each leg. Damping ends a leg when it has taken the whole shift.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ChooseEnd(ref SamplePath path, Span<double> sheet)
    {
        double elapsed = path.State.Elapsed;
        double output = times[path.Outputs];
        double point = plan.PointRate > 0 ? elapsed + (path.Random.NextExponential() / plan.PointRate) : double.PositiveInfinity;
        double pause = elapsed < plan.SteersFrom ? plan.SteersFrom : double.PositiveInfinity;
        if (sheet[slots + Entry.Damping] > 0)
        {
            pause = double.MinNative(pause, elapsed + (1 / sheet[slots + Entry.Damping]));
        }

        path.Until = double.MinNative(output, double.MinNative(point, pause));
        sheet[slots + Entry.Ending] = path.Until == output ? AtOutput : path.Until == point ? AtPoint : AtPause;
    }

    // Each path that touched a level lends its place in the batch, and the rest of its stream, to its offshoot.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SendOffshoots(Span<SamplePath> paths, Span<double> sheets, Span<double> offshoots, in CancellationToken cancellation)
    {
        int count = 0;
        for (int i = 0; i < paths.Length; i++)
        {
            Span<double> offshoot = offshoots.Slice(paths[i].Draw * width, width);
            if (!shoots.TryLaunch(ref paths[i], offshoot, out int source))
            {
                continue;
            }

            Resume(within.Solver, ref paths[i]);
            if (source >= 0)
            {
                Fire(within, source, ref paths[i], offshoot, isTracked: false, cancellation);
            }

            GoesOn(ref paths[i], offshoot, isTracked: false);
            paths.Slice(i, 1).CopyTo(paths[count++..]);
        }

        Walk(paths[..count], offshoots, [], cancellation);
        foreach (ref SamplePath path in paths[..count])
        {
            shoots.Settle(offshoots.Slice(path.Draw * width, width), sheets.Slice(path.Draw * width, width));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Resume(Solver method, ref SamplePath path) =>
        path.Reached = method.TryResume(ref path.State) ? Boundary.None : throw PathFaults.Stranded(method.Stopped.Process, path.State.X);

    /// <summary>A solver, and the one within it that makes a system's events happen.</summary>
    private sealed record Mover(Solver Solver, SystemSolver? Events);
}
