using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>
/// The loop of events over a <see cref="LinearFlow"/>. With steady rates it is Gillespie's (1977) direct method. Otherwise candidates come at a
/// bound on the total rate, which is renewed after each, and are thinned (Lewis and Shedler 1979; Ogata 1981).
/// </summary>
internal abstract class LinearFlowSolver(StoppedProcess stopped) : Solver(stopped)
{
    /// <summary>A bound serves if it is at most this many times the present rate, or would waste no more than so many candidates.</summary>
    public const double Slack = 8, WastedCandidates = 4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation) =>
        Advance(ref path, until, random.NextExponential(), ref random, cancellation);

    /// <summary>The same, with an exponential variate for the first wait.</summary>
    public abstract Boundary Advance(ref PathState path, double until, double exponential, ref RandomStream random, in CancellationToken cancellation);
}

/// <summary>That loop, with a model's code in line.</summary>
internal sealed class LinearFlowSolver<TCode> : LinearFlowSolver
    where TCode : struct, ISystemCode
{
    private const int WorkOnStack = 64;

    [ThreadStatic]
    private static double[]? largeWork;

    private readonly object[] laws;
    private readonly LinearFlow flow;
    private readonly FlowProblem problem;
    private readonly LevelWatch watch;
    private readonly int slot, workLength;
    private readonly bool hasLevels, stopsAtEvents;

    /// <summary>The observed variable's velocity and that one's slope; null unless it can flow to a level.</summary>
    private readonly CompiledRow? velocity, slope;

    public LinearFlowSolver(object[] laws, StoppedProcess stopped, LinearFlow flow)
        : base(stopped)
    {
        this.laws = laws;
        this.flow = flow;
        problem = flow.Problem;
        watch = new LevelWatch(problem.Observed);
        slot = problem.Observed.Slot;
        workLength = flow.FirstSaved + flow.Saved.Length;
        hasLevels = problem.Observed.Levels.Any();
        stopsAtEvents = problem.StopsAtEvents;
        velocity = flow.CanFlowToLevel ? problem.System.VariableAt(slot).Drift.Expr.CompileRow() : null;
        slope = flow.CanFlowToLevel ? flow.ObservedSlope().CompileRow() : null;
    }

    public override string Description => flow.Description;

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, double exponential, ref RandomStream random, in CancellationToken cancellation)
    {
        TCode code = default;
        Unsafe.SkipInit(out Work small);
        double[] row = path.Auxiliary.Variables!;
        ref double state = ref row[0];
        ref double work = ref workLength <= WorkOnStack ? ref small[0] : ref LargeWork()[0];
        ref double watched = ref row[slot];
        (double lower, double upper) = watch.At(row);
        double elapsed = path.Elapsed;
        double initialTime = Process.InitialTime;
        code.Refresh(ref state, ref work, 0);
        RateTable<TCode>.Rebuild(ref work);
        for (; ; exponential = random.NextExponential())
        {
            double total = RateTable<TCode>.Total(ref work);
            if (CountStep(ref path) || !(total < double.PositiveInfinity))
            {
                Review(row, total, elapsed, path.Steps, cancellation);
            }

            double window = until - elapsed;
            double bound = total;
            if (code.HasBound)
            {
                code.Ceiling(ref state, ref work, 0);
                bound = work;
                if (!(bound <= Slack * total || bound * window <= WastedCandidates))
                {
                    window = Shorten(row, ref work, total, window, elapsed);
                    bound = work;
                }

                bound = double.MaxNative(bound, 0.0) + 0.0;
            }

            double wait = code.Sources == 0 ? double.PositiveInfinity : exponential / (bound + 0.0);
            double step = double.MinNative(wait, window);
            if (code.HasFlow)
            {
                code.Flow(ref state, ref work, step);
                bool isOutside = !(watched > lower && watched < upper);
                if (isOutside && velocity is not null && Cross(row, ref work, step, lower, upper) is (not Boundary.None, _) crossing)
                {
                    path.Elapsed = double.MinNative(elapsed + crossing.Time, until);
                    Unsafe.Add(ref state, ModelSystem.TimeSlot) = initialTime + path.Elapsed;
                    return crossing.Level;
                }
            }

            bool isCandidate = wait < window;
            elapsed = isCandidate || window < until - elapsed ? elapsed + step : until;
            Unsafe.Add(ref state, ModelSystem.TimeSlot) = initialTime + elapsed;
            if (code.HasBound)
            {
                code.Refresh(ref state, ref work, 0);
                total = RateTable<TCode>.Total(ref work);
                if (!(total * (1 - PathFaults.Rounding) <= bound) && (isCandidate || double.IsNaN(total)) && double.IsFinite(elapsed))
                {
                    throw double.IsFinite(total) ? PathFaults.BrokenBound("the rate of events", Process, watched) : problem.BadRates(row);
                }
            }

            if (!isCandidate)
            {
                if (elapsed < until)
                {
                    continue;
                }

                path.Elapsed = until;
                return Boundary.None;
            }

            double height = code.HasBound || code.Sources > 1 ? random.NextUniform() * bound : 0;
            if (code.HasBound && height >= total)
            {
                continue;
            }

            int source = RateTable<TCode>.Pick(ref work, height);
            if (stopsAtEvents)
            {
                LegNotes.Of(row).Source = problem.Sources[source];
                path.Elapsed = double.MinNative(elapsed, until);
                return Interruption.Stop;
            }

            double before = watched;
            code.Fire(ref state, ref work, 0, laws, ref random, source);
            RateTable<TCode>.Update(ref work, flow.Affected, source);
            path.Events++;
            if (hasLevels && Levels.Landing(before, ref watched, lower, upper, watch.Margin) is not Boundary.None and var reached)
            {
                path.Elapsed = double.MinNative(elapsed, until);
                path.ByEvent = true;
                return reached;
            }
        }
    }

    private double[] LargeWork() => largeWork?.Length >= workLength ? largeWork : largeWork = new double[workLength];

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Review(double[] row, double total, double elapsed, long steps, in CancellationToken cancellation)
    {
        if (!(total < double.PositiveInfinity))
        {
            throw problem.BadRates(row);
        }

        FlowProblem.RequireNoPileUp(problem.System, row, elapsed, steps, Stopped.MaxStep);
        CheckBudget(steps, row[slot], elapsed, cancellation);
    }

    // A window over which the bound serves. That bound is left in the work.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private double Shorten(double[] row, ref double work, double total, double left, double elapsed)
    {
        double window = Math.Min(left, total > 0 ? WastedCandidates / total : double.PositiveInfinity);
        for (window = double.IsFinite(left) ? window : Math.Min(window, 1 + elapsed); elapsed + window > elapsed || window == left; window /= 2)
        {
            default(TCode).Bound(ref row[0], ref work, window);
            if (work <= 2 * total || work * window <= WastedCandidates)
            {
                return window;
            }
        }

        // The rate has no value, or no bound, a moment from now.
        window = Math.BitIncrement(elapsed) - elapsed;
        default(TCode).Flow(ref row[0], ref work, 2 * window);
        row[ModelSystem.TimeSlot] += 2 * window;
        throw problem.BadRates(row);
    }

    // Takes a flow that has ended on or past a level back to the moment at which it got there.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (Boundary Level, double Time) Cross(double[] row, ref double work, double step, double lower, double upper)
    {
        double end = row[slot];
        for (int i = 0; i < flow.Saved.Length; i++)
        {
            row[flow.Saved[i]] = Unsafe.Add(ref work, flow.FirstSaved + i);
        }

        double speed = velocity!(ref row[0]);
        double level = speed > 0 ? upper : lower;
        double time = LinearFlow.TimeToCover(level - row[slot], speed, slope!(ref row[0]));
        bool isReached = time < double.PositiveInfinity && problem.System.VariableAt(slot).Walls.Contains(level) && (!double.IsNaN(end) || time <= step);
        default(TCode).Flow(ref row[0], ref work, isReached ? Math.Min(time, step) : step);
        if (isReached)
        {
            row[slot] = level;
            return (speed > 0 ? Boundary.Upper : Boundary.Lower, Math.Min(time, step));
        }

        // A level that the flow only tends to is met by rounding alone.
        row[slot] = double.IsFinite(end) ? Math.Clamp(end, Math.BitIncrement(lower), Math.BitDecrement(upper)) : end;
        return (Boundary.None, step);
    }

    [InlineArray(WorkOnStack)]
    private struct Work
    {
        private double number;
    }
}
