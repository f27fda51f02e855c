using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Steps across an interface, or along a wall: equation (20) of docs/cell-method.md. The proposal for |y| is Brownian motion with a drift,
/// reflected at zero, and each of its excursions takes a side at random. The motion that drives it is kept in a band, which keeps |y| in the cell.
/// </summary>
internal sealed class ReflectedStepper : PointStepper
{
    private const int StripsPerFlank = 24;

    /// <summary>Shares of the radius: the zone, and the band to either side of a move's start.</summary>
    private const double ZoneShare = 0.45, HalfBand = 0.5;

    /// <summary>The widest radius that is tried, in roots of the problem's time.</summary>
    private const double WidestRadius = 8;

    /// <summary>The costs of a move, and of one that leaves its band, in units of one Gaussian move.</summary>
    private const double StayCost = 3, ExitCost = 7;

    /// <summary>A change of the drift at the point that kills with a smaller chance than this over the radius is rounding.</summary>
    private const double SteadyDrift = 1e-13;

    /// <summary>
    /// For the mean time in the zone, a drift times its width is as good as none below the first, and holds the path for good above the second.
    /// </summary>
    private const double WeakPush = 0.01, HeldFast = 30;

    private readonly Flank? below, above;
    private readonly Flank[] flanks;
    private readonly double upward;

    /// <summary>A wall has one flank alone.</summary>
    public ReflectedStepper(StoppedProcess stopped, double place, Flank? below, Flank? above)
        : base(stopped, stopped, (above ?? below)!.Diffusion, place)
    {
        this.below = below;
        this.above = above;
        flanks = [.. ((Flank?[])[below, above]).OfType<Flank>()];
        upward = new Tape(Skewness).Evaluate(0, Process.InitialTime);
    }

    public override string Description => "reflected proposals";

    /// <summary>The chance that an excursion goes upward, as a formula in t.</summary>
    private Expr Skewness => below is null ? 1 : above is null ? 0 : below.Volatility / (below.Volatility + above.Volatility);

    // It is not one of a piece's detours, since it takes paths out of the piece.
    public override bool Covers(double y, double reading) => false;

    public override double NextBreak(double from, double to) => flanks.Min(flank => flank.Diffusion.Clock.NextBreak(from, to));

    /// <summary>Whether the chance that an excursion goes upward stays the same, as the proposal needs.</summary>
    public bool IsSteadyOver(Interval times) => Array.TrueForAll(flanks, flank => flank.IsProduct) || Partition.AreSameOver(times, Skewness, upward);

    public override double Room(Interval times)
    {
        // Up to a horizon, steadiness has been shown once for all.
        bool isSteady = double.IsFinite(Stopped.Duration) || IsSteadyOver(times);
        return isSteady && Clearance(times) is { } clear && Array.TrueForAll(flanks, flank => flank.IsContinuousAtPoint(times))
            ? Math.Min(flanks.Min(flank => flank.Room(clear)), WidestRadius * Math.Sqrt(Diffusion.TimeScale))
            : 0;
    }

    public override bool IsTooFine(double radius) => Array.Exists(flanks, flank => flank.IsTooFine(radius));

    // The radius is given in z.
    public override IEnumerable<PointCell> Cells(double radius, Interval times)
    {
        Interval[] ratios = Array.ConvertAll(flanks, flank => flank.Ratio(radius, times));
        Interval push = (upward * (above?.AlphaAtPoint(times) ?? 0)) - ((1 - upward) * (below?.AlphaAtPoint(times) ?? 0));
        if (!push.IsBounded || !Array.TrueForAll(ratios, ratio => ratio is { IsBounded: true, Low: > 0 }))
        {
            yield break;
        }

        radius /= ratios.Max(ratio => ratio.High);
        double drift = push.Low;
        List<WeightStrip> strips = [];
        Interval? rate = null;
        foreach ((Flank flank, Interval ratio) in flanks.Zip(ratios))
        {
            if (flank.Strips(radius, StripsPerFlank, ratio, times) is not { } own)
            {
                yield break;
            }

            foreach (FlankStrip strip in flank.Side > 0 ? own : Enumerable.Reverse(own))
            {
                Interval potential = 0.5 * (IntervalMath.Square(strip.Alpha) + strip.Slope - IntervalMath.Square(drift));
                strips.Add(new WeightStrip(strip.Alpha - (flank.Side * drift), potential, strip.Trend));
                rate = rate?.Hull(strip.EventRate) ?? strip.EventRate;
            }
        }

        double zone = ZoneShare * radius;
        double entry = EntryShare * zone * ratios.Min(ratio => ratio.Low);
        double band = HalfBand * radius;
        var weights = new WeightTable(new Interval(below is null ? 0 : -radius, above is null ? 0 : radius), [.. strips], zone);
        yield return new PointCell(weights, zone, drift, push.Width * radius < SteadyDrift ? drift : push, rate!.Value)
        {
            Entry = new Interval(below?.StateAt(entry) ?? Place, above?.StateAt(entry) ?? Place),
            MoveCost = (StayCost / (band * band)) + (ExitCost / StepCost.MeanExitTime(band, band, drift)) + (ExitCost * push.Width / band),
            StayTime = StayTime(band, drift),
        };
    }

    public override double ToX(double y, double t) => FlankOf(y).ToX(y, t);

    public override double ExcessAt(PointCell cell, double y, double t) => FlankOf(y).AlphaAt(y, t) - (FlankOf(y).Side * cell.Tilt);

    public override double PotentialAt(PointCell cell, double y, double t)
    {
        double alpha = FlankOf(y).AlphaAt(y, t);
        return (((alpha - cell.Tilt) * (alpha + cell.Tilt)) + FlankOf(y).SlopeAt(y, t)) / 2;
    }

    public override double TrendAt(double y, double t) => FlankOf(y).TrendAt(y, t);

    protected override double ToY(in PathState path, double t) => FlankOf(path.X - Place).ToY(path.X, t);

    protected override double Remeasure(double y, double t, PointCell cell, double reading) =>
        reading < cell.End || y == 0 || FlankOf(y).IsProduct || reading >= Diffusion.Duration ? y : FlankOf(y).ToY(ToX(y, t), CellAt(reading).Hold(t));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override MoveEnd Move(PointCell cell, ref double y, double reading, ref double h, ref RandomStream random)
    {
        // The driving motion starts at the distance r. How far it sinks below zero is the local time.
        double r = Math.Abs(y);
        double radius = cell.Radius;
        double half = HalfBand * radius;
        double candidate = cell.Varying.Width > 0 ? r + (random.NextExponential() / cell.Varying.Width) : double.PositiveInfinity;
        double down = double.MinNative(half, candidate);
        double up = radius - down;
        h = double.MinNative(h, half * half);
        double rise = (cell.Tilt * h) + (Math.Sqrt(h) * random.NextNormal());
        int exit = Bridge.ExitSide(up, up - rise, down, down + rise, h, random.NextExponential());
        if (exit < 0)
        {
            h = Bridge.ExitTime(down, Math.Abs(down + rise), radius, h, ref random);
            y = 0;
            return candidate <= half && IsKilled(cell, reading + h, ref random) ? MoveEnd.Killed : MoveEnd.Free;
        }

        if (exit > 0)
        {
            h = Bridge.ExitTime(up, Math.Abs(up - rise), radius, h, ref random);
            rise = up;
        }

        double depth = exit > 0 ? BridgeMinimum.DepthBeforeExit(h, down, up, ref random) : BridgeMinimum.Depth(rise, h, down, up, ref random);
        double fresh = Math.CopySign(rise + depth, upward - random.NextUniform());
        y = Branchless.Select(depth >= r, fresh, Math.CopySign(r + rise, y));
        return MoveEnd.Free;
    }

    // The mean time that a reflected motion with this drift takes to get a distance from the point.
    private static double StayTime(double distance, double drift)
    {
        double k = -2 * drift * distance;
        return distance * distance * (Math.Abs(k) < WeakPush ? 1 : 2 * (Math.Exp(Math.Min(k, HeldFast)) - 1 - k) / (k * k));
    }

    private Flank FlankOf(double y) => (y < 0 ? below : above) ?? flanks[0];

    // Where the drift at the point changes with time, what the proposal lacks of it kills in local time.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsKilled(PointCell cell, double reading, ref RandomStream random)
    {
        double t = TimeAt(cell, reading);
        double push = (upward * (above?.AlphaAt(0, t) ?? 0)) - ((1 - upward) * (below?.AlphaAt(0, t) ?? 0));
        return Math.Abs(push - cell.Varying.Middle) <= (cell.Varying.Width / 2) + (PathFaults.Rounding * (Math.Abs(push) + (1 / cell.Radius)))
            ? cell.Varying.Width * random.NextUniform() < push - cell.Tilt
            : throw BrokenBound("the drift", 0, t);
    }
}
