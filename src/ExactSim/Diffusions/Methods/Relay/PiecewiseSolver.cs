using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Relay;

/// <summary>
/// For a process with special points. Each piece between them has a smooth solver, which stops a path at the piece's ends.
/// Near an interface or a wall a <see cref="ReflectedStepper"/> takes over, near several a <see cref="LayeredStepper"/>,
/// and near a zero of the volatility a <see cref="BesselStepper"/>.
/// </summary>
internal sealed class PiecewiseSolver : RelaySolver
{
    /// <summary>A piece is searched for faults up to this share of the way from an end that is handled to its inner point.</summary>
    private const double SurveyMargin = 1e-3;

    private readonly Partition partition;
    private readonly Region first;
    private readonly bool mayLeap;
    private readonly ConcurrentDictionary<int, Region> regions = [];
    private readonly ConcurrentDictionary<int, PointStepper?> interfaces = [];

    public PiecewiseSolver(StoppedProcess stopped, Partition partition)
        : base(stopped)
    {
        this.partition = partition;
        mayLeap = Levels.MayLeap;
        first = RegionOf(partition.First);
    }

    public override string Description => first.Lower is null && first.Upper is null
        ? $"{first.Solver?.Description}"
        : $"{string.Join(" and ", first.Steppers.Distinct())} at its walls and breaks; in the start's piece, {first.Solver?.Description}";

    public override int CellCount => regions.Values.Sum(region => region.Solver?.CellCount ?? 0);

    /// <summary>The user's process from within the start's piece, to be searched for faults as far as any end that is handled.</summary>
    public StoppedProcess Survey => Stopped with
    {
        Process = Process with { InitialValue = first.Piece.Process.InitialValue },
        Surveyed = new(SurveyedTo(first.Piece, -1, first.Lower is not null), SurveyedTo(first.Piece, 1, first.Upper is not null)),
    };

    public override bool TryResume(ref PathState path) => RegionAt(path.X).Solver is not null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Solver? Route(ref SamplePath path, ref double until, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        double x = state.X;
        if (KeepsExtremes)
        {
            state.Extremes.Note(x);
        }

        if (path.Reached != Boundary.None && Levels.Reached(x, Process.InitialTime + state.Elapsed) is not Boundary.None and var level)
        {
            path.Reached = level;
            return null;
        }

        // A solver stops a path short of its piece's end only where a level has leapt.
        Region region = RegionAt(x);
        bool isOnEnd = x == region.Low || x == region.High;
        if (path.Reached != Boundary.None && !state.ByEvent && (!isOnEnd || IsLevelOnPoint(state)))
        {
            return null;
        }

        state.ByEvent = false;
        path.Reached = Boundary.None;
        if (state.Elapsed >= until)
        {
            path.Reached = mayLeap ? Levels.Reached(x, Process.InitialTime + until) : Boundary.None;
            return null;
        }

        double lowerCost = region.Lower?.CostAt(x, state.Elapsed) ?? double.PositiveInfinity;
        double upperCost = region.Upper?.CostAt(x, state.Elapsed) ?? double.PositiveInfinity;

        // Where extremes are kept, the piece's own solver takes a path all the way to a point.
        if (double.MinNative(lowerCost, upperCost) < double.PositiveInfinity && (isOnEnd || !KeepsExtremes))
        {
            return lowerCost <= upperCost ? region.Lower : region.Upper;
        }

        if (isOnEnd && region.Piece.Zero(x == region.Low ? -1 : 1) is null)
        {
            throw Diagnosis.AtPoint(Stopped, x, Process.InitialTime + state.Elapsed);
        }

        return region.Solver?.TryResume(ref state) == true ? region.Solver : throw PathFaults.Stranded(Process, x);
    }

    // A zero that the drift points through is a fault, unless a level lies on it.
    private bool IsHandledZero(Piece piece, int side) =>
        piece.Zero(side) is { } zero && (zero.Absorbs || piece.End(side).Kind == EndKind.Level || partition.Dimension(zero).Seen.High >= 0);

    private double SurveyedTo(Piece piece, int side, bool isReflected)
    {
        double end = piece.End(side).Place;
        return isReflected || IsHandledZero(piece, side) ? end + (SurveyMargin * (piece.Process.InitialValue - end)) : side * double.PositiveInfinity;
    }

    private bool IsLevelOnPoint(in PathState path) => Levels.IsMoving && PointStepper.LevelAboutToReach(Stopped, path.X, path.Elapsed) != Boundary.None;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Region RegionAt(double x)
    {
        Region region = first;
        while (x > region.High)
        {
            region = region.Above ??= Beside(region, 1);
        }

        while (x < region.Low)
        {
            region = region.Below ??= Beside(region, -1);
        }

        return region;
    }

    private Region Beside(Region region, int side) =>
        RegionOf(partition.Beside(region.Piece, side) ?? throw Diagnosis.AtPoint(Stopped, region.Piece.End(side).Place, Process.InitialTime));

    private Region RegionOf(Piece piece) => regions.GetOrAdd(piece.Number, _ => new Region(piece, SolverFor(piece), StepperAt(piece, -1), StepperAt(piece, 1)));

    private Solver? SolverFor(Piece piece)
    {
        if (!piece.HasNoise)
        {
            return null;
        }

        StoppedProcess stopped = piece.Stopped with { Surveyed = new(SurveyedTo(piece, -1, isReflected: false), SurveyedTo(piece, 1, isReflected: false)) };
        Process process = stopped.Process;
        if (process.TimeDependent is not null || stopped.Levels.IsMoving)
        {
            return CellSolvers.InTime(stopped, piece.Diffusion, Zeros(piece, piece.Diffusion));
        }

        if (process.VaryingRate is null && Transition.For(process with { Walls = Interval.Whole }) is GaussianTransition { IsBrownian: true } motion)
        {
            return new BrownianSolver(stopped, motion);
        }

        var diffusion = new UnitDiffusion(process, stopped.Levels);
        return CellSolvers.Homogeneous(stopped, diffusion, FlowStepper.MayPay(diffusion), Zeros(piece, new TimeChangedDiffusion(stopped, diffusion.Map)));
    }

    private Detour[] Zeros(Piece piece, TimeChangedDiffusion diffusion) =>
    [
        .. from side in (int[])[-1, 1]
           let form = piece.Zero(side)
           let map = form is null ? null : ZeroMap.For(form, diffusion.Map, piece.Process.InitialValue)
           where map is not null
           select new BesselStepper(Stopped, piece, diffusion, form, map),
    ];

    // Null for an end at which paths cannot be reflected or passed on.
    private PointStepper? StepperAt(Piece piece, int side)
    {
        if (!partition.IsJunction(piece, side))
        {
            return null;
        }

        Piece? other = partition.Beside(piece, side);
        (Piece? below, Piece? above) = side > 0 ? (piece, other) : (other, piece);
        return interfaces.GetOrAdd(piece.Number + Math.Max(side, 0), _ => Join(piece.End(side).Place, below, above));
    }

    // The two flanks share a clock only if the whole volatility is a product.
    private PointStepper? Join(double place, Piece? below, Piece? above)
    {
        bool hasOneClock = below is null || above is null || Process.HasProductVolatility;
        Flank? FlankOf(Piece? piece, int side) => piece is null ? null : new Flank(
            hasOneClock ? piece.Diffusion : new TimeChangedDiffusion(piece.Stopped, piece.Diffusion.Map, mayChangeClock: false), place, piece.End(side).Place);
        Flank? lower = FlankOf(below, -1), upper = FlankOf(above, 1);
        var junction = new Junction(place, lower?.Diffusion, upper?.Diffusion);
        var reflected = new ReflectedStepper(Stopped, junction, lower, upper);
        if (!reflected.IsSteadyOver(partition.Times))
        {
            return null;
        }

        // The cost model chooses, by the cells at the start. There are none while a level hides the point.
        LayerStack? stack = Process.HasProductVolatility && !KeepsExtremes ? new LayerStack(partition, junction, below, above) : null;
        LayeredStepper? layered = stack is { IsCluster: true } ? new LayeredStepper(Stopped, stack) : null;
        return layered is not null && layered.CellAt(0).Cost <= reflected.CellAt(0).Cost ? layered : reflected;
    }

    /// <summary>A piece with its solver, which is null if it has no noise, and the steppers at its ends.</summary>
    private sealed record Region(Piece Piece, Solver? Solver, PointStepper? Lower, PointStepper? Upper)
    {
        public double Low { get; } = Piece.End(-1).Place;

        public double High { get; } = Piece.End(1).Place;

        /// <summary>The descriptions of the steppers.</summary>
        public IEnumerable<string> Steppers => ((Solver?[])[Lower, Upper]).OfType<Solver>().Select(stepper => stepper.Description);

        public Region? Below { get; set; }

        public Region? Above { get; set; }
    }
}
