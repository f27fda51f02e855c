using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The integral in z of a formula in x and t, on patches that are made as they are needed. The error of each is proved to be rounding.</summary>
internal sealed class SurfaceIntegral : ITiler<SurfacePatch>
{
    /// <summary>The proved bound on a patch's error, relative to the integrand. It takes the worst of a high derivative everywhere.</summary>
    private const double Tolerance = 1e-13;

    /// <summary>Bounds on that derivative are loose over a wide box, which is therefore cut into this many strips, each in two halves of its time.</summary>
    private const int ProofStrips = 4;

    /// <summary>The most by which a positive integrand may grow over a patch, so that Newton's method converges on it.</summary>
    private const double MaxGrowth = 3;

    /// <summary>The index scales places, which would round the number next below zero up to it.</summary>
    private const double JustBelowZero = 1e-200;

    private const int RoundingUlps = 4;

    private static readonly IndexSize Size = new(MaxCells: 20_000, Slots: 256, SlotsPerTile: 1);

    private readonly TimeChangedDiffusion diffusion;
    private readonly Tape integrand;
    private readonly TaylorTape inSpace, inTime;
    private readonly TimeSlabs? slabs;
    private readonly Lazy<CellIndex<SurfacePatch>> index;
    private readonly double floor, initialTime;

    /// <param name="diffusion">The process, whose clock is the model's.</param>
    /// <param name="formula">The integrand.</param>
    /// <param name="floor">The size below which its errors count as absolute; 0 for one that is positive.</param>
    public SurfaceIntegral(TimeChangedDiffusion diffusion, Expr formula, double floor)
    {
        this.diffusion = diffusion;
        this.floor = floor;
        initialTime = diffusion.Process.InitialTime;
        integrand = new Tape(formula);
        inSpace = new TaylorTape(formula, diffusion.Factor, 0);
        inTime = new TaylorTape(formula, 0, 1);
        slabs = double.IsFinite(diffusion.Duration) ? null : new TimeSlabs(diffusion.Duration, diffusion.TimeScale);
        double[] edges = slabs?.Edges ?? [0, diffusion.Duration];
        index = new(() => new CellIndex<SurfacePatch>(this, new Octaves(Math.Sqrt(diffusion.TimeScale)), edges, diffusion.Start, Size));
    }

    /// <summary>The integral from one z to another, at the model's time t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Between(double t, double from, double to)
    {
        if (from == to)
        {
            return 0;
        }

        double low = double.MinNative(from, to), high = double.MaxNative(from, to);
        SurfacePatch patch = PatchAt(t, low);
        double sum = -patch.At(t, low);
        for (; high > patch.Span.High; patch = Above(patch, t))
        {
            sum += patch.Total(t);
        }

        return double.CopySign(1, to - from) * (sum + patch.At(t, high));
    }

    /// <summary>The z up to which the integral has this value. The integrand must be positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(double t, double from, double value)
    {
        if (value == 0)
        {
            return from;
        }

        SurfacePatch patch = PatchAt(t, value > 0 ? from : JustBelow(from));
        double target = patch.At(t, from) + value;
        while (value > 0 && patch.Span.High < double.PositiveInfinity && target - patch.Total(t) is > 0 and var left)
        {
            target = left;
            patch = Above(patch, t);
        }

        while (value < 0 && patch.Span.Low > double.NegativeInfinity && target < 0)
        {
            patch = Below(patch, t);
            target += patch.Total(t);
        }

        return patch.Solve(t, target);
    }

    Tile<SurfacePatch> ITiler<SurfacePatch>.Build(double from, double to, double low, double width)
    {
        double cut = diffusion.Clock.NextBreak(from, to);
        if (cut < to)
        {
            return new(from, to, low, width) { CutTime = cut, IsCutAtBreak = true };
        }

        Interval times = diffusion.Clock.Between(from, to);
        Interval room = new(diffusion.LevelToZ(diffusion.Levels.LowerOver(times).Low), diffusion.LevelToZ(diffusion.Levels.UpperOver(times).High));
        Interval places = new Interval(low, low + width).Within(room.Low, room.High);
        (double spaceError, double timeError) = Errors(places, times);
        if (spaceError + timeError <= 1)
        {
            Interval span = new(low > room.Low ? low : double.NegativeInfinity, low + width < room.High ? low + width : double.PositiveInfinity);
            return new(from, to, low, width) { Cell = new SurfacePatch(places, times, Column) { Span = span, Lifetime = new Interval(from, to) } };
        }

        // Where neither error is bounded, the fault is in time if the first moment alone has none.
        bool isCutInTime = double.IsFinite(spaceError + timeError)
            ? timeError > spaceError && places.Width > 0
            : Errors(places, times.Low).InSpace <= 1;
        return new(from, to, low, width) { CutTime = isCutInTime ? from + ((to - from) / 2) : null };

        Func<double, double> Column(double z)
        {
            double x = diffusion.Map.ToX(z);
            return t => integrand.Evaluate(x, t);
        }
    }

    bool ITiler<SurfacePatch>.IsTooFineToCut(Tile<SurfacePatch> tile, double y) => tile.IsTooFine(diffusion, y);

    ExactSimException ITiler<SurfacePatch>.Refusal(double time, double y) => TimeDiagnosis.At(diffusion, time, y);

    private static double JustBelow(double z) => Math.BitDecrement(z) - JustBelowZero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SurfacePatch Above(SurfacePatch patch, double t) => Serves(patch.Above, t) ? patch.Above! : FindBeside(patch, t, isAbove: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SurfacePatch Below(SurfacePatch patch, double t) => Serves(patch.Below, t) ? patch.Below! : FindBeside(patch, t, isAbove: false);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Serves(SurfacePatch? patch, double t) => patch is not null && t - initialTime >= patch.Lifetime.Low && t - initialTime < patch.Lifetime.High;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private SurfacePatch FindBeside(SurfacePatch patch, double t, bool isAbove)
    {
        SurfacePatch found = PatchAt(t, isAbove ? patch.Span.High : JustBelow(patch.Span.Low));
        _ = isAbove ? patch.Above ??= found : patch.Below ??= found;
        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SurfacePatch PatchAt(double t, double z)
    {
        double elapsed = t - initialTime;
        return index.Value.CellAt(slabs?.At(elapsed) ?? 0, elapsed, z, default);
    }

    // Equation (19) of docs/cell-method.md in each direction, over the error that is allowed. It stops once that is passed.
    private (double InSpace, double InTime) Errors(Interval places, Interval times)
    {
        double space = 0, time = 0, allowed = double.PositiveInfinity;
        Interval? all = null;
        for (int box = 0; box < 2 * ProofStrips && !(space + time > allowed); box++)
        {
            double Edge(int k) => diffusion.Map.ToX(places.Low + (places.Width * k / ProofStrips));
            Interval x = new Interval(Edge(box / 2), Edge((box / 2) + 1)).Widen(RoundingUlps);
            Interval half = box % 2 == 0 ? new(times.Low, times.Middle) : new(times.Middle, times.High);
            Interval[]? alongSpace = x.IsBounded && places.Width > 0 ? inSpace.Expand(SurfacePatch.Nodes, places.Width / 2, x, half) : null;
            if (alongSpace is null || inTime.Expand(SurfacePatch.Nodes, times.Width / 2, x, half) is not { } alongTime)
            {
                return (double.PositiveInfinity, double.PositiveInfinity);
            }

            all = all?.Hull(alongSpace[0]) ?? alongSpace[0];
            space = Math.Max(space, alongSpace[^1].Magnitude);
            time = Math.Max(time, alongTime[^1].Magnitude);
            allowed = Math.ScaleB(Tolerance * Math.Max(floor, IntervalMath.Abs(all.Value).Low), SurfacePatch.Nodes - 1);
        }

        bool isSteady = floor > 0 || all!.Value.High < MaxGrowth * all.Value.Low;
        return isSteady ? (space / allowed, time / allowed) : (double.PositiveInfinity, double.PositiveInfinity);
    }
}
