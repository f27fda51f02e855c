using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>
/// Euler's scheme, which is biased, for any system. Each lane has a path of its own, and takes the next when that ends. Steps are counted afresh
/// from each output time and each dated event. Events with a rate come at the end of the step in which their hazard runs out.
/// </summary>
internal sealed class EulerSolver : BatchSolver
{
    private const int Width = LaneTable.Width;

    /// <summary>A last step below this share of the others is left over by rounding alone, and joins the one before it.</summary>
    private const double ShortestStep = 1e-9;

    /// <summary>A path's budget is looked at whenever its steps are a multiple of this.</summary>
    private const int StepsBetweenLooks = 4096;

    private readonly StepScheme scheme;
    private readonly StepEvents events;
    private readonly EulerStep step;
    private readonly double stepSize, rootOfStepSize;
    private readonly int observed;
    private readonly ConcurrentQueue<PathLanes> spare = [];

    private EulerSolver(StoppedProcess stopped, StepScheme scheme, StepEvents events, double stepSize, bool watchesBridges)
        : base(stopped)
    {
        this.scheme = scheme;
        this.events = events;
        this.stepSize = stepSize;
        rootOfStepSize = Math.Sqrt(stepSize);
        observed = stopped.Observed!.Slot;
        step = new EulerStep(scheme, watchesBridges);
        Method = FormattableString.Invariant($"Euler (approximate, step {stepSize}{(watchesBridges ? ", bridge-corrected" : "")})");
    }

    public override string Method { get; }

    public override string Description => scheme.EdgeNotes is "" ? Method : $"Euler's scheme{scheme.EdgeNotes}";

    public override int LeastBatch => Width;

    public static EulerSolver For(StoppedProcess stopped, double stepSize, bool watchesBridges)
    {
        var scheme = new StepScheme(stopped.Observed!, isRefined: false);
        var events = new StepEvents(scheme);

        // A path whose start is still to be drawn, or to be found on a level, has no side yet.
        double[] start = [.. events.Start];
        bool isInside = scheme.Levels.Slots.Index().All(runner => scheme.Levels.Reached(runner.Index, start, start[runner.Item]) == Boundary.None);
        start[scheme.Side] = isInside && !events.IsStartRandom ? 1 : 0;
        return new EulerSolver(stopped with { Process = stopped.Process with { InitialVariables = start } }, scheme, events, stepSize, watchesBridges);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        PathLanes lanes = spare.TryDequeue(out PathLanes? used) ? used : new PathLanes(scheme, events);
        Span<int> numbers = stackalloc int[Width];
        Span<Leg> legs = stackalloc Leg[Width];
        int busy = 0, next = 0;
        while (busy < Width && TryEnter(lanes, busy, ref legs[busy], paths, ref next, cancellation))
        {
            numbers[busy++] = next - 1;
        }

        while (busy > 0)
        {
            // The lanes in use are kept together, so those are looked at first that may have to fill a gap.
            for (uint alarmed = StepToAlarm(lanes.Table, busy, paths, numbers, cancellation); alarmed != 0;)
            {
                int lane = BitOperations.Log2(alarmed);
                alarmed ^= 1u << lane;
                if (GoesOn(lanes, lane, ref legs[lane], ref paths[numbers[lane]], cancellation))
                {
                    continue;
                }

                Leave(lanes, ref paths[numbers[lane]]);
                if (TryEnter(lanes, lane, ref legs[lane], paths, ref next, cancellation))
                {
                    numbers[lane] = next - 1;
                }
                else if (lane < --busy)
                {
                    lanes.CopyLane(busy, lane);
                    legs[lane] = legs[busy];
                    numbers[lane] = numbers[busy];
                }
            }
        }

        spare.Enqueue(lanes);
    }

    // Steps until some lanes need attention, and gives those.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint StepToAlarm(LaneTable table, int count, Span<SamplePath> paths, Span<int> numbers, in CancellationToken cancellation)
    {
        LaneCells rows = table.Lane(0);
        uint busy = uint.MaxValue >> (Width - count), alarmed;
        do
        {
            cancellation.ThrowIfCancellationRequested();
            scheme.Drivers.Draw(ref rows[scheme.FirstDriver], ref rows[step.FirstNormal], ref rows[step.FirstGenerator], busy, paths, numbers);
            step.DrawBridges(rows, busy);
            step.Tape.Run(table, count);
            alarmed = table.NotPositive(scheme.Alarm) & busy;
        }
        while (alarmed == 0);
        return alarmed;
    }

    // Puts the next path that has a step to take in a lane.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEnter(PathLanes lanes, int lane, ref Leg leg, Span<SamplePath> paths, ref int next, in CancellationToken cancellation)
    {
        while (next < paths.Length)
        {
            ref SamplePath path = ref paths[next++];
            path.State.Auxiliary.Variables.CopyTo(lanes.State);
            path.State.ByEvent = false;
            path.Reached = Boundary.None;
            if (lanes.State[scheme.Side] == 0)
            {
                lanes.State[scheme.Side] = 1;
                events.Begin(lanes.State, ref path.Random);
                lanes.Remember();
                path.Reached = Landing(lanes, ref path.State);
            }

            lanes.Arm(lane, ref path.Random);
            if (TryBeginLeg(lanes, lane, ref leg, ref path, cancellation))
            {
                LaneVariates.Seed(ref lanes.Table[step.FirstGenerator, lane], ref path.Random);
                return true;
            }

            Leave(lanes, ref path);
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave(PathLanes lanes, ref SamplePath path)
    {
        lanes.State.AsSpan().CopyTo(path.State.Auxiliary.Variables);
        path.State.X = lanes.State[observed];
    }

    // Fires the dated events that are due, and sets out for the next date or the path's end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBeginLeg(PathLanes lanes, int lane, ref Leg leg, ref SamplePath path, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        (double Elapsed, int Source)[] dates = events.Dates;
        while (path.Reached == Boundary.None && state.DatesPassed < dates.Length && dates[state.DatesPassed].Elapsed <= state.Elapsed)
        {
            lanes.Fire(lane, dates[state.DatesPassed++].Source);
            CountEvent(lanes, ref path, cancellation);
        }

        if (path.Reached != Boundary.None || state.Elapsed >= path.Until)
        {
            return false;
        }

        double end = state.DatesPassed < dates.Length ? Math.Min(path.Until, dates[state.DatesPassed].Elapsed) : path.Until;
        leg = new Leg { Start = state.Elapsed, End = end, FullSteps = Math.Ceiling(((end - state.Elapsed) / stepSize) - ShortestStep) - 1 };
        lanes.Write(lane);
        SetClock(lanes.Table.Lane(lane), ref leg, state);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetClock(LaneCells cells, ref Leg leg, in PathState path)
    {
        leg.IsLast = leg.Taken >= leg.FullSteps;
        double length = leg.IsLast ? leg.End - path.Elapsed : stepSize;
        long room = Math.Min(StepsBetweenLooks - (path.Steps % StepsBetweenLooks), Stopped.MaxStep - path.Steps + 1);
        cells[scheme.Length] = length;
        cells[scheme.RootOfLength] = leg.IsLast ? Math.Sqrt(length) : rootOfStepSize;
        cells[step.Origin] = Process.InitialTime + (leg.IsLast ? path.Elapsed : leg.Start);
        cells[step.Taken] = leg.IsLast ? 0 : leg.Taken;
        cells[step.Allowed] = leg.IsLast ? 1 : double.MinNative(leg.FullSteps, leg.Taken + room);
    }

    // Attends to a lane whose last step reached a level, an event, the end of its leg or a fault.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool GoesOn(PathLanes lanes, int lane, ref Leg leg, ref SamplePath path, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        LaneCells cells = lanes.Table.Lane(lane);
        double taken = leg.IsLast ? leg.Taken + 1 : cells[step.Taken];
        state.Steps += (long)(taken - leg.Taken) - 1;
        state.Elapsed = leg.IsLast ? leg.End : leg.Start + (taken * stepSize);
        leg.Taken = taken;
        double time = Process.InitialTime + state.Elapsed, from = time - cells[scheme.Length];
        lanes.Read(lane, time);
        lanes.RequireValid(lane, from);
        state.X = lanes.State[observed];
        Tick(ref state, cancellation);
        path.Reached = step.FirstReached(cells) is >= 0 and int level ? Crossed(lanes, lane, level, ref state) : Boundary.None;
        while (path.Reached == Boundary.None && lanes.TryFire(lane, out _))
        {
            CountEvent(lanes, ref path, cancellation);
            if (path.Reached == Boundary.None)
            {
                lanes.RequireValidRates(lane);
            }
        }

        if (path.Reached != Boundary.None || leg.IsLast)
        {
            return path.Reached == Boundary.None && TryBeginLeg(lanes, lane, ref leg, ref path, cancellation);
        }

        lanes.Write(lane);
        SetClock(cells, ref leg, state);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountEvent(PathLanes lanes, ref SamplePath path, in CancellationToken cancellation)
    {
        path.State.Events++;
        path.Reached = Landing(lanes, ref path.State);
        path.State.ByEvent = path.Reached != Boundary.None;
        Tick(ref path.State, cancellation);
    }

    // The level that the first of the variables is at or past, at the start or after an event.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Boundary Landing(PathLanes lanes, ref PathState path)
    {
        for (int runner = 0; runner < scheme.Levels.Slots.Length; runner++)
        {
            if (lanes.Reached(runner) is not Boundary.None and var reached)
            {
                path.Winner = scheme.Levels.Slots[runner];
                return reached;
            }
        }

        return Boundary.None;
    }

    // The level that the step reached, which is not before the first. Of several, it is the one that a straight line to each end, or to its mirror image,
    // meets first. That variable is put on its level, and any other that passed one is put back where it was.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Boundary Crossed(PathLanes lanes, int lane, int first, ref PathState path)
    {
        LaneCells cells = lanes.Table.Lane(lane);
        double[] state = lanes.State;
        Boundary reached = Boundary.None;
        double earliest = double.PositiveInfinity, landing = 0;
        WatchedLevel[] levels = scheme.Levels.All;
        for (int number = first; number < levels.Length; number++)
        {
            if (number != first && !step.HasReached(cells, number))
            {
                continue;
            }

            WatchedLevel level = levels[number];
            Boundary side = scheme.Levels.SideOf(level, state);
            (double lower, double upper) = scheme.Levels.At(level.Runner, state);
            double place = side == Boundary.Upper ? upper : lower, before = lanes.Before(level.Slot, lane);
            double share = Math.Abs(place - before) / (Math.Abs(place - before) + Math.Abs(place - cells[level.Slot]) + Arithmetic.Tiny);
            state[level.Slot] = before;
            if (share < earliest)
            {
                earliest = share;
                landing = level.IsOfCount ? before : place;
                reached = side;
                path.Winner = level.Slot;
            }
        }

        if (reached != Boundary.None)
        {
            state[path.Winner] = landing;
        }

        return reached;
    }

    /// <summary>A lane's way from one stop to the next, in elapsed time: some full steps, and then a last one.</summary>
    private struct Leg
    {
        public double Start, End, FullSteps, Taken;

        public bool IsLast;
    }
}
