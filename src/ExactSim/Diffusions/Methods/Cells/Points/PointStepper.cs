using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>How one move of a proposal ended.</summary>
internal enum MoveEnd
{
    Free,

    /// <summary>The proposal is rejected.</summary>
    Killed,

    /// <summary>It has reached a zero at which it stops.</summary>
    Absorbed,
}

/// <summary>
/// Steps a path that is near a special point, which lies at y = 0. The proposal is a process that has the same singularity, so that
/// Girsanov's weight against it is bounded. A step is a run of moves that ends when the path has left the zone, and is accepted as in any cell.
/// </summary>
internal abstract class PointStepper : Detour, ISpecialPoint
{
    /// <summary>A path is taken over within this share of the zone.</summary>
    protected const double EntryShare = 0.85;

    /// <summary>A level that reaches the point within this share of the time has as good as reached it.</summary>
    private const double Imminent = 1e-11;

    /// <summary>The relative rounding error of the drift. It only keeps the checks on the bounds from false alarms.</summary>
    private const double DriftRounding = 1e-11;

    private static readonly IndexSize Size = new(MaxCells: 20_000, Slots: 2, SlotsPerTile: 1);

    private readonly StoppedProcess whole;
    private readonly bool isTimed;
    private readonly TimeSlabs slabs;
    private PointCell? timeless;
    private CellIndex<PointCell>? index;

    /// <param name="stopped">The problem whose levels events are checked against.</param>
    /// <param name="whole">The user's problem.</param>
    /// <param name="diffusion">The process beside the point, on its clock.</param>
    /// <param name="place">The point's x.</param>
    protected PointStepper(StoppedProcess stopped, StoppedProcess whole, TimeChangedDiffusion diffusion, double place)
        : base(stopped)
    {
        this.whole = whole;
        Diffusion = diffusion;
        Place = place;
        isTimed = whole.Process.TimeDependent is not null || whole.Levels.IsMoving;
        slabs = new TimeSlabs(diffusion.Duration, diffusion.TimeScale);
    }

    public double Place { get; }

    protected TimeChangedDiffusion Diffusion { get; }

    protected Levels OwnLevels => whole.Levels;

    /// <summary>Whether a path that is absorbed has reached a level, and which.</summary>
    protected virtual Boundary Watched => Boundary.None;

    /// <summary>Whether a path on the point stays there until an event moves it.</summary>
    protected virtual bool Absorbs => false;

    /// <summary>The level that will be at or past x a moment after this elapsed time.</summary>
    public static Boundary LevelAboutToReach(StoppedProcess stopped, double x, double elapsed) =>
        stopped.Levels.Reached(x, stopped.Process.InitialTime + elapsed + (Imminent * (Math.Abs(stopped.Process.InitialTime) + elapsed)));

    /// <summary>Whether it wants a path that is at this x and elapsed time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Takes(double x, double elapsed) => x == Place || CellAt(isTimed ? Diffusion.Clock.ReadingAt(elapsed) : 0).Entry.Contains(x);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        Clock clock = Diffusion.Clock;
        double reading = clock.ReadingAt(path.Elapsed);
        double last = clock.ReadingAt(until) is >= 0 and var end ? end : Diffusion.Duration;
        PointCell cell = CellAt(reading);
        double t = cell.Hold(Process.InitialTime + path.Elapsed);
        double y = path.X == Place ? 0 : ToY(path, t);
        double start = y;
        Schedule.DrawHazard(ref path, ref random);
        for (; reading < last && Math.Abs(y) < cell.Zone; cell = CellAt(reading < last ? reading : 0))
        {
            if (CountStep(ref path))
            {
                CheckBudget(path.Steps, ToX(y, t), clock.ElapsedAt(reading), cancellation);
            }

            bool rests = y == 0 && Absorbs;
            bool restsForGood = rests && !OwnLevels.IsMoving && Process.Events.All(source => source.Spares(Place));
            double stop = restsForGood ? last : Math.Min(last, cell.End);
            double wait = restsForGood ? double.PositiveInfinity : path.Hazard / cell.EventRate.High;
            double limit = Math.Min(Math.Min(wait, stop - reading), rests ? double.PositiveInfinity : cell.MaxTime);
            double used = !rests ? Step(cell, ref y, reading, limit, ref random) : double.IsFinite(limit) ? limit : throw Trapped();
            reading = used >= stop - reading ? stop : reading + used;
            t = isTimed ? cell.Hold(clock.TimeAt(reading)) : t;
            if (y == 0 && Watched != Boundary.None)
            {
                Locate(ref path, y, t, Math.Min(clock.ElapsedAt(reading), until));
                return Watched;
            }

            if (!restsForGood && EventSchedule.SpendHazard(ref path, used, wait, cell.EventRate.High))
            {
                Locate(ref path, y, t, Math.Min(clock.ElapsedAt(reading), until));
                Schedule.DrawHazard(ref path, ref random);
                if (Schedule.Thin(new Candidate(path.X, path.Elapsed, t, cell.EventRate, Diffusion.PaceAt(t)), ref random) is { } source)
                {
                    return Fire(source, ref path, ref random);
                }

                start = y;
            }

            y = Remeasure(y, t, cell, reading);
        }

        double elapsed = reading < last ? Math.Min(clock.ElapsedBy(reading), until) : until;
        if (y != start)
        {
            Locate(ref path, y, t, elapsed);
        }

        path.Elapsed = elapsed;
        return reading < last && cell.Zone == 0 ? MeetLevelOnPoint(path) : Boundary.None;
    }

    public virtual double NextBreak(double from, double to) => Diffusion.Clock.NextBreak(from, to);

    public bool IsOutOfBounds(Interval times) => OwnLevels.LowerOver(times).Low > Place || OwnLevels.UpperOver(times).High < Place;

    public abstract double Room(Interval times);

    public abstract bool IsTooFine(double radius);

    public abstract IEnumerable<PointCell> Cells(double radius, Interval times);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PointCell CellAt(double reading) => timeless ?? Search(reading);

    public abstract double ToX(double y, double t);

    /// <summary>The drift less the proposal's.</summary>
    public abstract double ExcessAt(PointCell cell, double y, double t);

    /// <summary>psi, without dphi/dt.</summary>
    public abstract double PotentialAt(PointCell cell, double y, double t);

    /// <summary>The excess's rate of change.</summary>
    public abstract double TrendAt(double y, double t);

    protected abstract double ToY(in PathState path, double t);

    /// <summary>Moves the proposal from a reading for the time h, or less, which it then gives as h.</summary>
    protected abstract MoveEnd Move(PointCell cell, ref double y, double reading, ref double h, ref RandomStream random);

    /// <summary>The path's y for its next step. It changes only where the volatility that measures it leaps in time.</summary>
    protected virtual double Remeasure(double y, double t, PointCell cell, double reading) => y;

    protected virtual void Locate(ref PathState path, double y, double t, double elapsed)
    {
        path.X = y == 0 ? Place : ToX(y, t);
        path.Elapsed = elapsed;
    }

    protected double TimeAt(PointCell cell, double reading) => cell.Hold(Diffusion.Clock.TimeAt(reading));

    /// <summary>The range of x that stays clear of the levels over these times; null if one may be past the point.</summary>
    protected Interval? Clearance(Interval times)
    {
        Interval lower = OwnLevels.LowerOver(times);
        Interval upper = OwnLevels.UpperOver(times);
        bool isDefined = !(times.Doubts | lower.Doubts | upper.Doubts).HasFlag(Doubts.Undefined);
        return isDefined && (lower.High < Place || Watched == Boundary.Lower) && (upper.Low > Place || Watched == Boundary.Upper)
            ? new Interval(lower.High, upper.Low)
            : null;
    }

    protected InvalidOperationException BrokenBound(string name, double y, double t) => PathFaults.BrokenBound(name, Process, ToX(y, t));

    // Two threads may plan at once. They plan alike, and either's may be kept.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private PointCell Search(double reading)
    {
        if (!isTimed)
        {
            return timeless = new PointTiler(this, Diffusion, Diffusion.Duration).Timeless();
        }

        index ??= new CellIndex<PointCell>(new PointTiler(this, Diffusion, slabs.Edges[^1]), new Octaves(1), slabs.Edges, 0, Size);
        return index.CellAt(slabs.At(Math.Min(reading, Math.BitDecrement(Diffusion.Duration))), reading, 0, default);
    }

    private ExactSimException Trapped() => ExactSimException.OutOfReach(
        $"Passage is not certain: {Process.Volatility} and {Process.Drift} both vanish at x = {Place:G6}, and a path has come to rest there.",
        $"Give a -Horizon, or a level at that place.");

    // A level passes over the point. The chance that a path so near it still gets away is of the order of the moment itself.
    private Boundary MeetLevelOnPoint(in PathState path)
    {
        Boundary reached = LevelAboutToReach(whole, path.X, path.Elapsed);
        return reached != Boundary.None || path.X != Place ? reached : throw Diagnosis.AtPoint(whole, Place, Process.InitialTime + path.Elapsed);
    }

    // Gives the time that the accepted proposal took.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Step(PointCell cell, ref double position, double reading, double limit, ref RandomStream random)
    {
        WeightTable weights = cell.Weights;
        double start = position;
        (double phi, double doubt) = weights.At(start);
        double ceiling = weights.Rise(phi, doubt) + (weights.PsiLow < 0 ? -weights.PsiLow * limit : 0);
        while (true)
        {
            double y = start, used = 0;
            double gap = weights.PsiRange > 0 ? random.NextExponential() / weights.PsiRange : double.PositiveInfinity;
            MoveEnd end = MoveEnd.Free;
            while (end == MoveEnd.Free && used < limit && Math.Abs(y) < cell.Zone)
            {
                double left = limit - used;
                double h = double.MinNative(gap, left);
                end = Move(cell, ref y, reading + used, ref h, ref random);
                used = h >= left ? limit : used + h;
                gap -= h;
                if (gap <= 0 && end == MoveEnd.Free)
                {
                    end = PassesPoint(cell, start, y, reading + used, ref random) ? end : MoveEnd.Killed;
                    gap = random.NextExponential() / weights.PsiRange;
                }
            }

            if (end != MoveEnd.Killed)
            {
                (double phiAtEnd, double doubtAtEnd) = weights.At(y);
                double exposure = Math.Abs(doubtAtEnd - doubt);
                double spare = random.NextExponential() - (ceiling - (phiAtEnd - phi) - exposure + (weights.PsiLow * used));
                if (spare >= 2 * exposure || (spare >= 0 && PassesRemainder(cell, doubt, doubtAtEnd, spare, reading + used, ref random)))
                {
                    position = y;
                    return used;
                }
            }
        }
    }

    // Equations (8) and (11) of docs/cell-method.md.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool PassesPoint(PointCell cell, double start, double y, double reading, ref RandomStream random)
    {
        WeightTable weights = cell.Weights;
        ref readonly WeightTable.Row row = ref weights.RowAt(y);
        double travel = y - start;
        double low = row.PotentialLow + double.MinNative(travel * weights.Trend.Low, travel * weights.Trend.High);
        double high = row.PotentialHigh + double.MaxNative(travel * weights.Trend.Low, travel * weights.Trend.High);
        double height = weights.PsiLow + (weights.PsiRange * random.NextUniform());
        if (height >= high || height < low)
        {
            return height >= high;
        }

        double t = TimeAt(cell, reading);
        double psi = PotentialAt(cell, y, t) + (weights.Trend.Magnitude > 0 ? travel * TrendAt(start + (random.NextUniform() * travel), t) : 0);
        double slack = (PathFaults.Rounding * (weights.PsiRange + (1 / (cell.Radius * cell.Radius))))
            + (DriftRounding * (Math.Abs(psi) + (cell.Tilt * cell.Tilt)));
        return psi >= low - slack && psi <= high + slack ? height >= psi : throw BrokenBound("the drift's potential", y, t);
    }

    // Equation (10). Points fall along the way at twice the bound on the remainder's slope, and the spare exponential places the first.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool PassesRemainder(PointCell cell, double from, double to, double spare, double reading, ref RandomStream random)
    {
        double direction = Math.Sign(to - from);
        double t = TimeAt(cell, reading);
        for (; spare < 2 * Math.Abs(to - from); spare += random.NextExponential())
        {
            double y = cell.Weights.PlaceOf(from + (direction * spare / 2));
            ref readonly WeightTable.Row row = ref cell.Weights.RowAt(y);
            double error = ExcessAt(cell, y, t) - row.Excess;
            if (!(Math.Abs(error) <= row.Error + (PathFaults.Rounding / cell.Radius) + (DriftRounding * (Math.Abs(row.Excess) + Math.Abs(cell.Tilt)))))
            {
                throw BrokenBound("the drift", y, t);
            }

            if (2 * row.Error * random.NextUniform() < row.Error - (direction * error))
            {
                return false;
            }
        }

        return true;
    }
}
