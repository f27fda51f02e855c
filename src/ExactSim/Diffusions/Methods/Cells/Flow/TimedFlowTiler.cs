using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A region of (t, z) around a tile, with certified bounds for steps along a flow that depends on time: equation (31) of docs/cell-method.md.
/// </summary>
/// <param name="Times">The model's times over which the bounds hold.</param>
/// <param name="End">The clock's reading at which steps must stop.</param>
/// <param name="MaxTime">The longest step. It keeps the path in the region, and the flow's series right to rounding.</param>
/// <param name="Slope">The deviation's drift is at most this times the deviation.</param>
/// <param name="SlopeTrend">Its rate of change is at most this times the deviation.</param>
/// <param name="EventRate">Bounds on the rate of events, on the clock.</param>
internal sealed record TimedFlowCell(Interval Times, double End, double MaxTime, double Slope, double SlopeTrend, Interval EventRate)
{
    /// <summary>For a tile that is left to ordinary cells.</summary>
    public static readonly TimedFlowCell None = new(0, 0, 0, 0, 0, 0);

    /// <summary>By <see cref="Boundary"/>, a bound on the flow's acceleration as seen from that level.</summary>
    public double[] Accelerations { get; init; } = [];

    /// <summary>About how long a step in an ordinary cell would last.</summary>
    public double OrdinaryTime { get; init; }

    /// <summary>About how many ordinary steps a unit of time takes, for these sizes of alpha, its slope and its trend.</summary>
    public static double OrdinaryRate(double alpha, double slope, double trend) => Math.Max(alpha * Math.Sqrt(slope), Math.Cbrt(trend * trend));
}

/// <summary>Decides whether a tile of time and z gets a <see cref="TimedFlowCell"/>, or is cut in one or the other. That affects speed alone.</summary>
/// <param name="diffusion">The process on its clock.</param>
/// <param name="flow">The Taylor series of the noise-free flow's x.</param>
/// <param name="end">The clock's last reading.</param>
internal sealed class TimedFlowTiler(TimeChangedDiffusion diffusion, TaylorTape flow, double end) : ITiler<TimedFlowCell>
{
    /// <summary>The order of the flow's series.</summary>
    public const int Order = 12;

    /// <summary>The band's half width, in standard deviations of a step.</summary>
    public const double BandDeviations = 1.8;

    /// <summary>A step lasts this share of the time in which the deviation's drift comes to matter.</summary>
    private const double StepShare = 0.14;

    /// <summary>The series' remainder, relative to x.</summary>
    private const double SeriesError = 1e-15;

    /// <summary>The region reaches this many tile widths past the tile. The flow may use the second share of that, and the band the rest.</summary>
    private const double Reach = 2, FlowShare = 0.75;

    /// <summary>A tile is cut if a part of it allows steps this many times as long.</summary>
    private const double Gain = 2.5;

    /// <summary>A drift does not sweep a tile if their product is below this.</summary>
    private const double Sweeping = 4;

    private const int Slices = 3, RoundingUlps = 4;

    private readonly LampertiDrift drift = diffusion.Anchors[(int)Boundary.None].Drift;
    private readonly Tape bounds = BoundsOf(diffusion);

    public Tile<TimedFlowCell> Build(double from, double to, double low, double width)
    {
        double cut = diffusion.Clock.NextBreak(from, to);
        if (cut < to)
        {
            return new(from, to, low, width) { CutTime = cut, IsCutAtBreak = true };
        }

        // A tile's middle at its first moment shows how long steps could be at best.
        Interval tile = new(low, low + width);
        Interval first = diffusion.Clock.Between(from, from);
        double middle = tile.Within(diffusion.LowerAt(first.Low), diffusion.UpperAt(first.Low)).Middle;
        double best = Plan(middle, 0, from, from).MaxTime;
        double last = Math.Max(to, diffusion.Clock.NextBreak(from, Math.Min(to + Math.Min(best, to - from), end)));
        TimedFlowCell cell = Plan(tile, width, from, last);
        TimedFlowCell moment = Plan(tile, width, from, from);
        double x = diffusion.Map.ToX(middle);
        double sweep = Math.Abs(drift.AlphaAt(x, first.Low));
        bool isWeak = moment.MaxTime == 0 && (width * width * Math.Abs(drift.SlopeAt(x, first.Low)) is > 0 and < 1 || sweep * width < Sweeping);
        bool isNarrow = isWeak || Resolution.IsTooFine(diffusion.Map, middle, width / 16);
        bool isWide = Gain * moment.MaxTime < Math.Min(Math.Min(best, to - from), TimeInRegion(width, sweep)) || moment.MaxTime == 0;
        if (isWide && !isNarrow)
        {
            return new(from, to, low, width);
        }

        bool isLong = Gain * cell.MaxTime < Math.Min(moment.MaxTime, to - from) && to - from > 4 * diffusion.Clock.Margin(to);
        return isLong ? new(from, to, low, width) { CutTime = from + ((to - from) / 2) } : new(from, to, low, width) { Cell = cell };
    }

    public bool IsTooFineToCut(Tile<TimedFlowCell> tile, double y) => false;

    public ExactSimException Refusal(double time, double y) => TimeDiagnosis.At(diffusion, time, y);

    private static Tape BoundsOf(TimeChangedDiffusion diffusion)
    {
        LampertiDrift drift = diffusion.Anchors[(int)Boundary.None].Drift;
        Expr slopeTrend = drift.Slope.Derivative(Coefficient.T) / diffusion.Pace;
        return new Tape(drift.Alpha, drift.Slope, drift.Curvature, slopeTrend, drift.Trend, diffusion.Pace, diffusion.Process.EventRate / diffusion.Pace);
    }

    // The longest that the flow and its band are sure to stay in the region around a tile.
    private static double TimeInRegion(double width, double speed) =>
        Math.Min(FlowShare * Reach * width / speed, Math.Pow((1 - FlowShare) * Reach * width / BandDeviations, 2));

    private static Interval AccelerationFrom(Anchor anchor, Interval x, Interval times)
    {
        Span<Interval> gradient = stackalloc Interval[3];
        anchor.Bounds.EncloseAll([x, times], gradient);
        return gradient[2] + (gradient[0] * gradient[1]);
    }

    // A width of 0 stands for a point, whose steps are not held to any region.
    private TimedFlowCell Plan(Interval tile, double width, double from, double to)
    {
        Interval times = diffusion.Clock.Between(from, to);
        Interval room = new(diffusion.LevelToZ(diffusion.Levels.LowerOver(times).Low), diffusion.LevelToZ(diffusion.Levels.UpperOver(times).High));
        Interval region = new Interval(tile.Low - (Reach * width), tile.High + (Reach * width)).Within(room.Low, room.High);
        Span<Interval> all = stackalloc Interval[7], one = stackalloc Interval[7];
        var states = new Interval[Slices];
        for (int slice = 0; slice < Slices; slice++)
        {
            double Edge(int k) => diffusion.Map.ToX(region.Low + (region.Width * k / Slices));
            states[slice] = new Interval(Edge(slice), Edge(slice + 1)).Widen(RoundingUlps);
            bounds.EncloseAll([states[slice], times], one);
            for (int i = 0; i < all.Length; i++)
            {
                all[i] = slice == 0 ? one[i] : all[i].Hull(one[i]);
            }
        }

        Interval alpha = all[0], pace = all[5];
        Interval[] accelerations = Array.ConvertAll(diffusion.Anchors, anchor => AccelerationFrom(anchor, states[0].Hull(states[^1]), times));
        bool isSmooth = Array.TrueForAll([.. all[..^1], .. accelerations, times, .. states], part => part is { IsBounded: true, Doubts: Doubts.None });
        if (!isSmooth || !all[^1].IsBounded || !(pace.Low > 0))
        {
            return TimedFlowCell.None;
        }

        double slope = all[1].Magnitude;
        double slopeTrend = (all[3] + (alpha * all[2])).Magnitude;
        double longest = Math.Min(StepShare / (slope + Math.Sqrt(slopeTrend)), end);
        longest = width > 0 ? Math.Min(longest, TimeInRegion(width, alpha.Magnitude)) : longest;
        double seriesTime = states.Min(x => SeriesTime(x, times, longest / pace.Low));
        return new TimedFlowCell(times, to, Math.Min(longest, seriesTime * pace.Low), slope, slopeTrend, Strip.ThinningRange(all[^1]))
        {
            Accelerations = Array.ConvertAll(accelerations, acceleration => acceleration.Magnitude),
            OrdinaryTime = 1 / TimedFlowCell.OrdinaryRate(alpha.Magnitude, slope, all[4].Magnitude),
        };
    }

    // The model's time, up to this one, over which Lagrange's remainder of the series is rounding.
    private double SeriesTime(Interval x, Interval times, double time)
    {
        if (flow.Expand(Order + 1, time, x, times) is not [_, var travel, .., var remainder])
        {
            return 0;
        }

        // Near x = 0 the remainder is measured against the way travelled, which shrinks with the time too.
        double byPlace = Math.Pow(SeriesError * x.Magnitude / remainder.Magnitude, 1.0 / (Order + 1));
        double byTravel = Math.Pow(SeriesError * travel.Magnitude / remainder.Magnitude, 1.0 / Order);
        return remainder.Magnitude == 0 ? time : time * Math.Min(1, Math.Max(byPlace, byTravel));
    }
}
