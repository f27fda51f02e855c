using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// The cell method for paths that each carry values of their own, as with a random constant. A cell's bounds hold over a bin of those values,
/// and whatever the bounds leave open is decided with the path's own. A factor of the volatility only sets the pace of the path's clock.
/// </summary>
internal sealed class BinnedSolver : CellSolver<BinnedSolver.Kernel>, INoiseMethod
{
    /// <summary>With more values than this in the drift and the rates, the bins would be too many.</summary>
    private const int MaxValues = 3;

    private readonly UnitDiffusion diffusion;
    private readonly ValueBins bins;

    /// <summary>Places in a path's row: of its own x, t and z, of its pace, and of its levels.</summary>
    private readonly int start, pace, lower, upper;
    private readonly int binned;
    private readonly bool hasRandomLevel;

    private BinnedSolver(NoisyVariable noisy, StoppedProcess leg, CarriedValues carried, Expr reducedPace)
        : base(leg)
    {
        start = noisy.System.Names.Length;
        binned = carried.Count;
        double[] typical = Array.ConvertAll(carried.Formulas, value => new Tape(value).Evaluate(noisy.Start));
        Expr size = noisy.Product!.First;
        pace = start + carried.Add(size * size);
        lower = start + carried.Add(noisy.Levels.LowerExpr);
        upper = start + carried.Add(noisy.Levels.UpperExpr);
        hasRandomLevel = noisy.Levels.Levels.Any(level => !level.Expr.IsConstant);
        Carried = carried.Formulas;
        diffusion = new UnitDiffusion(leg.Process, leg.Levels, reducedPace);
        bins = new ValueBins(diffusion, typical, leg.Duration * new Tape(size * size).Evaluate(noisy.Start));
    }

    public Expr[] Carried { get; }

    public bool IgnoresFlow => true;

    protected override LampertiMap Map => diffusion.Map;

    protected override string Cells => "Girsanov rejection on cells that hold over a bin of the values that paths carry";

    /// <summary>Null unless the volatility is a product, and the rest reads a few values that are constant between events.</summary>
    public static BinnedSolver? For(NoisyVariable noisy)
    {
        if (noisy.DependsOnTime || noisy.Driver is not null || noisy.Variable.HasWalls || noisy.Product is not var (size, shape)
            || new Tape(size).Evaluate(noisy.Start) == 0)
        {
            return null;
        }

        var carried = new CarriedValues(noisy);
        var still = new Coefficient(noisy.Variable.Drift.Source, 0);
        Coefficient drift = still.With(carried.Reduce(noisy.Variable.Drift.Expr));
        Coefficient rate = still.With(carried.Reduce(noisy.TotalRate));
        Expr pace = carried.Reduce(size * size);
        double Fixed(Expr level, double none) => level.IsConstant ? level.Value : none;
        var levels = new Levels(Fixed(noisy.Levels.LowerExpr, double.NegativeInfinity), Fixed(noisy.Levels.UpperExpr, double.PositiveInfinity));
        StoppedProcess leg = noisy.Leg(still, new Coefficient(noisy.Volatility.Source, carried.Reduce(shape)), [rate], levels);
        leg = Piece.WithStartInside(leg);
        return carried.Count > MaxValues ? null : new BinnedSolver(noisy, leg with { Process = leg.Process with { Drift = drift } }, carried, pace);
    }

    /// <summary>How many bins these states fall in.</summary>
    public int BinsAmong(IEnumerable<double[]> states) =>
        states.Select(state => bins.BinOf([.. Carried.Take(binned).Select(value => new Tape(value).Evaluate(state))])).Distinct().Count();

    public Solver? Enter(ref PathState path) =>
        path.Auxiliary.Variables![pace] == 0 ? null : TryResume(ref path) ? this : throw PathFaults.Stranded(Process, path.X);

    public override Kernel NewKernel() => new(this);

    protected override bool TryPlace(ref PathState path)
    {
        double y = diffusion.Map.ToY(path.X);
        (double low, double high) = WallsOf(path.Auxiliary.Variables!);
        path.Y = y > low && y < high ? y : Math.Max(Math.Min(y, Math.BitDecrement(high)), Math.BitIncrement(low));
        double sum = y;
        foreach (double value in path.Auxiliary.Variables.AsSpan(start + CarriedValues.First, binned))
        {
            sum += value;
        }

        return double.IsFinite(sum) || (double.IsFinite(y) ? throw PathFaults.NoStep(Process, path.X) : false);
    }

    // The levels in y. One that the map does not reach can be passed only by a jump.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Low, double High) WallsOf(double[] row) => !hasRandomLevel ? (diffusion.Low, diffusion.High) : (
        double.MaxNumber(diffusion.Map.TryToY(row[lower]), diffusion.Low),
        double.MinNumber(diffusion.Map.TryToY(row[upper]), diffusion.High));

    internal struct Kernel(BinnedSolver solver) : ICellKernel
    {
        private PerLane<Step> steps;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Enter(int lane, Proposal proposal, in SamplePath path)
        {
            ref Step step = ref steps[lane];
            double[] row = path.State.Auxiliary.Variables!;
            step.Row = new CarriedRow(row, solver.start);
            step.Index = solver.bins.BinOf(row.AsSpan(solver.start + CarriedValues.First)).Index;
            step.Position = path.State.Y;
            step.Pace = row[solver.pace];
            (step.Low, step.High) = solver.WallsOf(row);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly bool TryFinish(int lane, Proposal proposal, ref SamplePath path)
        {
            if (path.State.Elapsed < path.Until)
            {
                return false;
            }

            path.State.X = steps[lane].Position == path.State.Y ? path.State.X : Locate(lane, proposal, path).X;
            return true;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation)
        {
            ref Step step = ref steps[lane];
            Cell cell = step.Index.CellAt(0, 0, step.Position, cancellation);
            step.Cell = cell;
            cell.CopyTo(proposal);
            cell.Begin(proposal, step.Position, proposal.Hazard, (path.Until - path.State.Elapsed) * step.Pace);
            step.HasOwnWalls = cell.Low < step.Low || cell.High > step.High;
            if (step.HasOwnWalls)
            {
                proposal.Begin(step.Position, Math.Max(cell.Low, step.Low), Math.Min(cell.High, step.High), proposal.Limit);
                proposal[CellRows.WallPeak] = proposal[CellRows.Peak];
            }

            return true;
        }

        public readonly bool TryLookUpStep(int lane, Proposal proposal) => false;

        public readonly void Ready<T>(ref ProposalLanes proposals, uint lanes)
            where T : struct, ILanes<T>
        {
        }

        public readonly uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
            where T : struct, ILanes<T> => accepted;

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public readonly uint Test<T>(ref ProposalLanes proposals, uint atPoint, uint ended, Span<SamplePath> paths)
            where T : struct, ILanes<T>
        {
            (uint passed, uint open) = CellSqueeze.Test<T>(ref proposals, atPoint | ended, ended);
            while (open != 0)
            {
                int lane = ProposalLanes.Pop(ref open);
                ref readonly Step step = ref steps[lane];
                bool passes = (ended >> lane & 1) != 0
                    ? step.Cell.PassesEnd(proposals[lane], ref proposals.PathOf(lane, paths).Random, step.Row, step.HasOwnWalls)
                    : step.Cell.PassesPoint(proposals[lane].At, proposals[lane].Height, step.Row);
                passed |= (uint)Branchless.One(passes) << lane;
            }

            return passed;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path)
        {
            ref Step step = ref steps[lane];
            step.Position = proposal.At;
            bool isLast = proposal.Used >= (path.Until - path.State.Elapsed) * step.Pace;
            path.State.Elapsed = isLast ? path.Until : double.MinNative(path.State.Elapsed + (proposal.Used / step.Pace), path.Until);
            if (step.Position > step.Low && step.Position < step.High)
            {
                return Boundary.None;
            }

            bool isUpper = step.Position >= step.High;
            path.State.X = step.Row.Row![isUpper ? solver.upper : solver.lower];
            return isUpper ? Boundary.Upper : Boundary.Lower;
        }

        public readonly (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path) => (steps[lane].Position, path.State.Elapsed);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path)
        {
            double[] row = steps[lane].Row.Row!;
            double x = solver.diffusion.ToX(steps[lane].Position);
            x = x <= row[solver.lower] ? Math.BitIncrement(row[solver.lower]) : x >= row[solver.upper] ? Math.BitDecrement(row[solver.upper]) : x;
            return (x, path.State.Elapsed);
        }

        // Every candidate stops the path. The system's solver thins it, with the path's own rates.
        public readonly Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path)
        {
            double bound = steps[lane].Cell.EventRateAt(steps[lane].Position).High;
            LegNotes.Of(steps[lane].Row.Row!).Bound = bound * steps[lane].Pace;
            return new Candidate(Locate(lane, proposal, path).X, path.State.Elapsed, Time: 0, bound, Pace: 1);
        }

        public void MoveTo(int lane, Proposal proposal, double y) => steps[lane].Position = y;

        private struct Step
        {
            public CellIndex<Cell> Index;
            public Cell Cell;
            public CarriedRow Row;

            /// <summary>Where the path is, and where its levels are, in y.</summary>
            public double Position, Low, High;

            /// <summary>The time on its clock for each unit of the model's.</summary>
            public double Pace;

            /// <summary>Whether a level of its own lies within the cell.</summary>
            public bool HasOwnWalls;
        }
    }
}
