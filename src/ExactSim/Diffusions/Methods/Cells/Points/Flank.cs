using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds over a short range of y on one flank.</summary>
internal readonly record struct FlankStrip(Interval Alpha, Interval Slope, Interval Trend, Interval EventRate);

/// <summary>The smooth process on one side of an interface or a wall. y is measured from that point.</summary>
internal sealed class Flank
{
    private const int RoundingUlps = 4;

    /// <summary>A place within this share of the piece from its far end is that end, which the map has missed by rounding.</summary>
    private const double EndRounding = 1e-14;

    private readonly VolatilitySurface? surface;
    private readonly Anchor anchor;
    private readonly Interval range;
    private readonly double place, origin, farEnd;

    /// <param name="diffusion">The process on its piece.</param>
    /// <param name="place">The point.</param>
    /// <param name="farEnd">The piece's other end.</param>
    public Flank(TimeChangedDiffusion diffusion, double place, double farEnd)
    {
        Diffusion = diffusion;
        this.place = place;
        this.farEnd = farEnd;
        Side = Math.Sign(farEnd - place);
        range = Interval.Between(place, farEnd);
        origin = diffusion.Map.ToY(place);
        surface = VolatilitySurface.Of(diffusion);
        anchor = diffusion.Anchors[(int)Boundary.None];
    }

    public TimeChangedDiffusion Diffusion { get; }

    /// <summary>1 above the point, and -1 below.</summary>
    public int Side { get; }

    /// <summary>The volatility at the point, as a formula in t.</summary>
    public Expr Volatility => Diffusion.Process.PositiveVolatility.Substitute(Coefficient.X, place);

    public bool IsProduct => surface is null;

    /// <summary>The distance in z to the piece's end or to the end of a clear range, whichever is nearer; infinite if the map ends first.</summary>
    public double Room(Interval clear) =>
        Math.Abs(Diffusion.Map.TryToY(Side > 0 ? Math.Min(range.High, clear.High) : Math.Max(range.Low, clear.Low)) - origin) is >= 0 and var room
            ? room
            : double.PositiveInfinity;

    public bool IsTooFine(double radius) => Resolution.IsTooFine(Diffusion.Map, origin, radius / 64);

    /// <summary>Bounds on dz/dy out to this distance in z.</summary>
    public Interval Ratio(double reach, Interval times) => surface is null ? 1 : surface.Bounds.Enclose(StatesBetween(0, reach), times);

    /// <summary>The x at this distance in z.</summary>
    public double StateAt(double distance) => Math.Clamp(Diffusion.Map.ToX(origin + (Side * distance)), range.Low, range.High);

    public double ToY(double x, double t) => surface?.Distance(t, origin, Diffusion.Map.ToY(x)) ?? (Diffusion.Map.ToY(x) - origin);

    public double ToX(double y, double t)
    {
        double x = Math.Clamp(Diffusion.Map.ToX(ToZ(y, t)), range.Low, range.High);
        return Math.Abs(x - farEnd) < EndRounding * range.Width ? farEnd : x;
    }

    /// <summary>Bounds on alpha at the point itself.</summary>
    public Interval AlphaAtPoint(Interval times) => anchor.Bounds.Enclose(place, times);

    /// <summary>Whether alpha on the point itself is proved not to jump at these times. If it does, no radius is small enough.</summary>
    public bool IsContinuousAtPoint(Interval times) =>
        !AlphaAtPoint(times).Doubts.HasFlag(Doubts.Switch) || Continuity.Holds(anchor.Drift.Alpha, place, times);

    public double AlphaAt(double y, double t) => anchor.Drift.AlphaAt(y == 0 ? place : ToX(y, t), t) + (surface?.Flow(t, origin, ToZ(y, t)) ?? 0);

    public double SlopeAt(double y, double t) => anchor.Drift.SlopeAt(ToX(y, t), t);

    public double TrendAt(double y, double t) => surface?.Trend(anchor.Drift, t, origin, ToZ(y, t), ToX(y, t)) ?? anchor.Drift.TrendAt(ToX(y, t), t);

    /// <summary>Equal strips out to a radius, from the point on; null unless the process is defined, bounded and continuous there.</summary>
    /// <param name="radius">The distance in y.</param>
    /// <param name="count">The number of strips.</param>
    /// <param name="ratio">Bounds on dz/dy there.</param>
    /// <param name="times">The model's times.</param>
    public FlankStrip[]? Strips(double radius, int count, Interval ratio, Interval times)
    {
        var strips = new FlankStrip[count];
        Span<Interval> drift = stackalloc Interval[3], terms = stackalloc Interval[3], stretch = stackalloc Interval[3];
        for (int i = count - 1; i >= 0; i--)
        {
            Interval distance = new(radius * i / count, radius * (i + 1) / count);
            Interval x = StatesBetween(ratio.Low * distance.Low, ratio.High * distance.High);
            anchor.Bounds.EncloseAll([x, times], drift);
            Diffusion.Bounds.EncloseAll([x, times], terms);
            if (surface is not null)
            {
                // Equation (28) of docs/cell-method.md.
                surface.Bounds.EncloseAll([StatesBetween(0, ratio.High * distance.High), times], stretch);
                drift[0] += Side * distance * stretch[1];
                drift[2] += Side * distance * (stretch[2] - (stretch[1] * drift[1]));
            }

            bool isBounded = x.IsBounded && drift[0].IsBounded && drift[1].IsBounded && drift[2].IsBounded && terms[0].IsBounded && terms[2].IsBounded;
            if (!isBounded || terms[0].Low <= 0 || !IsContinuous(anchor.Drift.Alpha, drift[0]) || !IsContinuous(Diffusion.Process.Volatility.Expr, terms[0]))
            {
                return null;
            }

            strips[i] = new FlankStrip(drift[0], drift[1], drift[2], Strip.ThinningRange(terms[2]));

            bool IsContinuous(Expr formula, Interval bounds) => !bounds.Doubts.HasFlag(Doubts.Switch) || Continuity.Holds(formula, x, times);
        }

        return strips;
    }

    private double ToZ(double y, double t) => surface?.Travel(t, origin, y) ?? (origin + y);

    private Interval StatesBetween(double near, double far) =>
        Interval.Between(near == 0 ? place : StateAt(near), StateAt(far)).Widen(RoundingUlps).Within(range.Low, range.High);
}
