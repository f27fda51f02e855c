using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// For a drift that is linear in z, where there is nothing to reject. A path moves between lines that stay inside its levels' curves.
/// Each time that it meets the nearer line, its distance from the curve falls to a power of itself, and it has hit once that is rounding.
/// </summary>
internal sealed class CurvedLevelSolver(StoppedProcess stopped, TimeChangedDiffusion diffusion, LevelCurves curves, EventTimes eventTimes)
    : BatchSolver(stopped), ILaneKernel
{
    /// <summary>A distance below this share of the path's position, or of the noise so far, is rounding.</summary>
    private const double Rounding = 1e-15;

    public override string Description => $"{(curves.Reversion == 0 ? "Brownian" : "Ornstein-Uhlenbeck")} moves between lines that close in on the levels";

    public override double StartY => diffusion.Start;

    /// <summary>Null unless the problem is of this kind, and the rates of its events do not depend on x.</summary>
    public static CurvedLevelSolver? For(StoppedProcess stopped, TimeChangedDiffusion diffusion) =>
        EventTimes.For(stopped) is { } eventTimes && LevelCurves.For(stopped, diffusion) is { } curves ? new(stopped, diffusion, curves, eventTimes) : null;

    public override bool TryResume(ref PathState path)
    {
        path.Y = diffusion.Map.ToY(path.X);
        return double.IsFinite(path.Y);
    }

    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation) => ILaneKernel.Run(this, paths, cancellation);

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public void Advance<T>(Span<SamplePath> paths, in CancellationToken cancellation)
        where T : struct, ILanes<T>
    {
        ref TangentLanes lanes = ref PerLane.Aligned<TangentLanes>(stackalloc double[PerLane.RoomFor<TangentLanes>()], paths.Length);
        lanes.Reversion = curves.Reversion;
        PerLane<Step> steps = default;
        ILaneCrew.Drive<Crew, T>(new Crew(this, ref lanes, ref steps, cancellation), ref lanes.Proposals, paths);
    }

    // Starts a path from its Y toward its next event or its end. False if it has ended without a move.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool TryEnter(ref TangentLanes lanes, int lane, ref Step step, ref SamplePath path, in CancellationToken cancellation)
    {
        do
        {
            if (!(path.State.Elapsed < path.Until))
            {
                return false;
            }

            Tick(ref path.State, cancellation);
            (step.EventTime, step.Event) = eventTimes.Next(path.State.Elapsed, path.Until, ref path.Random);
            step.Reading = ReadingAt(path.State.Elapsed);
            step.LastReading = ReadingAt(step.EventTime);
            step.Position = path.State.Y - curves.SegmentAt(step.Reading).ShiftAt(step.Reading);
            if (TryPlan(ref lanes, lane, ref step))
            {
                return true;
            }
        }
        while (!Ends(step, ref path));
        return false;
    }

    // Takes each lane's move and plans its next, and gives those that have come to a level, an event or their end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint TakeMoves(ref TangentLanes lanes, ref PerLane<Step> steps, uint moving, Span<SamplePath> paths, in CancellationToken cancellation)
    {
        uint halted = 0;
        while (moving != 0)
        {
            int lane = ProposalLanes.Pop(ref moving);
            ref Step step = ref steps.Of(lane);
            double time = lanes.TimeOf(lane);
            step.Reading = Branchless.Select(time >= step.Stop - step.Reading, step.Stop, step.Reading + time);
            step.Position = lanes.PositionOf(lane);
            ref PathState path = ref lanes.Proposals.PathOf(lane, paths).State;
            if (CountStep(ref path))
            {
                CheckBudget(path.Steps, diffusion.Map.ToX(PlaceOf(step)), diffusion.Clock.ElapsedAt(step.Reading), cancellation);
            }

            halted |= (uint)Branchless.One(!TryPlan(ref lanes, lane, ref step)) << lane;
        }

        return halted;
    }

    // Sets up the next move, and says whether there is one to make.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryPlan(ref TangentLanes lanes, int lane, ref Step step)
    {
        CurveSegment segment = curves.SegmentAt(step.Reading);
        Vector256<double> levels = segment.LevelsAt(step.Reading);
        double rounding = Rounding * (Math.Abs(step.Position) + Math.Sqrt(step.Reading));
        step.Stop = double.MinNative(step.LastReading, segment.Window.End);
        step.ToUpper = levels[0] - step.Position - rounding;
        step.ToLower = step.Position - levels[2] - rounding;
        lanes.Begin(lane, step.Position, levels, segment.Window, step.Stop - step.Reading);
        return double.MinNative(double.MinNative(step.ToUpper, step.ToLower), step.LastReading - step.Reading) > 0;
    }

    // Brings a path that has halted up to date, and makes its event happen if that is due. Says whether it has ended.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Ends(in Step step, ref SamplePath path)
    {
        ref PathState state = ref path.State;
        if (step.ToUpper <= 0 || step.ToLower <= 0)
        {
            bool isUpper = step.ToUpper <= step.ToLower;
            state.Elapsed = double.MinNative(double.MaxNative(diffusion.Clock.ElapsedAt(step.Reading), state.Elapsed), path.Until);
            state.X = isUpper ? Levels.UpperAt(Process.InitialTime + state.Elapsed) : Levels.LowerAt(Process.InitialTime + state.Elapsed);
            path.Reached = isUpper ? Boundary.Upper : Boundary.Lower;
            return true;
        }

        state.Elapsed = step.EventTime;
        state.Y = PlaceOf(step);
        state.X = diffusion.Map.ToX(state.Y) is var x && double.IsFinite(x) ? x : throw PathFaults.Overflow(Process);
        if (step.Event is { } source)
        {
            path.Reached = Fire(source, ref state, ref path.Random);
            return path.Reached != Boundary.None;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PlaceOf(in Step step) => step.Position + curves.SegmentAt(step.Reading).ShiftAt(step.Reading);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ReadingAt(double elapsed) =>
        elapsed < Stopped.Duration ? double.MinNative(diffusion.Clock.ReadingAt(elapsed), diffusion.Duration) : diffusion.Duration;

    private readonly ref struct Crew(CurvedLevelSolver solver, ref TangentLanes lanes, ref PerLane<Step> steps, CancellationToken cancellation) : ILaneCrew
    {
        private readonly ref TangentLanes lanes = ref lanes;
        private readonly ref PerLane<Step> steps = ref steps;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryEnter(int lane, ref SamplePath path)
        {
            path.Reached = Boundary.None;
            return solver.TryEnter(ref lanes, lane, ref steps[lane], ref path, cancellation);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Move<T>(uint moving, Span<SamplePath> paths)
            where T : struct, ILanes<T>
        {
            lanes.Move<T>(moving, paths);
            return solver.TakeMoves(ref lanes, ref steps, moving, paths, cancellation);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryGoOn(int lane, ref SamplePath path) =>
            !solver.Ends(steps[lane], ref path) && solver.TryEnter(ref lanes, lane, ref steps[lane], ref path, cancellation);
    }

    private struct Step
    {
        /// <summary>The clock's reading; that at which the next move must stop; and that of the next event or the path's end.</summary>
        public double Reading, Stop, LastReading;

        /// <summary>z less the noise-free path.</summary>
        public double Position;

        /// <summary>The distances to the curves, less their rounding.</summary>
        public double ToUpper, ToLower;

        /// <summary>The elapsed time of the next event, or of the path's end.</summary>
        public double EventTime;

        /// <summary>That event's source; null at the path's end.</summary>
        public EventSource? Event;
    }
}
