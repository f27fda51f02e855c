using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Steps across an interface, or along a wall: equation (20) of docs/cell-method.md. The proposal for |y| is Brownian motion with a drift,
/// reflected at zero, and each of its excursions takes a side at random. It stops on the cell's edge, which may be a level or the next point.
/// </summary>
internal sealed class ReflectedStepper : PointStepper, ILaneKernel
{
    /// <summary>The strips on each flank: of a cell that is one of many in time, and of one that serves for good.</summary>
    private const int TimedStrips = 24, TimelessStrips = 64;

    /// <summary>The zone's least share of the radius. Two points whose cells reach each other then leave no gap between them.</summary>
    private const double NarrowZone = 0.6;

    /// <summary>Where the drift is steady it has this share, if a step from there loses less than the second to the rise of phi.</summary>
    private const double WideZone = 0.85, MostRise = 1.2;

    /// <summary>A path is taken over within this share of the zone.</summary>
    private const double EntryShare = 0.85;

    /// <summary>The widest radius that is tried, in roots of the problem's time.</summary>
    private const double WidestRadius = 8;

    /// <summary>The costs of a Poisson point in local time, and of placing an exit, in moves.</summary>
    private const double CandidateCost = 7, ExitCost = 3;

    /// <summary>
    /// For the mean time in the zone, a drift times its width is as good as none below the first, and holds the path for good above the second.
    /// </summary>
    private const double WeakPush = 0.01, HeldFast = 30;

    /// <summary>A step keeps this share of its radius, whatever the extremes. One that ends up so near the point is wrong by no more than that.</summary>
    private const double LeastRadius = 1e-7;

    /// <summary>A drift times a distance that hardly holds a path back.</summary>
    private const double MildPush = 0.1;

    /// <summary>The proposal's drift is that at the point, less these shares of its mean fall over the cell.</summary>
    private static readonly double[] FallShares = [0, 0.4, 0.8];

    private readonly Flank? below, above;
    private readonly Flank[] flanks;
    private readonly Junction junction;

    /// <summary>A wall has one flank alone.</summary>
    public ReflectedStepper(StoppedProcess stopped, Junction junction, Flank? below, Flank? above)
        : base(stopped, stopped, (above ?? below)!.Diffusion, junction.Place)
    {
        this.junction = junction;
        this.below = below;
        this.above = above;
        flanks = [.. ((Flank?[])[below, above]).OfType<Flank>()];
    }

    public override string Description => "reflected proposals";

    public override bool PrefersBatches => true;

    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        var lone = new SamplePath { State = path, Random = random, Until = until };
        Advance(new Span<SamplePath>(ref lone), cancellation);
        path = lone.State;
        random = lone.Random;
        return lone.Reached;
    }

    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation) => ILaneKernel.Run(this, paths, cancellation);

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public void Advance<T>(Span<SamplePath> paths, in CancellationToken cancellation)
        where T : struct, ILanes<T>
    {
        ref ReflectedLanes lanes = ref PerLane.Aligned<ReflectedLanes>(stackalloc double[PerLane.RoomFor<ReflectedLanes>()], paths.Length);
        lanes.Upward = junction.Upward;
        PerLane<PointStep> steps = default;
        ILaneCrew.Drive<Crew, T>(new Crew(this, ref lanes, ref steps, cancellation), ref lanes.Proposals, paths);
    }

    public override double NextBreak(double from, double to) => flanks.Min(flank => flank.Diffusion.Clock.NextBreak(from, to));

    /// <summary>Whether the chance that an excursion goes upward stays the same, as the proposal needs.</summary>
    public bool IsSteadyOver(Interval times) =>
        Array.TrueForAll(flanks, flank => flank.IsProduct) || Partition.AreSameOver(times, junction.Skewness, junction.Upward);

    public override double Room(Interval times)
    {
        // Up to a horizon, steadiness has been shown once for all.
        bool isSteady = double.IsFinite(Stopped.Duration) || IsSteadyOver(times);
        return isSteady && Clearance(times) is { } clear && junction.IsContinuousOver(times)
            ? Math.Min(flanks.Min(flank => flank.Room(clear)), WidestRadius * Math.Sqrt(Diffusion.TimeScale))
            : 0;
    }

    public override bool IsTooFine(double radius) => Array.Exists(flanks, flank => flank.IsTooFine(radius));

    // The radius is given in z.
    public override IEnumerable<PointCell> Cells(double radius, Interval times)
    {
        Interval[] ratios = Array.ConvertAll(flanks, flank => flank.Ratio(radius, times));
        Interval push = junction.PushOver(times, radius);
        if (!push.IsBounded || !Array.TrueForAll(ratios, ratio => ratio is { IsBounded: true, Low: > 0 }))
        {
            yield break;
        }

        radius /= ratios.Max(ratio => ratio.High);
        List<(int Side, FlankStrip Bounds)> strips = [];
        int count = IsTimed ? TimedStrips : TimelessStrips;
        foreach ((Flank flank, Interval ratio) in flanks.Zip(ratios))
        {
            for (int i = 0; i < count; i++)
            {
                int near = flank.Side > 0 ? i : count - 1 - i;
                if (flank.Strip(new Interval(radius * near / count, radius * (near + 1) / count), ratio, times) is not { } strip)
                {
                    yield break;
                }

                strips.Add((flank.Side, strip));
            }
        }

        // Where the drift falls away from the point, a lower one is tried too. What it lacks there kills in local time.
        double fall = Math.Max(0, push.Low - strips.Average(strip => strip.Side * strip.Bounds.Alpha.Middle));
        foreach (double share in fall * radius > WeakPush ? FallShares : [0])
        {
            yield return CellWith(push.Low - (share * fall), strips, radius, push, ratios.Min(ratio => ratio.Low));
        }
    }

    public override double ToX(double y, double t) => FlankOf(y).ToX(y, t);

    public override double ExcessAt(PointCell cell, double y, double t) => FlankOf(y).AlphaAt(y, t) - (FlankOf(y).Side * cell.Tilt);

    public override double PotentialAt(PointCell cell, double y, double t) => FlankOf(y).PotentialAt(y, t, cell.Tilt);

    public override double TrendAt(double y, double t) => FlankOf(y).TrendAt(y, t);

    protected override double ToY(in PathState path, double t) => FlankOf(path.X - Place).ToY(path.X, t);

    // From a wall, a step that is sure to end on its edge ends on its own extreme.
    protected override void KeepWithin(ref PathState path, ref PointStep step)
    {
        PointCell cell = step.Cell;
        double sure = Math.Min(SureDistance(step, Math.Min(cell.MaxTime, path.Hazard / cell.EventRate.High), dimension: 1), MildPush / Math.Abs(cell.Tilt));
        double least = Math.Max(flanks is [_] ? sure : 0, LeastRadius * cell.Radius);
        foreach (Flank flank in flanks)
        {
            double record = flank.Side > 0 ? path.Extremes.Highest : path.Extremes.Lowest;
            bool isWithin = flank.Side * (flank.ToX(flank.Side * step.Radius, step.Now) - record) > 0;
            step.Radius = isWithin ? Math.Max(Math.Abs(flank.ToY(record, step.Now)), least) : step.Radius;
        }

        step.Zone = Math.Min(step.Zone, step.Radius);
    }

    protected override double Remeasure(double y, double t, PointCell cell, double reading) =>
        reading < cell.End || y == 0 || FlankOf(y).IsProduct || reading >= Diffusion.Duration ? y : FlankOf(y).ToY(ToX(y, t), CellAt(reading).Hold(t));

    // The part of the last integral in (20) that does not change with time.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LocalLoss(PointCell cell, double localTime) => (cell.Varying.Low - cell.Tilt) * localTime;

    // The mean time that a reflected motion with this drift takes to get a distance from the point.
    private static double StayTime(double distance, double drift)
    {
        double k = -2 * drift * distance;
        return distance * distance * (Math.Abs(k) < WeakPush ? 1 : 2 * (Math.Exp(Math.Min(k, HeldFast)) - 1 - k) / (k * k));
    }

    // The cell for a proposal with this drift, where a unit of y spans at least so much z.
    private PointCell CellWith(double drift, List<(int Side, FlankStrip Bounds)> strips, double radius, Interval push, double leastRatio)
    {
        Interval span = new(below is null ? 0 : -radius, above is null ? 0 : radius);
        var weights = new WeightTable(span, [.. strips.Select(strip => strip.Bounds.Against(strip.Side * drift))], NarrowZone * radius);
        Interval rate = strips.Aggregate(strips[0].Bounds.EventRate, (all, strip) => all.Hull(strip.Bounds.EventRate));
        bool isWide = weights.Trend.Magnitude == 0 && Array.TrueForAll(flanks, flank => weights.RiseFrom(flank.Side * WideZone * radius) < MostRise);
        double zone = (isWide ? WideZone : NarrowZone) * radius;
        double entry = EntryShare * zone * leastRatio;
        double stay = StayTime(radius, push.Low);
        double localPace = (1 / radius) + Math.Max(-drift, 0);
        double exits = 1 / StayTime(radius, drift);
        return new PointCell(weights, zone, drift, push, rate)
        {
            Entry = new Interval(below?.StateAt(entry) ?? Place, above?.StateAt(entry) ?? Place),
            MoveCost = (1 / (ReflectedBridge.LongestShare * radius * radius)) + (ExitCost * exits) + (CandidateCost * push.Width * localPace),
            StayTime = stay,
        };
    }

    // Makes one move in each of these lanes, and gives those whose step is then accepted. Those that are rejected start again.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint MoveAndTest<T>(ref ReflectedLanes lanes, ref PerLane<PointStep> steps, uint moving, Span<SamplePath> paths)
        where T : struct, ILanes<T>
    {
        ref ProposalLanes proposals = ref lanes.Proposals;
        (uint atPoint, uint atLimit, uint atEdge, uint atCandidate) = lanes.Move<T>(moving, paths);
        uint rejected = 0;
        while (atPoint != 0)
        {
            int lane = ProposalLanes.Pop(ref atPoint);
            Proposal proposal = proposals[lane];
            bool passes = PassesPoint(steps[lane], proposal.At, proposal.Used, proposal.Height, ref proposals.PathOf(lane, paths).Random);
            rejected |= (uint)Branchless.One(!passes) << lane;
        }

        while (atCandidate != 0)
        {
            int lane = ProposalLanes.Pop(ref atCandidate);
            PointCell cell = steps[lane].Cell;
            double t = TimeAt(cell, steps[lane].Reading + proposals[lane].Used);
            bool isKilled = junction.Kills(cell.Varying, t, cell.Radius, ref proposals.PathOf(lane, paths).Random);
            rejected |= (uint)Branchless.One(isKilled) << lane;
        }

        for (uint open = atLimit; open != 0;)
        {
            int lane = ProposalLanes.Pop(ref open);
            Proposal proposal = proposals[lane];
            double spare = proposal.Spare - LocalLoss(steps[lane].Cell, lanes.LocalTime(lane));
            bool passes = PassesEnd(steps[lane], proposal.At, proposal.Used, spare, ref proposals.PathOf(lane, paths).Random);
            rejected |= (uint)Branchless.One(!passes) << lane;
        }

        for (uint open = atEdge; open != 0;)
        {
            int lane = ProposalLanes.Pop(ref open);
            rejected |= (uint)Branchless.One(!PassesEdge(ref lanes, lane, steps[lane], ref proposals.PathOf(lane, paths).Random)) << lane;
        }

        lanes.Restart(rejected);
        return (atLimit | atEdge) & ~rejected;
    }

    // The time at which a proposal met the edge is dear, and is not drawn for one that would be rejected at any time of its move.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool PassesEdge(ref ReflectedLanes lanes, int lane, in PointStep step, ref RandomStream random)
    {
        Proposal proposal = lanes.Proposals[lane];
        double exponential = random.NextExponential();
        double bestTime = proposal.Began + (step.Cell.Weights.PsiLow < 0 ? proposal.Length : 0);
        double spare = exponential - LocalLoss(step.Cell, lanes.LocalTime(lane));
        bool mayPass = (above is not null && spare >= Shortfall(step, proposal.High, bestTime).Least)
            || (below is not null && spare >= Shortfall(step, proposal.Low, bestTime).Least);
        if (!mayPass)
        {
            return false;
        }

        lanes.StopOnEdge(lane, ref random);
        return PassesEnd(step, proposal.At, proposal.Used, exponential - LocalLoss(step.Cell, lanes.LocalTime(lane)), ref random);
    }

    private Flank FlankOf(double y) => (y < 0 ? below : above) ?? flanks[0];

    private readonly ref struct Crew(ReflectedStepper stepper, ref ReflectedLanes lanes, ref PerLane<PointStep> steps, CancellationToken cancellation)
        : ILaneCrew
    {
        private readonly ref ReflectedLanes lanes = ref lanes;
        private readonly ref PerLane<PointStep> steps = ref steps;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryEnter(int lane, ref SamplePath path) =>
            Begin(lane, ref path, stepper.TryEnter(ref steps[lane], ref path.State, path.Until, ref path.Random, cancellation));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Move<T>(uint moving, Span<SamplePath> paths)
            where T : struct, ILanes<T> => stepper.MoveAndTest<T>(ref lanes, ref steps, moving, paths);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryGoOn(int lane, ref SamplePath path)
        {
            Proposal ended = lanes.Proposals[lane];
            return Begin(lane, ref path, stepper.TryTurn(ref steps[lane], ref path.State, ended.At, ended.Used, ref path.Random, cancellation));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private bool Begin(int lane, ref SamplePath path, bool goesOn)
        {
            path.Reached = steps[lane].Reached;
            lanes.Begin(lane, steps[lane]);
            return goesOn;
        }
    }
}
