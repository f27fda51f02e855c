using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Steps along the noise-free flow where the drift overwhelms the noise. Only the drift's curvature is left to reject,
/// so a step spans a good part of the distance over which the drift changes, however strong it is.
/// </summary>
internal sealed class FlowStepper : Detour
{
    /// <summary>A drift is strong if its square is this many times its slope.</summary>
    private const double StrongDrift = 1000;

    /// <summary>A path with no level ahead is exploding if it would double its way in this share of its age.</summary>
    private const double Runaway = 1e-20;

    private static readonly IndexSize Size = new(MaxCells: 20_000, Slots: 1024, SlotsPerTile: 4);

    private readonly UnitDiffusion diffusion;
    private readonly CellIndex<FlowCell> index;

    public FlowStepper(StoppedProcess stopped, UnitDiffusion diffusion)
        : base(stopped)
    {
        this.diffusion = diffusion;
        double travel = Math.Abs(diffusion.Alpha(diffusion.Start)) * Math.Min(stopped.Duration, 1);
        var octaves = new Octaves(travel, diffusion.High - diffusion.Start, diffusion.Start - diffusion.Low);
        index = new CellIndex<FlowCell>(new FlowTiler(diffusion), octaves, [0, double.PositiveInfinity], diffusion.Start, Size);
    }

    public override string Description => "steps along the flow where the drift is strong";

    /// <summary>Whether the drift is strong at the start or by a level. That is only a guess at where paths go, which affects speed alone.</summary>
    public static bool MayPay(UnitDiffusion diffusion) =>
        Array.Exists([diffusion.Start, diffusion.Low, diffusion.High], y => IsStrong(diffusion, diffusion.ToX(y)));

    /// <summary>Offers a stepper to a path that is at an x where the drift is strong.</summary>
    public static Func<double, double, Detour?> Standby(StoppedProcess stopped, UnitDiffusion diffusion)
    {
        var stepper = new Lazy<FlowStepper>(() => new FlowStepper(stopped, diffusion));
        return (x, _) => IsStrong(diffusion, x) ? stepper.Value : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Covers(double y, double reading) => CellAt(y).Direction != 0;

    public FlowCell CellAt(double y) => index.CellAt(0, 0, y, default);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        for (FlowCell cell = CellAt(path.Y); cell.Direction != 0 && path.Elapsed < until; cell = CellAt(path.Y))
        {
            double toLevel = Math.Abs((cell.Direction > 0 ? diffusion.High : diffusion.Low) - path.Y);
            if (BandStep.IsInstant(toLevel, cell.LeastAlphaToLevel, path.Elapsed))
            {
                path.X = cell.Direction > 0 ? Levels.Upper : Levels.Lower;
                return cell.Direction > 0 ? Boundary.Upper : Boundary.Lower;
            }

            // Ordinary cells take a path the last of the way.
            if (cell.Direction * (cell.End - path.Y) <= cell.Band)
            {
                break;
            }

            bool isOpen = double.IsInfinity(cell.Direction > 0 ? Levels.Upper : Levels.Lower);
            bool isLeaving = cell.Direction * (path.Y - diffusion.Start) > 0;
            if (isOpen && isLeaving && Math.Abs(cell.End - diffusion.Start) < Runaway * path.Elapsed * Math.Abs(cell.EndAlpha))
            {
                throw Diagnosis.Explodes(Process, path.X);
            }

            Tick(ref path, cancellation);
            double wait = path.Hazard / cell.EventRate.High;
            double taken = Step(cell, ref path, Math.Min(wait, until - path.Elapsed), ref random);
            path.AdvanceBy(taken, limit: until);
            if (EventSchedule.SpendHazard(ref path, taken, wait, cell.EventRate.High))
            {
                path.Hazard = Schedule.DrawHazard(ref random);
                if (Schedule.Thin(new Candidate(path.X, path.Elapsed, Time: 0, cell.EventRate, Pace: 1), ref random) is { } source)
                {
                    return Fire(source, ref path, ref random);
                }
            }
        }

        return Boundary.None;
    }

    private static bool IsStrong(UnitDiffusion diffusion, double x)
    {
        double alpha = diffusion.Drift.AlphaAt(x, 0);
        return double.IsFinite(alpha) && !diffusion.Drift.Slope.Is(0) && alpha * alpha > StrongDrift * Math.Abs(diffusion.Drift.SlopeAt(x, 0));
    }

    // Gives the time that the accepted proposal took. The clock counts down to the cell's end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Step(FlowCell cell, ref PathState path, double allowed, ref RandomStream random)
    {
        double timeLeft = Math.Abs(cell.Time.ToY(path.X));
        double first = Math.Abs(cell.Clock.ToY(path.X));
        double lastState = allowed < timeLeft ? cell.Time.ToX(cell.Direction * (allowed - timeLeft)) : double.NaN;
        double limit = Math.Max(allowed < timeLeft ? first - Math.Abs(cell.Clock.ToY(lastState)) : first, double.Epsilon);
        double band = Math.Min(cell.Band, FlowTiler.BandDeviations * Math.Sqrt(limit));
        var residual = new CurvatureResidual(diffusion, cell, first);
        (double used, double v) = BandStep.Take(residual, limit, band, ref random);

        bool isWhole = used == limit && allowed >= timeLeft;
        double m = isWhole ? 0 : used == limit ? lastState : residual.FlowAt(used);
        path.Y = isWhole ? cell.End + v : diffusion.Map.ToY(m) + (diffusion.Drift.AlphaAt(m, 0) / cell.EndAlpha * v);
        path.Y = Math.Clamp(path.Y, Math.BitIncrement(diffusion.Low), Math.BitDecrement(diffusion.High));
        path.X = diffusion.ToX(path.Y);
        return used == limit ? Math.Min(allowed, timeLeft) : Math.Clamp(timeLeft - Math.Abs(cell.Time.ToY(m)), 0, allowed);
    }
}
