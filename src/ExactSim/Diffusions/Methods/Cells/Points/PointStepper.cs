using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Steps a path that is near a special point, which lies at y = 0. The proposal is a process that has the same singularity, so that
/// Girsanov's weight against it is bounded. A step is a run of moves that ends at the cell's reach or a time limit, and is accepted as in any cell.
/// </summary>
internal abstract class PointStepper : Detour, ISpecialPoint
{
    /// <summary>A level that reaches the point within this share of the time has as good as reached it.</summary>
    private const double Imminent = 1e-11;

    /// <summary>The relative rounding error of the drift. It only keeps the checks on the bounds from false alarms.</summary>
    private const double DriftRounding = 1e-11;

    /// <summary>See <see cref="SureDistance"/>. Within that share of a cell's radius, the process differs little from its proposal.</summary>
    private const double SureTimes = 80, SureShare = 0.1;

    /// <summary>The problem's scale of time is cut into this many moments, each of which remembers a cell.</summary>
    private const int Moments = 256;

    /// <summary>A cell serves for this many of the ordinary cells' slabs of time, unless it pays to cut that.</summary>
    private const int SlabsPerTile = 4;

    private static readonly IndexSize Size = new(MaxCells: 20_000, Slots: 2, SlotsPerTile: 1);

    private readonly StoppedProcess whole;
    private readonly TimeSlabs slabs;
    private readonly PointCell?[] remembered = new PointCell?[Moments];
    private readonly double momentsPerUnit;
    private readonly Lazy<bool> holdsForGood;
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
        IsTimed = whole.Process.TimeDependent is not null || whole.Levels.IsMoving;
        holdsForGood = new(() => !OwnLevels.IsMoving && Process.Events.All(source => source.Spares(place)));
        slabs = new TimeSlabs(diffusion.Duration, diffusion.TimeScale);
        momentsPerUnit = Moments / (double.IsFinite(diffusion.Duration) ? diffusion.Duration : diffusion.TimeScale);
    }

    public double Place { get; }

    protected TimeChangedDiffusion Diffusion { get; }

    /// <summary>Whether the process or a level depends on time.</summary>
    protected bool IsTimed { get; }

    protected Levels OwnLevels => whole.Levels;

    /// <summary>Whether a path that is absorbed has reached a level, and which.</summary>
    protected virtual Boundary Watched => Boundary.None;

    /// <summary>Whether a path on the point stays there until an event moves it.</summary>
    protected virtual bool Absorbs => false;

    /// <summary>The level that will be at or past x a moment after this elapsed time.</summary>
    public static Boundary LevelAboutToReach(StoppedProcess stopped, double x, double elapsed) =>
        stopped.Levels.Reached(x, stopped.Process.InitialTime + elapsed + (Imminent * (Math.Abs(stopped.Process.InitialTime) + elapsed)));

    /// <summary>The estimated cost of a path that is at this x and elapsed time: infinite if it is too far, and nothing on the point itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double CostAt(double x, double elapsed) =>
        x == Place ? 0
        : CellAt(IsTimed ? Diffusion.Clock.ReadingAt(elapsed) : 0) is var cell && cell.Entry.Contains(x) ? cell.Cost
        : double.PositiveInfinity;

    // Most are none of a piece's detours, since they take paths out of the piece.
    public override bool Covers(double y, double reading) => false;

    public virtual double NextBreak(double from, double to) => Diffusion.Clock.NextBreak(from, to);

    public bool IsOutOfBounds(Interval times) => OwnLevels.LowerOver(times).Low > Place || OwnLevels.UpperOver(times).High < Place;

    public abstract double Room(Interval times);

    public abstract bool IsTooFine(double radius);

    public abstract IEnumerable<PointCell> Cells(double radius, Interval times);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PointCell CellAt(double reading) => timeless ?? Recall(reading) ?? Search(reading);

    public abstract double ToX(double y, double t);

    /// <summary>The drift less the proposal's.</summary>
    public abstract double ExcessAt(PointCell cell, double y, double t);

    /// <summary>psi, without dphi/dt.</summary>
    public abstract double PotentialAt(PointCell cell, double y, double t);

    /// <summary>The excess's rate of change.</summary>
    public abstract double TrendAt(double y, double t);

    /// <summary>The least by which the logarithm of a stopped proposal's weight falls short of its ceiling, and the doubt about phi there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static (double Least, double Doubt) Shortfall(in PointStep step, double y, double used)
    {
        WeightTable weights = step.Cell.Weights;
        (double phi, double doubt) = weights.At(y);
        return (step.Ceiling - phi - Math.Abs(doubt - step.Doubt) + (weights.PsiLow * used), doubt);
    }

    /// <summary>Takes a path over and plans its first step. False if it is handed back at once, with its state up to date.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected bool TryEnter(ref PointStep step, ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        Clock clock = Diffusion.Clock;
        step.Reading = clock.ReadingAt(path.Elapsed);
        step.LastReading = until != Stopped.Duration && clock.ReadingAt(until) is >= 0 and var end ? end : Diffusion.Duration;
        step.Until = until;
        step.Cell = CellAt(step.Reading);
        step.Now = step.Cell.Hold(Process.InitialTime + path.Elapsed);
        step.Position = path.X == Place ? 0 : ToY(path, step.Now);
        step.Located = step.Position;
        path.Hazard = Schedule.DrawHazard(ref random);
        return TryPlan(ref step, ref path, cancellation);
    }

    /// <summary>Takes a step that was accepted, and any event at its end; then plans the next. False if the path is handed back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool TryTurn(ref PointStep step, ref PathState path, double y, double used, ref RandomStream random, in CancellationToken cancellation)
    {
        PointCell cell = step.Cell;
        step.Position = y;
        step.Reading = Branchless.Select(used >= step.Stop - step.Reading, step.Stop, step.Reading + used);
        bool isPlain = !IsTimed && y != 0 && !step.IsOnEdge && used < step.Wait;
        bool isStopped = isPlain ? EventSchedule.SpendHazard(ref path, used, step.Wait, cell.EventRate.High) : Stops(ref step, ref path, used, ref random);
        return !isStopped && TryPlan(ref step, ref path, cancellation);
    }

    /// <summary>Whether a Poisson point at y and this height above PsiLow lies above psi. Its strip's bounds nearly always tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool PassesPoint(in PointStep step, double y, double used, double height, ref RandomStream random)
    {
        WeightTable weights = step.Cell.Weights;
        ref readonly WeightTable.Row row = ref weights.RowAt(y);
        double travel = y - step.Position;
        double low = row.PotentialLow + double.MinNative(travel * weights.Trend.Low, travel * weights.Trend.High);
        double high = row.PotentialHigh + double.MaxNative(travel * weights.Trend.Low, travel * weights.Trend.High);
        double level = weights.PsiLow + height;
        bool isAbove = level >= high;
        return isAbove == level >= low ? isAbove : level >= PsiAt(step, y, used, new Interval(low, high), ref random);
    }

    /// <summary>Whether a proposal that has ended is accepted, by the rest of Girsanov's weight against its ceiling.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool PassesEnd(in PointStep step, double y, double used, double exponential, ref RandomStream random)
    {
        (double least, double doubt) = Shortfall(step, y, used);
        double spare = exponential - least;
        bool isSure = spare >= 2 * Math.Abs(doubt - step.Doubt);
        return isSure == spare >= 0 ? isSure : PassesRemainder(step.Cell, step.Doubt, doubt, spare, step.Reading + used, ref random);
    }

    protected abstract double ToY(in PathState path, double t);

    /// <summary>A proposal's extremes are never drawn here. So this narrows a step to where it cannot pass those of the path; to nothing, if need be.</summary>
    protected abstract void KeepWithin(ref PathState path, ref PointStep step);

    /// <summary>
    /// A distance that a motion of this dimension is sure to get from the point in so much time, but for a chance below 1e-20. An extreme that lies
    /// within it need not be known. The chance of staying nearer falls at least at the rate dimension/distance².
    /// </summary>
    protected static double SureDistance(in PointStep step, double time, double dimension) =>
        Math.Min(Math.Sqrt(dimension * Math.Min(time, Math.Min(step.LastReading, step.Cell.End) - step.Reading) / SureTimes), SureShare * step.Cell.Radius);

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref PointCell? RememberedAt(double reading) =>
        ref remembered[double.ConvertToIntegerNative<int>(double.MinNative(reading * momentsPerUnit, Moments)) & (Moments - 1)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private PointCell? Recall(double reading) =>
        RememberedAt(reading) is { } cell && reading >= cell.Lifetime.Low && reading < cell.Lifetime.High ? cell : null;

    // Two threads may plan at once. They plan alike, and either's may be kept.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private PointCell Search(double reading)
    {
        if (!IsTimed)
        {
            return timeless = new PointTiler(this, Diffusion, Diffusion.Duration).Timeless();
        }

        index ??= new CellIndex<PointCell>(
            new PointTiler(this, Diffusion, slabs.Edges[^1]),
            new Octaves(1),
            [.. slabs.Edges[..^1].Where((_, slab) => slab % SlabsPerTile == 0), slabs.Edges[^1]],
            0,
            Size);
        PointCell cell = index.CellAt(slabs.At(Math.Min(reading, Math.BitDecrement(Diffusion.Duration))) / SlabsPerTile, reading, 0, default);
        if (reading * momentsPerUnit < Moments)
        {
            RememberedAt(reading) ??= cell;
        }

        return cell;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryPlan(ref PointStep step, ref PathState path, in CancellationToken cancellation)
    {
        PointCell cell = step.Cell;
        step.Radius = cell.Radius;
        step.Zone = cell.Zone;
        if (KeepsExtremes && cell.Zone > 0)
        {
            KeepWithin(ref path, ref step);
        }

        if (!(step.Reading < step.LastReading && step.IsInZone))
        {
            step.Reached = Leave(step, ref path);
            return false;
        }

        if (CountStep(ref path))
        {
            CheckBudget(path.Steps, ToX(step.Position, step.Now), Diffusion.Clock.ElapsedAt(step.Reading), cancellation);
        }

        step.Rests = step.Position == 0 && Absorbs;
        step.RestsForGood = step.Rests && holdsForGood.Value;
        step.Stop = step.RestsForGood ? step.LastReading : double.MinNative(step.LastReading, cell.End);
        step.Wait = step.RestsForGood ? double.PositiveInfinity : path.Hazard / cell.EventRate.High;
        step.Limit = double.MinNative(double.MinNative(step.Wait, step.Stop - step.Reading), step.Rests ? double.PositiveInfinity : cell.MaxTime);
        WeightTable weights = cell.Weights;
        (double phi, step.Doubt) = weights.At(step.Position);
        step.Ceiling = phi + weights.Rise(phi, step.Doubt) + (weights.PsiLow < 0 ? -weights.PsiLow * step.Limit : 0);
        return !step.Rests || double.IsFinite(step.Limit) ? true : throw Trapped();
    }

    // Deals with whatever a step may have met: a level, the cell's edge, a candidate event or the next cell. Says whether the path's stay is over.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Stops(ref PointStep step, ref PathState path, double used, ref RandomStream random)
    {
        PointCell cell = step.Cell;
        double y = step.Position;
        step.Now = IsTimed ? TimeAt(cell, step.Reading) : step.Now;
        if (y == 0 && Watched != Boundary.None)
        {
            Locate(ref path, y, step.Now, Math.Min(Diffusion.Clock.ElapsedAt(step.Reading), step.Until));
            step.Reached = Watched;
            return true;
        }

        if (step.IsOnEdge)
        {
            Locate(ref path, y, step.Now, Math.Min(Diffusion.Clock.ElapsedBy(step.Reading), step.Until));
            step.Reached = OwnLevels.Reached(path.X, step.Now);
            return true;
        }

        if (!step.RestsForGood && EventSchedule.SpendHazard(ref path, used, step.Wait, cell.EventRate.High) && MeetsEvent(ref step, ref path, ref random))
        {
            return true;
        }

        if (IsTimed)
        {
            step.Position = Remeasure(y, step.Now, cell, step.Reading);
            step.Cell = step.Reading < step.LastReading ? CellAt(step.Reading) : cell;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Boundary Leave(in PointStep step, ref PathState path)
    {
        bool hasTime = step.Reading < step.LastReading;
        double elapsed = hasTime ? Math.Min(Diffusion.Clock.ElapsedBy(step.Reading), step.Until) : step.Until;
        if (step.Position != step.Located)
        {
            Locate(ref path, step.Position, step.Now, elapsed);
        }

        path.Elapsed = elapsed;
        return hasTime && step.Cell.Zone == 0 ? MeetLevelOnPoint(path) : Boundary.None;
    }

    // Thins the candidate at a step's end, and says whether it was an event. That ends the path's stay.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool MeetsEvent(ref PointStep step, ref PathState path, ref RandomStream random)
    {
        Locate(ref path, step.Position, step.Now, Math.Min(Diffusion.Clock.ElapsedAt(step.Reading), step.Until));
        step.Located = step.Position;
        path.Hazard = Schedule.DrawHazard(ref random);
        if (Schedule.Thin(new Candidate(path.X, path.Elapsed, step.Now, step.Cell.EventRate, Diffusion.PaceAt(step.Now)), ref random) is not { } source)
        {
            return false;
        }

        step.Reached = Fire(source, ref path, ref random);
        return true;
    }

    // An unbiased estimate of psi, equation (11) of docs/cell-method.md, which is checked against its bounds.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private double PsiAt(in PointStep step, double y, double used, Interval bounds, ref RandomStream random)
    {
        PointCell cell = step.Cell;
        double t = TimeAt(cell, step.Reading + used);
        double travel = y - step.Position;
        double phiTrend = cell.Weights.Trend.Magnitude > 0 ? travel * TrendAt(step.Position + (random.NextUniform() * travel), t) : 0;
        double psi = PotentialAt(cell, y, t) + phiTrend;
        double slack = (PathFaults.Rounding * (cell.Weights.PsiRange + (1 / (cell.Radius * cell.Radius))))
            + (DriftRounding * (Math.Abs(psi) + (cell.Tilt * cell.Tilt)));
        return psi >= bounds.Low - slack && psi <= bounds.High + slack ? psi : throw BrokenBound("the drift's potential", y, t);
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
