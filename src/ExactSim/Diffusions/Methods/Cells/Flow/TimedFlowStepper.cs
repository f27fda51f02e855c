using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Steps along the noise-free flow where a drift that depends on time overwhelms the noise. Each step works out its own flow, as a Taylor series
/// that is right to rounding. What is left to reject is the drift's slope times the noise, however large the drift is.
/// </summary>
internal sealed class TimedFlowStepper : Detour
{
    /// <summary>A step along the flow costs about as much as this many ordinary ones, and is made ready where it would save the second many.</summary>
    private const double StepCost = 4, ManySteps = 60;

    /// <summary>Over this share of its reading, the clock's pace is constant to within the rounding of that reading.</summary>
    private const double Moment = 1e-8;

    /// <summary>The shares of the problem's time at which the drift's strength is tried. They are no round fractions, which a period might match.</summary>
    private static readonly double[] TriedShares = [0, 0.0013, 0.31, 0.59];

    private static readonly IndexSize Size = new(MaxCells: 50_000, Slots: 64, SlotsPerTile: 2);

    private readonly TimeChangedDiffusion diffusion;
    private readonly TaylorTape flow;
    private readonly TimeSlabs slabs;
    private readonly CellIndex<TimedFlowCell> index;

    private TimedFlowStepper(StoppedProcess stopped, TimeChangedDiffusion diffusion)
        : base(stopped)
    {
        this.diffusion = diffusion;
        LampertiDrift drift = diffusion.Anchors[(int)Boundary.None].Drift;
        flow = new TaylorTape(Coefficient.X, Process.Drift.Expr - (0.5 * diffusion.Pace * diffusion.Factor * diffusion.Factor.Derivative(Coefficient.X)), 1);
        slabs = new TimeSlabs(diffusion.Duration, Math.Min(diffusion.TimeScale, 1));
        double t = Process.InitialTime;
        double travel = Math.Abs(drift.AlphaAt(Process.InitialValue, t)) + Math.Abs(drift.TrendAt(Process.InitialValue, t));
        var octaves = new Octaves(travel, diffusion.UpperAt(t) - diffusion.Start, diffusion.Start - diffusion.LowerAt(t));
        index = new CellIndex<TimedFlowCell>(new TimedFlowTiler(diffusion, flow, slabs.Edges[^1]), octaves, slabs.Edges, diffusion.Start, Size);
    }

    public override string Description => "steps along the flow where the drift is strong";

    /// <summary>Offers a stepper to a path at an x and a time where that would save many steps.</summary>
    public static Func<double, double, Detour?> Standby(StoppedProcess stopped, TimeChangedDiffusion diffusion)
    {
        LampertiDrift drift = diffusion.Anchors[(int)Boundary.None].Drift;
        Tape alpha = new(drift.Alpha), slope = new(drift.Slope), trend = new(drift.Trend);
        var stepper = new Lazy<TimedFlowStepper>(() => new TimedFlowStepper(stopped, diffusion));
        return (x, t) =>
        {
            double steepness = Math.Abs(slope.Evaluate(x, t));
            double steps = TimedFlowCell.OrdinaryRate(Math.Abs(alpha.Evaluate(x, t)), steepness, Math.Abs(trend.Evaluate(x, t)));
            bool isStrong = diffusion.IsProduct && double.IsFinite(steps) && steps * Math.Min(diffusion.TimeScale, 1 / steepness) > ManySteps;
            double reading = isStrong ? diffusion.Clock.ReadingAt(t - stopped.Process.InitialTime) : double.NaN;
            bool isOnMap = reading < diffusion.Duration && double.IsFinite(diffusion.Map.TryToY(x));
            return isOnMap && steps * stepper.Value.CellAt(reading, diffusion.Map.ToY(x)).MaxTime > ManySteps ? stepper.Value : null;
        };
    }

    /// <summary>What a standby offers at the start or by a level, at a few times. That is only a guess at where paths go, which affects speed alone.</summary>
    public static Detour? Foreseen(Func<double, double, Detour?> standby, StoppedProcess stopped, TimeChangedDiffusion diffusion) => (
        from share in TriedShares
        let t = diffusion.Clock.Between(share * diffusion.TimeScale, share * diffusion.TimeScale).Low
        from x in (double[])[stopped.Process.InitialValue, stopped.Levels.LowerAt(t), stopped.Levels.UpperAt(t)]
        select standby(x, t)).FirstOrDefault(detour => detour is not null);

    public override bool Covers(double y, double reading) => reading < diffusion.Duration && CellAt(reading, y) is var cell && cell.MaxTime > cell.OrdinaryTime;

    public TimedFlowCell CellAt(double reading, double z) => index.CellAt(slabs.At(reading), reading, z, default);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        Clock clock = diffusion.Clock;
        Span<double> series = stackalloc double[TimedFlowTiler.Order + 1];
        double last = clock.ReadingAt(until) is >= 0 and var end ? Math.Min(end, diffusion.Duration) : diffusion.Duration;
        for (double reading = clock.ReadingAt(path.Elapsed); reading < last;)
        {
            TimedFlowCell cell = CellAt(reading, path.Y);
            double t = Math.Clamp(Process.InitialTime + path.Elapsed, cell.Times.Low, cell.Times.High);
            double toUpper = diffusion.UpperAt(t) - path.Y;
            double toLower = path.Y - diffusion.LowerAt(t);
            if (cell.MaxTime == 0 || !(toUpper > 0 && toLower > 0))
            {
                break;
            }

            Approach upward = ApproachTo(Boundary.Upper, toUpper, cell, path.X, t);
            Approach downward = ApproachTo(Boundary.Lower, toLower, cell, path.X, t);
            if (upward.IsInstant(reading, cell.MaxTime) || downward.IsInstant(reading, cell.MaxTime))
            {
                bool isUpper = upward.IsInstant(reading, cell.MaxTime);
                path.X = isUpper ? Levels.UpperAt(t) : Levels.LowerAt(t);
                return isUpper ? Boundary.Upper : Boundary.Lower;
            }

            // The band must stay clear of both levels. Ordinary cells take a path the last of the way.
            double longest = Math.Min(cell.MaxTime, Math.Min(upward.LeastTime(clear: 0), downward.LeastTime(clear: 0)));
            double widest = Math.Min(TimedFlowTiler.BandDeviations * Math.Sqrt(longest), Math.Min(toUpper, toLower) / 2);
            longest = Math.Min(longest, Math.Min(upward.LeastTime(widest), downward.LeastTime(widest)));
            if (Math.Min(longest, widest * widest) < StepCost * cell.OrdinaryTime)
            {
                break;
            }

            Tick(ref path, cancellation);
            double wait = path.Hazard / cell.EventRate.High;
            double stop = Math.Min(last, cell.End);
            double limit = Math.Min(Math.Min(longest, widest * widest), Math.Min(wait, stop - reading));
            flow.Evaluate(series, cell.MaxTime, path.X, t);
            var residual = new Residual(diffusion, cell, series, reading, t);
            (double used, double deviation) = BandStep.Take(residual, limit, Math.Min(widest, TimedFlowTiler.BandDeviations * Math.Sqrt(limit)), ref random);
            (double m, t) = residual.FlowAt(used);
            reading = used >= stop - reading ? stop : reading + used;
            path.Y = diffusion.Map.ToY(m) + deviation;
            path.X = diffusion.Map.ToX(path.Y);
            path.Elapsed = reading < last ? Math.Min(clock.ElapsedBy(reading), until) : until;
            if (EventSchedule.SpendHazard(ref path, used, wait, cell.EventRate.High))
            {
                path.Hazard = Schedule.DrawHazard(ref random);
                if (Schedule.Thin(new Candidate(path.X, path.Elapsed, t, cell.EventRate, diffusion.PaceAt(t)), ref random) is { } source)
                {
                    return Fire(source, ref path, ref random);
                }
            }
        }

        return Boundary.None;
    }

    private Approach ApproachTo(Boundary side, double gap, TimedFlowCell cell, double x, double t) => double.IsFinite(gap)
        ? new(gap, (side == Boundary.Upper ? 1 : -1) * diffusion.Anchors[(int)side].Drift.AlphaAt(x, t), cell.Accelerations[(int)side])
        : new(gap, 0, 0);

    /// <summary>How the flow nears a level: its distance, its speed toward it, and a bound on its acceleration.</summary>
    private readonly record struct Approach(double Gap, double Speed, double Acceleration)
    {
        /// <summary>The soonest that it can be within this distance of the level.</summary>
        public double LeastTime(double clear)
        {
            double root = Math.Sqrt((Speed * Speed) + (2 * Acceleration * (Gap - clear)));
            return double.IsInfinity(Gap) || (Speed <= 0 && Acceleration == 0) ? double.PositiveInfinity
                : Speed > 0 ? 2 * (Gap - clear) / (Speed + root)
                : (root - Speed) / Acceleration;
        }

        /// <summary>Whether it gets there in no time that doubles could show, at half its speed or more and while the bounds hold.</summary>
        public bool IsInstant(double reading, double longest) =>
            BandStep.IsInstant(Gap, Speed / 2, reading) && 2 * Gap / Speed < Math.Min(longest, Speed / (2 * Acceleration));
    }

    /// <summary>The drift of the deviation from one step's flow: equation (31) of docs/cell-method.md.</summary>
    private readonly ref struct Residual(TimeChangedDiffusion diffusion, TimedFlowCell cell, ReadOnlySpan<double> series, double reading, double start)
        : IResidual
    {
        /// <summary>The relative rounding error of the drift and of z. It only keeps the checks on the bounds from false alarms.</summary>
        private const double Rounding = 1e-13;

        private readonly ReadOnlySpan<double> series = series;

        private LampertiDrift Formulas => diffusion.Anchors[(int)Boundary.None].Drift;

        public double DriftBound(double deviation) => cell.Slope * deviation;

        public double PsiBound(double deviation) => (cell.Slope + (deviation * deviation * (cell.SlopeTrend + (cell.Slope * cell.Slope)))) / 2;

        public (double X, double Time) FlowAt(double used)
        {
            double since = diffusion.Pace.IsConstant || used < Moment * reading ? used / diffusion.PaceAt(start)
                : diffusion.Clock.TimeAt(reading + used) - start;
            double share = since / cell.MaxTime;
            double x = 0;
            for (int k = series.Length - 1; k >= 0; k--)
            {
                x = (x * share) + series[k];
            }

            return (x, Math.Min(start + since, cell.Times.High));
        }

        public (double Value, double Noise) Drift(double used, double v)
        {
            (double m, double t) = FlowAt(used);
            return (Formulas.AlphaAt(Beside(m, v), t) - Formulas.AlphaAt(m, t), Noise(m, t));
        }

        // The point for dphi/dt has the density 2 u, so that the estimate has the bound of the integral.
        public (double Value, double Noise) Psi(double used, double v, double uniform)
        {
            (double m, double t) = FlowAt(used);
            double share = Math.Sqrt(uniform);
            double x = Beside(m, v);
            double between = Beside(m, share * v);
            double alpha = Formulas.AlphaAt(m, t);
            double drift = Formulas.AlphaAt(x, t) - alpha;
            double trend = Formulas.TrendAt(between, t) - Formulas.TrendAt(m, t) + (alpha * (Formulas.SlopeAt(between, t) - Formulas.SlopeAt(m, t)));
            double psi = (v * trend / (2 * share)) + (((drift * drift) + Formulas.SlopeAt(x, t)) / 2);
            double noise = (Noise(m, t) * (cell.Slope + Math.Sqrt(cell.SlopeTrend))) + (Rounding * Math.Abs(Formulas.TrendAt(m, t)));
            return (psi, (Rounding * cell.Slope) + (noise * Math.Abs(v) / share));
        }

        public Exception BrokenBound(double used) => PathFaults.BrokenBound("the drift's slope", diffusion.Process, FlowAt(used).X);

        private double Beside(double m, double v) => diffusion.Map.ToX(diffusion.Map.ToY(m) + v);

        // The differences cancel the leading digits of alpha, and of z.
        private double Noise(double m, double t)
        {
            double place = Math.Abs(diffusion.Map.ToY(m)) + Math.Abs(m / diffusion.Process.Volatility.At(m, diffusion.Process.InitialTime));
            return Rounding * (Math.Abs(Formulas.AlphaAt(m, t)) + (place * cell.Slope));
        }
    }
}
