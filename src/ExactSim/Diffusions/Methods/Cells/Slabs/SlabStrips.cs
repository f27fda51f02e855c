using System.Collections.Concurrent;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A value of y over a slab of time.</summary>
/// <param name="Y">The value.</param>
/// <param name="Early">Bounds on alpha at the slab's first moment.</param>
/// <param name="Late">The same at its last.</param>
/// <param name="Z">Where it is, throughout.</param>
/// <param name="Sections">On a surface: its bounds at the first moment, at the last and throughout, and then those of the strip on the anchor's side.</param>
internal sealed record SlabKnot(double Y, Interval Early, Interval Late, Interval Z, Section[]? Sections)
{
    /// <summary>The change of alpha over the slab.</summary>
    public double Change => Late.Middle - Early.Middle;
}

/// <summary>Bounds over a short range of y and a slab of time.</summary>
/// <param name="Left">Its lower end.</param>
/// <param name="Right">Its upper end.</param>
/// <param name="X">Its states.</param>
/// <param name="Slope">dalpha/dy.</param>
/// <param name="Trend">dalpha/dt.</param>
/// <param name="EventRate">The rate of events, on the clock.</param>
/// <param name="Error">How far alpha can be from the bilinear function through the middles of its bounds at the four corners.</param>
internal sealed record SlabStrip(SlabKnot Left, SlabKnot Right, Interval X, Interval Slope, Interval Trend, Interval EventRate, double Error);

/// <summary>
/// Certifies strips of one width over one slab of time. They are numbered from y = 0, and kept, since the cells of many tiles share each.
/// </summary>
internal sealed class SlabStrips
{
    /// <summary>A surface's bounds are summed outward from its anchor, over at most this many strips.</summary>
    private const int MostSummed = 512;

    /// <summary>The relative rounding error of t, x and z, with room for what formulas make of it.</summary>
    private const double Rounding = 1e-13;

    private const int RoundingUlps = 4;

    private readonly ConcurrentDictionary<long, SlabKnot?> knots = new(1, 0);
    private readonly ConcurrentDictionary<long, SlabStrip?> strips = new(1, 0);

    // The first moment, the last, and all of the slab.
    private readonly Moment[] moments;

    /// <param name="frame">The coordinate.</param>
    /// <param name="from">The clock's reading at the slab's start.</param>
    /// <param name="to">That at its end, with no break between the two.</param>
    /// <param name="step">The strips' width, a power of two.</param>
    public SlabStrips(Frame frame, double from, double to, double step)
    {
        Frame = frame;
        From = from;
        To = to;
        Step = step;
        Times = frame.Diffusion.Clock.Between(from, to);
        moments = [new(frame, Times.Low), new(frame, Times.High), new(frame, Times)];
    }

    public Frame Frame { get; }

    public double From { get; }

    public double To { get; }

    public double Step { get; }

    /// <summary>The model's times.</summary>
    public Interval Times { get; }

    /// <summary>Bounds on the z at which y is 0.</summary>
    public Interval Anchor => moments[^1].Anchor;

    /// <summary>Bounds on the levels, in z.</summary>
    public (Interval Lower, Interval Upper) Levels => (Frame.InZ(moments[^1].Lower), Frame.InZ(moments[^1].Upper));

    /// <summary>Whether the strips so far from y = 0 can be numbered and reached.</summary>
    public bool Reaches(double y) =>
        Math.Abs(y) < Step * (Frame.Surface is null ? 1 / Rounding : MostSummed) && Anchor.IsBounded && Times.IsBounded;

    /// <summary>Null unless alpha is bounded there.</summary>
    public SlabKnot? KnotAt(long number) => knots.TryGetValue(number, out SlabKnot? known) ? known : knots[number] = BoundKnot(number);

    /// <summary>The strip that begins at a knot; null unless the process is defined, bounded and continuous there, and no level moves through it.</summary>
    public SlabStrip? StripAt(long number) => strips.TryGetValue(number, out SlabStrip? known) ? known : strips[number] = BoundStrip(number);

    private SlabKnot? BoundKnot(long number)
    {
        double y = Math.Clamp(number * Step, Frame.Low, Frame.High);
        Span<Section> sections = [new(moments[0].Anchor + y), new(moments[1].Anchor + y), new(moments[2].Anchor + y), default];
        if (Frame.Surface is not null && number != 0)
        {
            if (KnotAt(number - Math.Sign(number)) is not { } inner)
            {
                return null;
            }

            for (int i = 0; i < moments.Length; i++)
            {
                if (Frame.Surface.Extend(inner.Sections![i], y - inner.Y, moments[i].Times, moments[i].States) is not { } next)
                {
                    return null;
                }

                (sections[i], sections[^1]) = next;
            }
        }

        Interval early = AlphaAt(moments[0], sections[0]);
        Interval late = To > From ? AlphaAt(moments[1], sections[1]) : early;
        return early.IsBounded && late.IsBounded ? new SlabKnot(y, early, late, sections[2].Z, Frame.Surface is null ? null : [.. sections]) : null;
    }

    private Interval AlphaAt(Moment moment, in Section section) =>
        moment.States(section.Z) is { IsBounded: true } x ? Frame.Alpha.Enclose([x, moment.Times]) + section.Flow : Interval.Nowhere;

    private SlabStrip? BoundStrip(long number)
    {
        if (KnotAt(number) is not { } left || KnotAt(number + 1) is not { } right)
        {
            return null;
        }

        Section section = (number < 0 ? left : right).Sections?[^1] ?? new(left.Z.Hull(right.Z));
        Interval x = moments[^1].States(section.Z);
        if (!x.IsBounded)
        {
            return null;
        }

        Span<Interval> over = stackalloc Interval[6];
        Frame.Bounds.EncloseAll([x, Times], over);
        Interval alpha = over[0], slope = over[1], sigma = over[3], mu = over[4], rate = over[5];
        Interval trend = Frame.Surface is null ? over[2] : over[2] + section.Acceleration - (section.Flow * slope);
        Process process = Frame.Diffusion.Process;
        bool isBounded = alpha.IsBounded && slope.IsBounded && trend.IsBounded && sigma.IsBounded && mu.IsBounded && rate.IsBounded;
        if (!isBounded || sigma.Low <= 0 || (rate.Low < 0 && process.IsRateNegative(x.Middle, Times.Middle))
            || !IsContinuous(Frame.Drift.Alpha, alpha) || !IsContinuous(process.Volatility.Expr, sigma))
        {
            return null;
        }

        // Equation (35) of docs/cell-method.md, with what rounding may do to the corners and to any later value.
        double length = right.Y - left.Y;
        double corners = Math.Max(Math.Max(left.Early.Width, left.Late.Width), Math.Max(right.Early.Width, right.Late.Width)) / 2;
        double place = section.Z.Magnitude + Anchor.Magnitude + (x.Magnitude / sigma.Low * Math.Sqrt(Frame.Diffusion.PaceAt(Times.Middle)));
        double noise = Rounding * (alpha.Magnitude + (trend.Magnitude * (To + Times.Magnitude)) + (slope.Magnitude * place));
        double error = (((length * slope.Width) + ((To - From) * trend.Width)) / 4) + corners + noise;
        return new SlabStrip(left, right, x, slope, trend, Strip.ThinningRange(rate), error);

        bool IsContinuous(Expr formula, Interval bounds) => !bounds.Doubts.HasFlag(Doubts.Switch) || Continuity.Holds(formula, x, Times);
    }

    /// <summary>The levels and the anchor, at a time or over a range of times.</summary>
    private sealed class Moment
    {
        private readonly Frame frame;

        public Moment(Frame frame, Interval times)
        {
            this.frame = frame;
            Times = times;
            Lower = frame.Diffusion.Levels.LowerOver(times);
            Upper = frame.Diffusion.Levels.UpperOver(times);
            Anchor = (Lower.Doubts | Upper.Doubts).HasFlag(Doubts.Undefined) ? Interval.Nowhere : frame.AnchorOver(Lower, Upper);
        }

        public Interval Times { get; }

        public Interval Lower { get; }

        public Interval Upper { get; }

        public Interval Anchor { get; }

        /// <summary>The x of a range of z. It is undefined if a level that is no wall of the frame may be there.</summary>
        public Interval States(Interval z)
        {
            Interval x = z.IsBounded ? new(frame.Diffusion.Map.ToX(z.Low), frame.Diffusion.Map.ToX(z.High)) : Interval.Nowhere;
            x = x.IsBounded ? x.Widen(RoundingUlps) : Interval.Nowhere;
            bool isClear = (double.IsFinite(frame.Low) || x.Low > Lower.High) && (double.IsFinite(frame.High) || x.High < Upper.Low);
            return isClear ? x.Within(Math.BitIncrement(Lower.Low), Math.BitDecrement(Upper.High)) : Interval.Nowhere;
        }
    }
}
