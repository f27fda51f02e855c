using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Steps near a zero of the volatility, from a Bessel proposal: equations (23) to (27) of docs/cell-method.md.
/// The proposal has no far wall. Each move is so short that it gets to the cell's edge with a chance below 1e-20.
/// </summary>
internal sealed class BesselStepper : PointStepper
{
    private const int Strips = 48, RoundingUlps = 4;

    /// <summary>The zone's share of the radius. It is wider where the model depends on time, since steps in the cells beyond it are then dearer.</summary>
    private const double TimelessZone = 0.23, TimedZone = 0.3;

    /// <summary>A path is taken over within this share of the zone, so that it makes a few moves before it is handed back.</summary>
    private const double EntryShare = 0.72;

    /// <summary>A move from this share of the zone is of the usual length.</summary>
    private const double UsualShare = 0.75;

    /// <summary>The widest radius that is tried, in roots of the problem's time and in distances of the start.</summary>
    private const double WidestRadius = 16, WidestStarts = 4;

    /// <summary>The cost of the terms that each unit of the dimension's range adds to a move, in moves.</summary>
    private const double TermsCost = 12;

    /// <summary>A term of (27) with a mean below this share of the sum, or below the second, cannot change it.</summary>
    private const double LastTermShare = 1e-17, LastTerm = 1e-300;

    /// <summary>The dimension stands still, to within rounding, over this share of a move; and one that is negative by less than the second is zero.</summary>
    private const double Instant = 1e-13, DimensionRounding = 1e-12;

    /// <summary>Within this share of the radius in y, or the second share of the zero's own place in x, a path moves in no time to speak of.</summary>
    private const double GrazingShare = 1e-7, GrazingPlace = 1e-10;

    /// <summary>Over a time that is this many times the tilt's own, the tilt hardly holds a path back from the distance that it is sure to go.</summary>
    private const double MildPull = 8;

    private readonly BesselForm form;
    private readonly ZeroMap map;
    private readonly Tape bounds, inverseSlope, dimensionBounds;
    private readonly Compiled excess, excessSlope, excessTrend, dimension;
    private readonly double farEnd, widest;
    private readonly bool stops;

    public BesselStepper(StoppedProcess whole, Piece piece, TimeChangedDiffusion diffusion, BesselForm form, ZeroMap map)
        : base(piece.Stopped, whole, diffusion, form.Place)
    {
        this.form = form;
        this.map = map;
        farEnd = piece.End(form.Side).Place;
        Watched = piece.End(-form.Side).Kind != EndKind.Level ? Boundary.None : form.Side > 0 ? Boundary.Lower : Boundary.Upper;
        stops = form.Absorbs || Watched != Boundary.None;
        bounds = new Tape(form.Excess, form.ExcessSlope, form.ExcessTrend, piece.Process.EventRate / diffusion.Pace);
        inverseSlope = new Tape(form.InverseSlope);
        dimensionBounds = new Tape(form.Dimension);
        excess = form.Excess.Compile();
        excessSlope = form.ExcessSlope.Compile();
        excessTrend = form.ExcessTrend.Compile();
        dimension = form.Dimension.Compile();
        widest = (WidestRadius * Math.Sqrt(diffusion.TimeScale)) + (WidestStarts * map.ToY(piece.Process.InitialValue));
    }

    public override string Description => "Bessel proposals near a zero of the volatility";

    protected override Boundary Watched { get; }

    protected override bool Absorbs => form.Absorbs;

    private double ZoneShare => IsTimed ? TimedZone : TimelessZone;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Covers(double y, double reading) => form.Side * (y - map.Origin) <= EntryShare * CellAt(reading).Zone;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        if (KeepsExtremes && !stops && Grazes(ref path, ref random))
        {
            return Boundary.None;
        }

        PointStep step = default;
        for (bool goesOn = TryEnter(ref step, ref path, until, ref random, cancellation); goesOn;)
        {
            (double y, double used) = step.Rests ? (0, step.Limit) : Step(step, ref random);
            goesOn = TryTurn(ref step, ref path, y, used, ref random, cancellation);
        }

        return step.Reached;
    }

    public override bool TryPlace(ref PathState path)
    {
        bool isNear = map.IsNear(path.X);
        path.Y = isNear ? map.Origin + (form.Side * map.ToY(path.X)) : path.Y;
        return isNear;
    }

    public override double Room(Interval times)
    {
        Interval range = dimensionBounds.Enclose(0, times, 0);
        if (Clearance(times) is not { } clear || !range.IsBounded || (range.Low < -DimensionRounding && !stops))
        {
            return 0;
        }

        double end = form.Side > 0 ? Math.Min(farEnd, clear.High) : Math.Max(farEnd, clear.Low);

        // The map has no value at another zero, but has one a rounding error before it.
        double room = !double.IsFinite(end) ? widest : double.MinNumber(map.ToY(end), map.ToY(end + ((Place - end) * PathFaults.Rounding)));
        return double.MinNumber(room, widest);
    }

    public override bool IsTooFine(double radius) => !(radius > 0) || Math.Abs(map.ToX(radius) - Place) < Math.Max(LastTerm, Instant * Math.Abs(Place));

    public override IEnumerable<PointCell> Cells(double radius, Interval times)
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
                MoveCost = (1 + (TermsCost * range.Width)) / Math.Min(usual, Diffusion.TimeScale),
                StayTime = zone * zone / Math.Max(range.Middle, 1),
                Bessel = new SquaredBessel(range.Low, stops),
                Strides = Array.ConvertAll(strips, strip => SquaredBessel.Over(SquaredBessel.SafeTime(strip.Y.High, radius, range.High, tilt), tilt)),
            };
        }
    }

    public override double ToX(double y, double t) => map.ToX(y);

    public override double ExcessAt(PointCell cell, double y, double t) => (At(excess, y, t) - (2 * cell.Tilt)) * y / 2;

    public override double PotentialAt(PointCell cell, double y, double t)
    {
        double f = At(excess, y, t) - (2 * cell.Tilt);
        return (f * (dimension(0, t, 0) + (y * y * ((2 * cell.Tilt) + (f / 2)))) / 4) + (At(excessSlope, y, t) / 2);
    }

    public override double TrendAt(double y, double t) => At(excessTrend, y, t) * y / 2;

    protected override double ToY(in PathState path, double t) => map.IsNear(path.X) ? map.ToY(path.X) : form.Side * (path.Y - map.Origin);

    // Until a path has been to the zero, the ordinary cells take it there, in steps that shrink with its distance.
    protected override void KeepWithin(ref PathState path, ref PointStep step)
    {
        path.Extremes.Note(step.Position == 0 ? Place : map.ToX(step.Position));
        double grazing = GrazingDistance(step.Cell);
        double far = form.Side > 0 ? path.Extremes.Highest : path.Extremes.Lowest;
        if (NearestOffset(path) > (stops ? Math.Abs(map.ToX(grazing) - Place) : 0))
        {
            step.Zone = 0;
        }
        else if (form.Side * (map.ToX(step.Radius) - far) > 0)
        {
            double sure = stops || Process.Rates.Any() ? 0 : SureDistance(step, MildPull / Math.Abs(step.Cell.Tilt), step.Cell.Varying.Low);
            step.Radius = Math.Min(double.MaxNumber(map.ToY(far), Math.Max(sure, 2 * grazing / ZoneShare)), step.Radius);
            step.Zone = ZoneShare * step.Radius;
        }
    }

    // A path that has not reached a level on the zero must not round onto it.
    protected override void Locate(ref PathState path, double y, double t, double elapsed)
    {
        base.Locate(ref path, y, t, elapsed);
        path.X = y > 0 && path.X == Place && stops ? (form.Side > 0 ? Math.BitIncrement(Place) : Math.BitDecrement(Place)) : path.X;
        path.Y = map.Origin + (form.Side * y);
    }

    private double GrazingDistance(PointCell cell) =>
        Math.Max(GrazingShare * cell.Radius, Place == 0 ? 0 : map.ToY(Place + (form.Side * GrazingPlace * Math.Abs(Place))));

    // How near a path has been to the zero, in x; negative if that is not asked.
    private double NearestOffset(in PathState path) => form.Side * ((form.Side > 0 ? path.Extremes.Lowest : path.Extremes.Highest) - Place);

    // Draws how near a path that grazes the zero comes to it before it is twice as far, from the scale function y^(2 - dimension).
    // Unless it touches, it is put back there, and this says so.
    private bool Grazes(ref PathState path, ref RandomStream random)
    {
        PointCell cell = CellAt(Diffusion.Clock.ReadingAt(path.Elapsed));
        double t = cell.Hold(Process.InitialTime + path.Elapsed);
        double y = ToY(path, t), exit = 2 * GrazingDistance(cell);
        if (!(NearestOffset(path) > 0 && 2 * y < exit && cell.Zone > 0))
        {
            return false;
        }

        double power = 2 - dimension(0, t, 0);
        double fall = Elementary.Accrued(power, Math.Log(y / exit)) / random.NextUniform();
        double nearest = power * fall <= -1 ? 0 : exit * Math.Exp(power == 0 ? fall : Elementary.Log1P(power * fall) / power);
        path.Extremes.Note(nearest > 0 ? map.ToX(nearest) : Place);
        if (nearest > 0)
        {
            Locate(ref path, exit, t, path.Elapsed);
            path.Steps++;
        }

        return nearest > 0;
    }

    // Where the accepted proposal ends, and the time that it took. It stops once it has left the zone.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Y, double Used) Step(in PointStep step, ref RandomStream random)
    {
        PointCell cell = step.Cell;
        WeightTable weights = cell.Weights;
        bool isPlain = cell.Varying.Width == 0 && !cell.Bessel.CanBeAbsorbed;
        while (true)
        {
            double y = step.Position, used = 0;
            double gap = random.NextExponential() * weights.MeanGap;
            bool isAlive = true, isAbsorbed = false;
            while (isAlive && !isAbsorbed && used < step.Limit && y < step.Zone)
            {
                double left = step.Limit - used;
                double safe = step.Radius < cell.Radius ? Math.Min(left, SquaredBessel.SafeTime(y, step.Radius, cell.Varying.High, cell.Tilt)) : left;
                double h = double.MinNative(gap, safe);
                if (isPlain)
                {
                    y = MovePlainly(cell, y, ref h, ref random);
                }
                else
                {
                    (y, h, isAbsorbed) = Move(cell, y, step.Reading + used, h, ref random);
                }

                used = h >= left ? step.Limit : used + h;
                gap -= h;
                if (gap <= 0 && !isAbsorbed)
                {
                    isAlive = PassesPoint(step, y, used, weights.PsiRange * random.NextUniform(), ref random);
                    gap = random.NextExponential() * weights.MeanGap;
                }
            }

            if (isAlive && PassesEnd(step, y, used, random.NextExponential(), ref random))
            {
                return (y, used);
            }
        }
    }

    // The usual move, for a dimension that stands still and a zero that reflects. It cuts h to the time taken.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MovePlainly(PointCell cell, double y, ref double h, ref RandomStream random)
    {
        SquaredBessel.Stride stride = StrideFrom(cell, y);
        stride = h < stride.Time ? SquaredBessel.Over(h, cell.Tilt) : stride;
        h = stride.Time;
        return CheckedRoot(cell, cell.Bessel.Reflected(y * y, stride, ref random));
    }

    // Moves the proposal from a reading for the time h, or less.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Y, double Time, bool IsAbsorbed) Move(PointCell cell, double y, double reading, double h, ref RandomStream random)
    {
        SquaredBessel.Stride stride = StrideFrom(cell, y);
        double square = y * y;
        SquaredBessel bessel = cell.Bessel;
        bool varies = cell.Varying.Width > 0;
        if (varies && stops && square < Instant * stride.Time)
        {
            bessel = new SquaredBessel(dimension(0, TimeAt(cell, reading), 0), stops);
            varies = false;
            h = Math.Min(h, Instant * stride.Time);
        }

        stride = h < stride.Time ? SquaredBessel.Over(h, cell.Tilt) : stride;
        (square, h) = bessel.CanBeAbsorbed ? bessel.Absorbed(square, cell.Tilt, stride, ref random)
            : (bessel.Reflected(square, stride, ref random), stride.Time);
        square = varies && h > 0 ? AddInflow(cell, square, reading, h < stride.Time ? SquaredBessel.Over(h, cell.Tilt) : stride, ref random) : square;
        return (CheckedRoot(cell, square), h, square == 0 && bessel.CanBeAbsorbed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static SquaredBessel.Stride StrideFrom(PointCell cell, double y) => cell.Strides[double.ConvertToIntegerNative<int>(y * (Strips / cell.Radius))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double CheckedRoot(PointCell cell, double square)
    {
        double y = Math.Sqrt(square);
        return y < cell.Radius ? y : throw BrokenBound("a Bessel proposal's reach", y, 0);
    }

    private static WeightStrip Weigh(in BesselStrip strip, double tilt, Interval dimension)
    {
        // Equation (24).
        Interval f = strip.Excess - (2 * tilt);
        Interval potential = (0.25 * f * (dimension + (IntervalMath.Square(strip.Y) * ((2 * tilt) + (0.5 * f))))) + (0.5 * strip.Slope);
        return new WeightStrip(0.5 * f * strip.Y, potential, 0.5 * strip.Trend * strip.Y);
    }

    private double At(Compiled formula, double y, double t)
    {
        double x = map.ToX(y);
        return formula(x, t, map.CurveAt(x, y));
    }

    // Equation (27): what the dimension has above its least adds exponential terms, which shrink toward the end of the move.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddInflow(PointCell cell, double square, double reading, in SquaredBessel.Stride stride, ref RandomStream random)
    {
        Interval range = cell.Varying;
        double clock = stride.Clock;
        double shrink = -2 / range.Width;
        while (true)
        {
            clock *= Math.Exp(shrink * random.NextExponential());
            if (clock < LastTermShare * square || clock < LastTerm)
            {
                return square;
            }

            double now = dimension(0, TimeAt(cell, reading + stride.Time - SquaredBessel.Lag(clock, cell.Tilt)), 0);
            if (!(Math.Abs(now - range.Middle) <= (range.Width / 2) + PathFaults.Rounding))
            {
                throw BrokenBound("the Bessel dimension", 0, 0);
            }

            square += Branchless.Select(range.Width * random.NextUniform() < now - range.Low, 2 * clock * random.NextExponential(), 0);
        }
    }

    // P is a mean of J from the zero on, with the weight offset^(1 - order). So on a strip it lies between its last value and J's bounds.
    private BesselStrip[]? Bound(double radius, Interval times)
    {
        var strips = new BesselStrip[Strips];
        Span<Interval> over = stackalloc Interval[4];
        double near = Place;
        for (int i = 0; i < Strips; i++)
        {
            Interval y = new(radius * i / Strips, radius * (i + 1) / Strips);
            double far = map.ToX(y.High);
            Interval x = Interval.Between(near, far).Widen(RoundingUlps).Within(Math.Min(Place, farEnd), Math.Max(Place, farEnd));
            if (!x.IsBounded)
            {
                return null;
            }

            Interval curve = map.CurveAt(near, y.Low);
            double kept = Math.Pow((near - Place) / (far - Place), 2 - form.Order);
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
