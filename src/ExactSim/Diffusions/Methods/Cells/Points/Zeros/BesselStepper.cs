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
internal sealed class BesselStepper : PathwiseStepper
{
    /// <summary>A path is taken over within this share of the zone, so that it makes a few moves before it is handed back.</summary>
    private const double EntryShare = 0.72;

    /// <summary>A cell must reach at least this far in x, and the second share of the zero's own place.</summary>
    private const double LeastReach = 1e-300, LeastShare = 1e-13;

    /// <summary>The dimension stands still, to within rounding, over this share of a move.</summary>
    private const double Instant = 1e-13;

    /// <summary>Within this share of the radius in y, or the second share of the zero's own place in x, a path moves in no time to speak of.</summary>
    private const double GrazingShare = 1e-7, GrazingPlace = 1e-10;

    /// <summary>Over a time that is this many times the tilt's own, the tilt hardly holds a path back from the distance that it is sure to go.</summary>
    private const double MildPull = 8;

    private readonly BesselForm form;
    private readonly ZeroMap map;
    private readonly BesselCells cells;
    private readonly Compiled excess, excessSlope, excessTrend;
    private readonly VaryingDimension dimension;
    private readonly bool stops;

    public BesselStepper(StoppedProcess whole, Piece piece, TimeChangedDiffusion diffusion, BesselForm form, ZeroMap map)
        : base(piece.Stopped, whole, diffusion, form.Place)
    {
        this.form = form;
        this.map = map;
        Watched = piece.End(-form.Side).Kind != EndKind.Level ? Boundary.None : form.Side > 0 ? Boundary.Lower : Boundary.Upper;
        stops = form.Absorbs || Watched != Boundary.None;
        cells = new BesselCells(piece, diffusion, form, map, stops, IsTimed);
        excess = form.Excess.Compile();
        excessSlope = form.ExcessSlope.Compile();
        excessTrend = form.ExcessTrend.Compile();
        dimension = new VaryingDimension(form, diffusion);
    }

    public override string Description => "Bessel proposals near a zero of the volatility";

    protected override Boundary Watched { get; }

    protected override bool Absorbs => form.Absorbs;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Covers(double y, double reading) => form.Side * (y - map.Origin) <= EntryShare * CellAt(reading).Zone;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation) =>
        KeepsExtremes && !stops && Grazes(ref path, ref random) ? Boundary.None : base.Advance(ref path, until, ref random, cancellation);

    public override bool TryPlace(ref PathState path)
    {
        bool isNear = map.IsNear(path.X);
        path.Y = isNear ? map.Origin + (form.Side * map.ToY(path.X)) : path.Y;
        return isNear;
    }

    public override double Room(Interval times) => Clearance(times) is { } clear ? cells.Room(clear, times) : 0;

    public override bool IsTooFine(double radius) => !(radius > 0) || Math.Abs(map.ToX(radius) - Place) < Math.Max(LeastReach, LeastShare * Math.Abs(Place));

    public override IEnumerable<PointCell> Cells(double radius, Interval times) => cells.Within(radius, times);

    public override double ToX(double y, double t) => map.ToX(y);

    public override double ExcessAt(PointCell cell, double y, double t) => (At(excess, y, t) - (2 * cell.Tilt)) * y / 2;

    public override double PotentialAt(PointCell cell, double y, double t)
    {
        double f = At(excess, y, t) - (2 * cell.Tilt);
        return (f * (dimension.At(t) + (y * y * ((2 * cell.Tilt) + (f / 2)))) / 4) + (At(excessSlope, y, t) / 2);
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
            step.Radius = Math.Min(double.MaxNumber(map.ToY(far), Math.Max(sure, 2 * grazing / cells.ZoneShare)), step.Radius);
            step.Zone = cells.ZoneShare * step.Radius;
        }
    }

    // A path that has not reached a level on the zero must not round onto it.
    protected override void Locate(ref PathState path, double y, double t, double elapsed)
    {
        base.Locate(ref path, y, t, elapsed);
        path.X = y > 0 && path.X == Place && stops ? (form.Side > 0 ? Math.BitIncrement(Place) : Math.BitDecrement(Place)) : path.X;
        path.Y = map.Origin + (form.Side * y);
    }

    // The proposal stops once it has left the zone.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Fate Run(in PointStep step, ref double y, ref double used, double until, ref RandomStream random)
    {
        PointCell cell = step.Cell;
        double root = y, time = used, stripsPerUnit = BesselCells.Strips / cell.Radius;
        bool isAbsorbed = false;
        while (time < until && root < step.Zone && !isAbsorbed)
        {
            double left = until - time;
            double h = step.Radius < cell.Radius ? Math.Min(left, SquaredBessel.SafeTime(root, step.Radius, cell.Varying.High, cell.Tilt)) : left;
            ref readonly SquaredBessel.Stride longest = ref cell.Strides[double.ConvertToIntegerNative<int>(root * stripsPerUnit)];
            SquaredBessel.Stride stride = h < longest.Time ? SquaredBessel.Over(h, cell.Tilt) : longest;
            (double square, h, isAbsorbed) = cell.Varying.Width > 0
                ? MoveInTime(cell, root * root, step.Reading + time, stride, longest.Time, ref random)
                : cell.Bessel.Move(root * root, cell.Tilt, stride, ref random);
            time = h >= left ? until : time + h;
            root = Math.Sqrt(square);
            if (!(root < cell.Radius))
            {
                throw BrokenBound("a Bessel proposal's reach", root, 0);
            }
        }

        (y, used) = (root, time);
        return time < until || isAbsorbed ? Fate.Stopped : Fate.GoesOn;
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

        double power = 2 - dimension.At(t);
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

    // A move where the dimension varies. Beside a zero that stops paths, one is so short that it does not.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (double Square, double Time, bool IsAbsorbed) MoveInTime(
        PointCell cell, double square, double reading, SquaredBessel.Stride stride, double longest, ref RandomStream random)
    {
        bool isInstant = stops && square < Instant * longest;
        stride = isInstant ? SquaredBessel.Over(Math.Min(stride.Time, Instant * longest), cell.Tilt) : stride;
        Interval range = isInstant ? dimension.At(TimeAt(cell, reading)) : dimension.Over(cell, reading, stride.Time);
        (square, double h, bool isAbsorbed) = new SquaredBessel(range.Low, stops).Move(square, cell.Tilt, stride, ref random);
        if (range.Width > 0 && h > 0)
        {
            square = dimension.AddInflow(cell, range, square, reading, h < stride.Time ? SquaredBessel.Over(h, cell.Tilt) : stride, ref random);
        }

        return (square, h, isAbsorbed && square == 0);
    }

    private double At(Compiled formula, double y, double t)
    {
        double x = map.ToX(y);
        return formula(x, t, map.CurveAt(x, y));
    }
}
