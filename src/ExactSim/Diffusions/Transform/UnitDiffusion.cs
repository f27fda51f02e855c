using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>A process that does not depend on time, between its levels, in the coordinate y where it reads dY = alpha dt + dB.</summary>
internal sealed class UnitDiffusion
{
    /// <summary>The width of the margin along an inaccessible edge at y = 0, as a share of the start's distance from it.</summary>
    public const double MarginShare = 1e-20;

    /// <summary>At a distance r from an edge, a drift k/r away from it keeps paths off it if k is at least 1/2. This allows for rounding.</summary>
    public const double RepellingStrength = 0.4999;

    /// <summary>An edge is taken to lie just past a point if it is nearer than this share of the way back to the start.</summary>
    private const double EdgeNearness = 1e-4;

    private const double RelativeUlp = 2.3e-16, LeastDistance = 1e-140;

    private const int RoundingUlps = 4;

    private readonly LampertiDrift drift;
    private readonly Tape bounds, alphaOnly;
    private readonly Lazy<CompiledRow>? carriedAlpha, carriedGamma;
    private readonly double insideLow, insideHigh;
    private double floorMargin, ceilingMargin;

    /// <summary>For a process whose formulas also read values that each path carries: their ranges, after places for x, t and z.</summary>
    private Interval[]? carried;

    /// <param name="process">The process.</param>
    /// <param name="levels">Its levels.</param>
    /// <param name="pace">Where paths carry values, the pace of their clocks. Bounds then come only from a copy that is made by <see cref="Over"/>.</param>
    public UnitDiffusion(Process process, Levels levels, Expr? pace = null)
    {
        Process = process;
        Levels = levels;
        double start = process.InitialValue;
        Expr sigma = Math.Sign(LampertiDrift.VolatilityAtStart(process)) * process.Volatility.Expr;
        Map = LampertiMap.For(sigma, start, isSingularAtZero: start > 0 && pace is null && !double.IsFinite(process.Drift.At(0, 0)));
        drift = new LampertiDrift(process, sigma, pace);
        carriedAlpha = pace is null ? null : new(drift.Alpha.CompileRow);
        carriedGamma = pace is null ? null : new(drift.Gamma.CompileRow);
        bounds = new Tape(drift.Alpha, drift.Slope, sigma, process.Drift.Expr, process.EventRate / (pace ?? 1));
        alphaOnly = new Tape(drift.Alpha);

        // A formula may switch at a level itself, where it is never used.
        insideLow = Math.BitIncrement(levels.Lower);
        insideHigh = Math.BitDecrement(levels.Upper);

        // A level that is a rounding error away from the start must not round onto it.
        Start = Map.ToY(start);
        double least = Math.Max(LeastDistance, RelativeUlp * Math.Abs(Start));
        double low = Map.TryToY(levels.Lower);
        double high = Map.TryToY(levels.Upper);
        Floor = Low = double.IsNaN(low) ? double.NegativeInfinity : Math.Min(low, Start - least);
        Ceiling = High = double.IsNaN(high) ? double.PositiveInfinity : Math.Max(high, Start + least);
        if (Low <= 0 && Start > 0 && pace is null)
        {
            TryMargin(MarginShare * Start);
        }
    }

    public Process Process { get; }

    public Levels Levels { get; }

    public LampertiMap Map { get; }

    public LampertiDrift Drift => drift;

    /// <summary>The start, in y.</summary>
    public double Start { get; }

    /// <summary>The lower level, in y. It is infinite if there is none, or if only a jump can reach it.</summary>
    public double Low { get; }

    /// <summary>The upper level, likewise.</summary>
    public double High { get; }

    /// <summary>The lower level, or the inner side of a margin above it. It is settled before the first draw.</summary>
    public double Floor { get; private set; }

    /// <summary>The upper level, or the inner side of a margin below it, likewise.</summary>
    public double Ceiling { get; private set; }

    /// <summary>The x of a point between the levels, which rounding never puts on or past one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToX(double y)
    {
        double x = Map.ToX(y);
        return x < insideLow ? insideLow : x > insideHigh ? insideHigh : x;
    }

    /// <summary>alpha at y, for the row of x, t, z and the values that a path carries, if it has one.</summary>
    public double Alpha(double y, Span<double> row = default) => row.IsEmpty ? drift.AlphaAt(ToX(y), 0) : At(carriedAlpha!.Value, y, row);

    public double Gamma(double y, Span<double> row = default) => row.IsEmpty ? drift.GammaAt(ToX(y), 0) : At(carriedGamma!.Value, y, row);

    /// <summary>The same diffusion, with bounds that hold for all carried values in these ranges.</summary>
    public UnitDiffusion Over(Interval[] ranges)
    {
        var copy = (UnitDiffusion)MemberwiseClone();
        copy.carried = [0, 0, 0, .. ranges];
        return copy;
    }

    /// <summary>
    /// Begins a margin at y, if just past it lies an edge that repels at least as strongly as for a Bessel process of dimension 2, as in
    /// a CIR model that meets Feller's condition. Paths never touch such an edge, but may come nearer to it than doubles can tell.
    /// One that enters the margin is sure to be back within a time of the order of its width squared, which is left out.
    /// </summary>
    public bool TryMargin(double y)
    {
        Span<Interval> over = stackalloc Interval[5];
        bounds.EncloseAll([ToX(y)], over);
        Interval alpha = over[0], slope = over[1];

        // If alpha is k/r, then r is -alpha/alpha'.
        double distance = alpha.Middle / -slope.Middle;
        bool isRepelling = alpha.IsBounded && alpha.Middle * distance > RepellingStrength;
        if (!isRepelling || distance / (Start - y) is not (> 0 and < EdgeNearness))
        {
            return false;
        }

        if (y < Start)
        {
            Floor = y;
            floorMargin = distance;
        }
        else
        {
            Ceiling = y;
            ceilingMargin = -distance;
        }

        return true;
    }

    /// <summary>Puts a path that has entered a margin back at its inner side. One that has jumped past the edge stays where it is.</summary>
    public double LeaveMargin(double y) => y < Floor && y > Floor - floorMargin ? Floor : y > Ceiling && y < Ceiling + ceilingMargin ? Ceiling : y;

    /// <summary>alpha at a point, with bounds that cover the rounding of x and of the formula.</summary>
    public Knot KnotAt(double y)
    {
        double x = ToX(y);
        Interval near = double.IsFinite(x) ? new Interval(x, x).Widen(RoundingUlps).Within(insideLow, insideHigh) : Interval.Nowhere;
        return new Knot(y, near, near.IsBounded ? alphaOnly.Enclose(carried is null ? [near] : BoxAt(near)) : Interval.Nowhere);
    }

    /// <summary>Certified bounds between two knots; null unless the process is defined, bounded and continuous there.</summary>
    public Strip? StripBetween(in Knot left, in Knot right)
    {
        if (!left.Alpha.IsBounded || !right.Alpha.IsBounded)
        {
            return null;
        }

        Interval x = left.X.Hull(right.X);
        Span<Interval> over = stackalloc Interval[5];
        bounds.EncloseAll(carried is null ? [x] : BoxAt(x), over);
        Interval alpha = over[0], slope = over[1], sigma = over[2], mu = over[3], rate = over[4];
        bool isBounded = alpha.IsBounded && slope.IsBounded && sigma.IsBounded && mu.IsBounded && rate.IsBounded;
        bool switches = (alpha.Doubts | sigma.Doubts).HasFlag(Doubts.Switch);
        if (!isBounded || sigma.Low <= 0 || (rate.Low < 0 && IsRateSeenNegative(x)) || (switches && !IsContinuous(x)))
        {
            return null;
        }

        // Equation (17): the mean value theorem from both ends is much tighter than the direct bounds on a narrow strip.
        Interval length = new(0, Math.BitIncrement(right.Y - left.Y));
        Interval fromLeft = left.Alpha + (slope * length);
        Interval fromRight = right.Alpha - (slope * length);
        alpha = alpha.Within(fromLeft.Low, fromLeft.High).Within(fromRight.Low, fromRight.High);
        Interval gamma = 0.5 * (IntervalMath.Square(alpha) + slope);

        // Equation (18). The chord goes through the middles, so half a knot's width would do, which matters where that is a bin's and not rounding.
        double knotError = Math.Max(left.Alpha.Width, right.Alpha.Width) * (carried is null ? 1 : 0.5 + PathFaults.Rounding);
        double chordError = (0.25 * length.High * slope.Width) + knotError;
        return gamma.IsBounded ? new Strip(alpha, slope, gamma, Strip.ThinningRange(rate), chordError) : null;
    }

    private Interval[] BoxAt(Interval x) => [x, .. carried.AsSpan(1)];

    private double At(CompiledRow formula, double y, Span<double> row)
    {
        row[0] = ToX(y);
        return formula(ref row[0]);
    }

    // This only makes the refusal prompt. Strip.ThinningRange covers what it misses.
    private bool IsRateSeenNegative(Interval x) =>
        carried is null && (Process.IsRateNegative(x.Low, 0) || Process.IsRateNegative(x.Middle, 0) || Process.IsRateNegative(x.High, 0));

    private bool IsContinuous(Interval x) => carried is null && Continuity.Holds(drift.Alpha, x) && Continuity.Holds(Process.Volatility.Expr, x);
}
