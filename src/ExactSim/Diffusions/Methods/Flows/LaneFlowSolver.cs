using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;
using Lanes = System.Numerics.Vector<double>;
using Row = ExactSim.Diffusions.Methods.Flows.LaneProgram.Row;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>
/// The loop of <see cref="LinearFlowSolver"/> for several paths at once, with no branch on what an event is. A lane that needs more, such as the
/// moment at which its flow passes a level, takes its last step back and leaves the rest to that solver, with the same variate for the wait.
/// </summary>
internal sealed class LaneFlowSolver<TCode>(object[] laws, StoppedProcess stopped, LaneProgram program, Lazy<LinearFlowSolver> scalar) : BatchSolver(stopped)
    where TCode : struct, ISystemCode
{
    private const int Width = LaneProgram.Lanes, RoundsBetweenChecks = 1024;

    /// <summary>The numbers in a line of the processor's cache.</summary>
    private const int LineLength = 8;

    private readonly LinearFlow flow = program.Flow;
    private readonly LevelWatch watch = new(program.Flow.Problem.Observed);
    private readonly int slots = program.Flow.Problem.System.Names.Length, watched = program.Flow.Problem.Observed.Slot;
    private readonly int firstOwn = program.Flow.Problem.System.Names.Length + program.FirstOwn;
    private readonly double constantTotal = program.Flow.Problem.Rates.Sum(rate => rate.Expr.IsConstant ? rate.Expr.Value : double.NaN);
    private readonly bool readsTime = program.ReadsTime;
    private readonly bool hasLevels = program.Flow.Problem.Observed.Levels.Any(), canFlowToLevel = program.Flow.CanFlowToLevel;
    private readonly bool needsExponential = program.Variates.Contains(Row.Exponential), needsNormal = program.Variates.Contains(Row.Normal);
    private readonly bool needsUniform = program.Variates.Contains(Row.Uniform);

    public override string Description => flow.Description;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        Span<double> table = Aligned(stackalloc double[((firstOwn + (int)Row.Count) * Width) + LineLength]);
        Span<double> generators = Aligned(stackalloc double[(LaneVariates.Rows * Width) + LineLength]);
        Span<int> numbers = stackalloc int[Width];
        Span<long> entered = stackalloc long[Width];
        ref double state = ref table[0];
        uint busy = 0;
        int next = 0;
        for (long round = 0; ; round++)
        {
            for (uint idle = ~busy; idle != 0 && next < paths.Length; idle &= idle - 1, next++)
            {
                int lane = BitOperations.TrailingZeroCount(idle);
                Enter(ref Unsafe.Add(ref state, lane), ref generators[lane], ref paths[next]);
                numbers[lane] = next;
                entered[lane] = round;
                busy |= 1u << lane;
            }

            if (busy == 0)
            {
                return;
            }

            DrawVariates(ref state, ref generators[0], busy, paths, numbers);
            (uint ended, uint handed) = Step(ref state, busy, paths, numbers);
            if (round % RoundsBetweenChecks == RoundsBetweenChecks - 1)
            {
                ended |= Overdue(busy & ~ended, round, entered, paths, numbers, cancellation);
            }

            busy &= ~ended;
            for (; ended != 0; ended &= ended - 1)
            {
                int lane = BitOperations.TrailingZeroCount(ended);
                ref SamplePath path = ref paths[numbers[lane]];
                Leave(ref Unsafe.Add(ref state, lane), ref path, round + 1 - entered[lane], isHanded: ((handed >> lane) & 1) != 0, cancellation);
            }
        }
    }

    // A vector that lies across two lines cannot be read until its store has finished.
    private static Span<double> Aligned(Span<double> stack) =>
        stack[(int)((nuint)(-Unsafe.ByteOffset(ref Unsafe.NullRef<double>(), ref stack[0])) / sizeof(double) % LineLength)..];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Cell(ref double lane, int row) => ref Unsafe.Add(ref lane, (uint)row * Width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Lanes Cells(ref double lane, int row) => ref Unsafe.As<double, Lanes>(ref Cell(ref lane, row));

    // The total of the rates, and the lanes in which each is 0 or more and that is finite.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Lanes Total, Lanes IsValid) Total(ref double work)
    {
        Lanes total = Cells(ref work, 1), least = total;
        for (int rate = 1; rate < default(TCode).Sources; rate++)
        {
            total += Cells(ref work, 1 + rate);
            least = Vector.MinNative(least, Cells(ref work, 1 + rate));
        }

        return (total, Vector.GreaterThanOrEqual<double>(least, Lanes.Zero) & Vector.LessThan<double>(total, new Lanes(double.PositiveInfinity)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DrawVariates(ref double state, ref double generators, uint busy, Span<SamplePath> paths, Span<int> numbers)
    {
        ref double own = ref Cell(ref state, firstOwn);
        LaneVariates.Draw<ZigguratLanes.Exponential>(ref Cell(ref own, (int)Row.Wait), ref generators, busy, paths, numbers);
        if (default(TCode).HasBound || default(TCode).Sources > 1)
        {
            LaneVariates.DrawUniforms(ref Cell(ref own, (int)Row.Height), ref generators, busy);
        }

        if (needsExponential)
        {
            LaneVariates.Draw<ZigguratLanes.Exponential>(ref Cell(ref own, (int)Row.Exponential), ref generators, busy, paths, numbers);
        }

        if (needsNormal)
        {
            LaneVariates.Draw<ZigguratLanes.Normal>(ref Cell(ref own, (int)Row.Normal), ref generators, busy, paths, numbers);
        }

        if (needsUniform)
        {
            LaneVariates.DrawUniforms(ref Cell(ref own, (int)Row.Uniform), ref generators, busy);
        }
    }

    // Takes each lane to its next candidate. The masks say which have ended, and which of those are for the scalar solver.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (uint Ended, uint Handed) Step(ref double table, uint busy, Span<SamplePath> paths, Span<int> numbers)
    {
        TCode code = default;
        var margin = new Lanes(watch.Margin);
        var steadyRate = new Lanes(constantTotal);
        Lanes steadyGap = Lanes.One / steadyRate;
        bool isSteady = !code.HasBound && constantTotal > 0;
        nint toWork = slots * Width, toOwn = firstOwn * Width, toWatched = watched * Width;
        uint goOn = 0, kept = 0;
        for (int lane = 0; lane < Width && busy >> lane != 0; lane += Lanes.Count)
        {
            ref double state = ref Unsafe.Add(ref table, (uint)lane);
            ref double work = ref Unsafe.Add(ref state, toWork);
            ref double own = ref Unsafe.Add(ref state, toOwn);
            ref Lanes observed = ref Cells(ref Unsafe.Add(ref state, toWatched), 0);
            code.Refresh(ref state, ref work, 0);
            if (code.HasBound)
            {
                code.Ceiling(ref state, ref work, 0);
            }

            (Lanes total, Lanes isPlain) = isSteady ? (steadyRate, Lanes.AllBitsSet) : Total(ref work);
            Lanes window = Cells(ref own, (int)Row.Until) - Cells(ref own, (int)Row.Elapsed);
            Lanes bound = Vector.Abs(code.HasBound ? Cells(ref work, 0) : total);
            if (code.HasBound)
            {
                isPlain &= Vector.LessThanOrEqual<double>(bound, LinearFlowSolver.Slack * total)
                    | Vector.LessThanOrEqual<double>(bound * window, new Lanes(LinearFlowSolver.WastedCandidates));
            }

            Lanes wait = isSteady ? Cells(ref own, (int)Row.Wait) * steadyGap : Cells(ref own, (int)Row.Wait) / bound;
            Lanes isCandidate = Vector.LessThan<double>(wait, window);
            Lanes end = Vector.ConditionalSelect(isCandidate, Cells(ref own, (int)Row.Elapsed) + wait, Cells(ref own, (int)Row.Until));
            isPlain &= Vector.LessThan<double>(end, new Lanes(double.PositiveInfinity));
            if (readsTime)
            {
                Cells(ref state, ModelSystem.TimeSlot) = end + new Lanes(Process.InitialTime);
            }
            if (code.HasFlow)
            {
                Cells(ref state, ModelSystem.MarkSlot) = Vector.ConditionalSelect(isCandidate, wait, window) & isPlain;
                code.Flow(ref state, ref work, 0);
                if (canFlowToLevel)
                {
                    Lanes moved = observed;
                    isPlain &= Vector.GreaterThan<double>(moved, Cells(ref own, (int)Row.Lower));
                    isPlain &= Vector.LessThan<double>(moved, Cells(ref own, (int)Row.Upper));
                }
            }

            Lanes height = Cells(ref own, (int)Row.Height) * bound;
            Lanes isEvent = isCandidate;
            if (code.HasBound)
            {
                code.Refresh(ref state, ref work, 0);
                (total, Lanes isValid) = Total(ref work);
                isPlain &= isValid & Vector.LessThanOrEqual<double>((1 - PathFaults.Rounding) * total, bound);
                isEvent &= Vector.LessThan<double>(height, total);
            }

            isEvent &= isPlain;
            Lanes picked = Vector.AndNot(new Lanes(-1), isEvent), stacked = Lanes.Zero;
            for (int rate = 0; rate < code.Sources - 1; rate++)
            {
                stacked += Cells(ref work, 1 + rate);
                picked += Vector.GreaterThanOrEqual<double>(height, stacked) & isEvent & Lanes.One;
            }

            Cells(ref own, (int)Row.Picked) = picked;
            if (code.HasBound)
            {
                Cells(ref own, (int)Row.Rejected) += Vector.AndNot(Lanes.One, isEvent);
            }
            Cells(ref own, (int)Row.Elapsed) = Vector.ConditionalSelect(isPlain, end, Cells(ref own, (int)Row.Elapsed));
            Lanes before = observed;
            Cells(ref own, (int)Row.Before) = before;
            kept |= VectorMath.Bits(isPlain) << lane;
            goOn |= VectorMath.Bits(isCandidate & isPlain) << lane;
            if (code.Draws)
            {
                DrawOtherMarks(ref own, VectorMath.Bits(isEvent) & (busy >> lane), paths, numbers[lane..]);
            }

            code.Fire(ref state, ref work, 0, laws, ref Unsafe.NullRef<RandomStream>(), 0);
            if (hasLevels)
            {
                Lanes x = observed;
                Lanes shortfall = (Levels.AimingError * Vector.Abs(x - before)) + margin;
                Lanes isPast = Vector.GreaterThanOrEqual<double>(x + shortfall, Cells(ref own, (int)Row.Upper))
                    | Vector.LessThanOrEqual<double>(x - shortfall, Cells(ref own, (int)Row.Lower));
                goOn &= ~(VectorMath.Bits(isPast & isEvent) << lane);
            }
        }

        return (busy & ~goOn, busy & ~kept);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DrawOtherMarks(ref double own, uint lanes, Span<SamplePath> paths, Span<int> numbers)
    {
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            Distribution? law = program.OtherLaws[(int)Unsafe.Add(ref Cell(ref own, (int)Row.Picked), lane)];
            Unsafe.Add(ref Cell(ref own, (int)Row.OtherMark), lane) = law?.Draw(ref paths[numbers[lane]].Random) ?? 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enter(ref double lane, ref double generator, ref SamplePath path)
    {
        double[] row = path.State.Auxiliary.Variables!;
        for (int slot = 0; slot < slots; slot++)
        {
            Cell(ref lane, slot) = row[slot];
        }

        ref double own = ref Cell(ref lane, firstOwn);
        (Cell(ref own, (int)Row.Lower), Cell(ref own, (int)Row.Upper)) = watch.At(row);
        Cell(ref own, (int)Row.Elapsed) = path.State.Elapsed;
        Cell(ref own, (int)Row.Until) = path.Until;
        Cell(ref own, (int)Row.Rejected) = 0;
        LaneVariates.Seed(ref generator, ref path.Random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Leave(ref double lane, ref SamplePath path, long rounds, bool isHanded, in CancellationToken cancellation)
    {
        double[] row = path.State.Auxiliary.Variables!;
        for (int slot = 0; slot < slots; slot++)
        {
            row[slot] = Cell(ref lane, slot);
        }

        ref double own = ref Cell(ref lane, firstOwn);
        path.State.Elapsed = double.MinNative(Cell(ref own, (int)Row.Elapsed), path.Until);
        row[ModelSystem.TimeSlot] = Process.InitialTime + path.State.Elapsed;

        // Without thinning, only the last round can have had no event.
        bool hasJumped = Cell(ref own, (int)Row.Picked) >= 0;
        path.State.Steps += rounds;
        path.State.Events += rounds - (default(TCode).HasBound ? (long)Cell(ref own, (int)Row.Rejected) : Branchless.One(!hasJumped));
        if (isHanded)
        {
            for (int i = 0; i < flow.Saved.Length; i++)
            {
                row[flow.Saved[i]] = Cell(ref lane, slots + flow.FirstSaved + i);
            }

            path.Reached = scalar.Value.Advance(ref path.State, path.Until, Cell(ref own, (int)Row.Wait), ref path.Random, cancellation);
            return;
        }

        if (path.State.Steps > Stopped.MaxStep)
        {
            FlowProblem.RequireNoPileUp(flow.Problem.System, row, path.State.Elapsed, path.State.Steps, Stopped.MaxStep);
            CheckBudget(path.State.Steps, row[watched], path.State.Elapsed, cancellation);
        }

        double lower = Cell(ref own, (int)Row.Lower), upper = Cell(ref own, (int)Row.Upper);
        path.Reached = hasJumped ? Levels.Landing(Cell(ref own, (int)Row.Before), ref row[watched], lower, upper, watch.Margin) : Boundary.None;
        path.State.ByEvent = path.Reached != Boundary.None;
    }

    // The lanes whose paths have used up their budgets.
    private uint Overdue(uint lanes, long round, Span<long> entered, Span<SamplePath> paths, Span<int> numbers, in CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        uint overdue = 0;
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            overdue |= (uint)Branchless.One(paths[numbers[lane]].State.Steps + round + 1 - entered[lane] > Stopped.MaxStep) << lane;
        }

        return overdue;
    }
}
