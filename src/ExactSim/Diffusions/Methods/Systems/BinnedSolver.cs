using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// The cell method for paths that each carry values of their own, as with a random constant. A cell's bounds hold over a bin of those values,
/// and whatever the bounds leave open is decided with the path's own. A factor of the volatility only sets the pace of the path's clock.
/// </summary>
internal sealed class BinnedSolver : CellSolver<BinnedKernel>, INoiseMethod
{
    /// <summary>With more values than this in the drift and the rates, the bins would be too many.</summary>
    private const int MaxValues = 3;

    private readonly UnitDiffusion diffusion;
    private readonly ValueBins bins;
    private readonly BinnedPlaces places;
    private readonly int binned;

    private BinnedSolver(NoisyVariable noisy, StoppedProcess leg, CarriedValues carried, Expr reducedPace)
        : base(leg)
    {
        int start = noisy.System.Names.Length;
        binned = carried.Count;
        double[] typical = Array.ConvertAll(carried.Formulas, value => new Tape(value).Evaluate(noisy.Start));
        Expr size = noisy.Product!.First;
        places = new BinnedPlaces(
            start,
            Pace: start + carried.Add(size * size),
            Lower: start + carried.Add(noisy.Levels.LowerExpr),
            Upper: start + carried.Add(noisy.Levels.UpperExpr),
            HasRandomLevel: noisy.Levels.Levels.Any(level => !level.Expr.IsConstant));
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
        path.Auxiliary.Variables![places.Pace] == 0 ? null : TryResume(ref path) ? this : throw PathFaults.Stranded(Process, path.X);

    public override BinnedKernel NewKernel() => new(diffusion, bins, places);

    protected override bool TryPlace(ref PathState path)
    {
        double y = diffusion.Map.ToY(path.X);
        (double low, double high) = places.LevelsIn(diffusion, path.Auxiliary.Variables!);
        path.Y = y > low && y < high ? y : Math.Max(Math.Min(y, Math.BitDecrement(high)), Math.BitIncrement(low));
        double sum = y;
        foreach (double value in path.Auxiliary.Variables.AsSpan(places.Start + CarriedValues.First, binned))
        {
            sum += value;
        }

        return double.IsFinite(sum) || (double.IsFinite(y) ? throw PathFaults.NoStep(Process, path.X) : false);
    }
}
