using System.Collections.Concurrent;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds over a short range of y on one flank.</summary>
internal readonly record struct FlankStrip(Interval Alpha, Interval Slope, Interval Trend, Interval EventRate)
{
    /// <summary>The bounds on the weight against a proposal with this drift.</summary>
    public WeightStrip Against(double drift) => new(Alpha - drift, 0.5 * (IntervalMath.Square(Alpha) + Slope - IntervalMath.Square(drift)), Trend);
}

/// <summary>The smooth process on one side of an interface or a wall. y is measured from that point.</summary>
internal sealed class Flank
{
    private const int RoundingUlps = 4;

    /// <summary>A place within this share of the piece from its far end is that end, which the map has missed by rounding.</summary>
    private const double EndRounding = 1e-14;

    /// <summary>Continuity is first tried out to this many roots of the problem's time.</summary>
    private const double ProofReach = 3;

    private readonly ConcurrentDictionary<(double From, double To), bool> proofs = [];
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

    public double ToX(double y, double t) => StateOf(ToZ(y, t));

    public double AlphaAt(double y, double t) => anchor.Drift.AlphaAt(y == 0 ? place : ToX(y, t), t) + (surface?.Flow(t, origin, ToZ(y, t)) ?? 0);

    /// <summary>psi against a proposal with this drift, without dphi/dt.</summary>
    public double PotentialAt(double y, double t, double drift)
    {
        double z = ToZ(y, t), x = StateOf(z);
        double alpha = anchor.Drift.AlphaAt(x, t) + (surface?.Flow(t, origin, z) ?? 0);
        return (((alpha - drift) * (alpha + drift)) + anchor.Drift.SlopeAt(x, t)) / 2;
    }

    public double TrendAt(double y, double t)
    {
        double z = ToZ(y, t), x = StateOf(z);
        return surface?.Trend(anchor.Drift, t, origin, z, x) ?? anchor.Drift.TrendAt(x, t);
    }

    /// <summary>Bounds between two distances from the point; null unless the process is defined, bounded and continuous there.</summary>
    /// <param name="distance">The distances in y.</param>
    /// <param name="ratio">Bounds on dz/dy out to there.</param>
    /// <param name="times">The model's times.</param>
    public FlankStrip? Strip(Interval distance, Interval ratio, Interval times)
    {
        Span<Interval> drift = stackalloc Interval[3], terms = stackalloc Interval[3], stretch = stackalloc Interval[3];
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
        return isBounded && terms[0].Low > 0 && (!(drift[0].Doubts | terms[0].Doubts).HasFlag(Doubts.Switch) || IsContinuous(x, times))
            ? new FlankStrip(drift[0], drift[1], drift[2], Transform.Strip.ThinningRange(terms[2]))
            : null;
    }

    // A proof is dear, so one is tried for the whole flank: at all times, and then at these.
    private bool IsContinuous(Interval x, Interval times)
    {
        bool Holds(Interval states, Interval over) =>
            Continuity.Holds(anchor.Drift.Alpha, states, over) && Continuity.Holds(Diffusion.Process.Volatility.Expr, states, over);
        Interval wide = StatesBetween(0, Math.Min(Room(Interval.Whole), ProofReach * Math.Sqrt(Diffusion.TimeScale)));
        bool HoldsWidely(Interval over) =>
            over.IsBounded && over.Contains(times.Low) && over.Contains(times.High) && proofs.GetOrAdd((over.Low, over.High), _ => Holds(wide, over));
        bool isWithin = wide.IsBounded && wide.Contains(x.Low) && wide.Contains(x.High);
        return (isWithin && (HoldsWidely(Diffusion.Clock.Between(0, Diffusion.TimeScale)) || HoldsWidely(times))) || Holds(x, times);
    }

    private double StateOf(double z)
    {
        double x = Math.Clamp(Diffusion.Map.ToX(z), range.Low, range.High);
        return Math.Abs(x - farEnd) < EndRounding * range.Width ? farEnd : x;
    }

    private double ToZ(double y, double t) => surface?.Travel(t, origin, y) ?? (origin + y);

    private Interval StatesBetween(double near, double far) =>
        Interval.Between(near == 0 ? place : StateAt(near), StateAt(far)).Widen(RoundingUlps).Within(range.Low, range.High);
}
