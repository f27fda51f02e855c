using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds the cells around a zero of the volatility, for a <see cref="BesselStepper"/>.</summary>
/// <param name="piece">The piece beside the zero.</param>
/// <param name="diffusion">Its process, on its clock.</param>
/// <param name="form">The same as a squared Bessel process.</param>
/// <param name="map">The distance from the zero.</param>
/// <param name="stops">Whether a path that reaches the zero is stopped there.</param>
/// <param name="isTimed">Whether the process or a level depends on time.</param>
internal sealed class BesselCells(Piece piece, TimeChangedDiffusion diffusion, BesselForm form, ZeroMap map, bool stops, bool isTimed)
{
    public const int Strips = 48;

    /// <summary>The zone's share of the radius. It is narrower where the model depends on time, since moves are then dearer.</summary>
    private const double TimelessZone = 0.23, TimedZone = 0.19;

    private const int RoundingUlps = 4;

    /// <summary>A move from this share of the zone is of the usual length.</summary>
    private const double UsualShare = 0.75;

    /// <summary>The widest radius that is tried, in roots of the problem's time and in distances of the start.</summary>
    private const double WidestRadius = 16, WidestStarts = 4;

    /// <summary>The cost of the terms that each unit of the dimension's range adds to a move, in moves.</summary>
    private const double TermsCost = 4;

    /// <summary>A dimension that is negative by less than this is zero, and one that changes by less stands still.</summary>
    private const double DimensionRounding = 1e-12;

    private readonly Tape bounds = new(form.Excess, form.ExcessSlope, form.ExcessTrend, piece.Process.EventRate / diffusion.Pace);
    private readonly Tape inverseSlope = new(form.InverseSlope), dimensionBounds = new(form.Dimension);
    private readonly double place = form.Place, farEnd = piece.End(form.Side).Place;
    private readonly double widest = (WidestRadius * Math.Sqrt(diffusion.TimeScale)) + (WidestStarts * map.ToY(piece.Process.InitialValue));

    public double ZoneShare { get; } = isTimed ? TimedZone : TimelessZone;

    /// <summary>The widest radius worth trying within a clear range of x; 0 if there is none.</summary>
    public double Room(Interval clear, Interval times)
    {
        Interval range = dimensionBounds.Enclose(0, times, 0);
        if (!range.IsBounded || (range.Low < -DimensionRounding && !stops))
        {
            return 0;
        }

        double end = form.Side > 0 ? Math.Min(farEnd, clear.High) : Math.Max(farEnd, clear.Low);

        // The map has no value at another zero, but has one a rounding error before it.
        double room = !double.IsFinite(end) ? widest : double.MinNumber(map.ToY(end), map.ToY(end + ((place - end) * PathFaults.Rounding)));
        return double.MinNumber(room, widest);
    }

    /// <summary>The cells of this radius, one for each tilt worth trying.</summary>
    public IEnumerable<PointCell> Within(double radius, Interval times)
    {
        if (Bound(radius, times) is not { } strips)
        {
            yield break;
        }

        Interval range = dimensionBounds.Enclose(0, times, 0);
        range = range.Width < DimensionRounding ? range.Middle : range;
        range = stops ? range : range.Within(0, double.PositiveInfinity);
        Interval rate = strips.Aggregate(strips[0].EventRate, (all, strip) => all.Hull(strip.EventRate));
        double zone = ZoneShare * radius;

        // The tilts make phi flat at the zero, and equal there and at the cell's edge.
        double mean = strips.Sum(strip => strip.Y.Middle * strip.Excess.Middle) / strips.Sum(strip => strip.Y.Middle);
        foreach (double tilt in ((double[])[strips[0].Excess.Middle / 2, (strips[0].Excess.Middle + mean) / 4, mean / 2]).Distinct())
        {
            WeightStrip[] weights = Array.ConvertAll(strips, strip => Weigh(strip, tilt, range));
            double usual = SquaredBessel.SafeTime(UsualShare * zone, radius, range.High, tilt);
            yield return new PointCell(new WeightTable(new Interval(0, radius), weights, zone), zone, tilt, range, rate)
            {
                MoveCost = (1 + (TermsCost * range.Width)) / Math.Min(usual, diffusion.TimeScale),
                StayTime = zone * zone / Math.Max(range.Middle, 1),
                Bessel = new SquaredBessel(range.Low, stops),
                Strides = Array.ConvertAll(strips, strip => SquaredBessel.Over(SquaredBessel.SafeTime(strip.Y.High, radius, range.High, tilt), tilt)),
            };
        }
    }

    private static WeightStrip Weigh(in BesselStrip strip, double tilt, Interval dimension)
    {
        // Equation (24).
        Interval f = strip.Excess - (2 * tilt);
        Interval potential = (0.25 * f * (dimension + (IntervalMath.Square(strip.Y) * ((2 * tilt) + (0.5 * f))))) + (0.5 * strip.Slope);
        return new WeightStrip(0.5 * f * strip.Y, potential, 0.5 * strip.Trend * strip.Y);
    }

    // P is a mean of J from the zero on, with the weight offset^(1 - order). So on a strip it lies between its last value and J's bounds.
    private BesselStrip[]? Bound(double radius, Interval times)
    {
        var strips = new BesselStrip[Strips];
        Span<Interval> over = stackalloc Interval[4];
        double near = place;
        for (int i = 0; i < Strips; i++)
        {
            Interval y = new(radius * i / Strips, radius * (i + 1) / Strips);
            double far = map.ToX(y.High);
            Interval x = Interval.Between(near, far).Widen(RoundingUlps).Within(Math.Min(place, farEnd), Math.Max(place, farEnd));
            if (!x.IsBounded)
            {
                return null;
            }

            Interval curve = map.CurveAt(near, y.Low);
            double kept = Math.Pow((near - place) / (far - place), 2 - form.Order);
            curve = curve.Hull((kept * curve) + ((1 - kept) * inverseSlope.Enclose(x) / (2 - form.Order)));
            bounds.EncloseAll([x, times, curve], over);
            if (!(over[0].IsBounded && over[1].IsBounded && over[2].IsBounded && over[3].IsBounded))
            {
                return null;
            }

            strips[i] = new BesselStrip(y, over[0], over[1], over[2], Strip.ThinningRange(over[3]));
            near = far;
        }

        return strips;
    }

    private readonly record struct BesselStrip(Interval Y, Interval Excess, Interval Slope, Interval Trend, Interval EventRate);
}
