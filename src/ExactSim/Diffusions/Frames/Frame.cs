using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Frames;

/// <summary>
/// A model that does not depend on time, between its levels, in the coordinate y where it reads dY = alpha dt + dB.
/// Girsanov's weight for it involves gamma = (alpha² + dalpha/dy)/2.
/// </summary>
internal sealed class Frame
{
    /// <summary>The height of a cushion on y = 0, as a share of the start's.</summary>
    public const double Depth = 1e-20;

    private readonly Tape bounds, alphaOnly;
    private readonly Expr alpha, gamma;
    private readonly double insideLow, insideHigh;
    private double floorDepth, ceilingDepth;
    private Compiled? compiledAlpha, compiledGamma;

    /// <summary>With <paramref name="absorbingDepth"/>, a lower level at y = 0 is met at that share of the start's y.</summary>
    public Frame(JumpDiffusionModel model, Corridor corridor, double? absorbingDepth = null)
    {
        (Model, Corridor) = (model, corridor);
        double start = model.InitialValue;
        Expr sigma = Math.Sign(VolatilityAtStart(model)) * model.Sigma.Expr;
        Map = LampertiMap.For(sigma, start, isSingularAtZero: start > 0 && !double.IsFinite(model.Mu.At(0, 0)));
        alpha = Tidy((model.Mu.Expr / sigma) - (0.5 * sigma.Derivative(Coefficient.X)), sigma, start);
        Expr slope = Tidy(sigma * alpha.Derivative(Coefficient.X), sigma, start);
        gamma = 0.5 * ((alpha * alpha) + slope);
        bounds = new Tape(alpha, slope, sigma, model.Mu.Expr, model.Jumps?.Rate.Expr ?? 0);
        alphaOnly = new Tape(alpha);

        // A formula may switch at a level itself, where it is never used.
        (insideLow, insideHigh) = (Math.BitIncrement(corridor.Lower), Math.BitDecrement(corridor.Upper));
        Start = Map.ToY(start);
        Low = (absorbingDepth * Start ?? Map.TryToY(corridor.Lower)) is var low && !double.IsNaN(low) ? Math.Min(low, Beside(Start, corridor.Lower)) : double.NegativeInfinity;
        High = Map.TryToY(corridor.Upper) is var high && !double.IsNaN(high) ? Math.Max(high, Beside(Start, corridor.Upper)) : double.PositiveInfinity;

        (Floor, Ceiling) = (Low, High);
        if (Low <= 0 && Start > 0)
        {
            TryCushion(Depth * Start);
        }

        // A level that is a rounding error away from the start must not round onto it.
        double Beside(double y, double level) => y + (Math.Sign(level - start) * Math.Max(1e-140, 2.3e-16 * Math.Abs(y)));
    }

    public JumpDiffusionModel Model { get; }

    public Corridor Corridor { get; }

    public LampertiMap Map { get; }

    /// <summary>The start, in y.</summary>
    public double Start { get; }

    /// <summary>The lower level, in y. It is infinite if there is none, or if only a jump can reach it.</summary>
    public double Low { get; }

    /// <summary>The upper level, likewise.</summary>
    public double High { get; }

    /// <summary>The lower level, or a cushion above it. It is settled before the first draw.</summary>
    public double Floor { get; private set; }

    /// <summary>The upper level, or a cushion below it, likewise.</summary>
    public double Ceiling { get; private set; }

    /// <summary>The volatility at the start, which must not be zero.</summary>
    public static double VolatilityAtStart(JumpDiffusionModel model) => model.Sigma.At(model.InitialValue, model.InitialTime) is (> 0 or < 0) and var sigma
        ? sigma
        : throw ExactSimException.OutOfReach(
            $"{model.Sigma} vanishes at the start, x = {model.InitialValue}. The exact method needs a volatility that is not zero wherever the path can go. {Diagnosis.Euler}");

    /// <summary>Where sigma is a power of x, cancels it from an expression: 0.04 x / (0.25 x) is then seen to be constant.</summary>
    public static Expr Tidy(Expr e, Expr sigma, double start) => PowerSum.Expand(sigma, Coefficient.X, start > 0)?.Single is { Power: not 0 }
        ? PowerSum.Expand(e, Coefficient.X, start > 0)?.ToExpr(Coefficient.X) ?? e
        : e;

    /// <summary>The x of a point between the levels, which rounding never puts on or past one.</summary>
    public double ToX(double y) => Inside(Map.ToX(y));

    public double Alpha(double y) => (compiledAlpha ??= alpha.Compile())(ToX(y), 0, 0);

    public double Gamma(double y) => (compiledGamma ??= gamma.Compile())(ToX(y), 0, 0);

    /// <summary>
    /// Lays a cushion at y, if just past it lies an edge that repels at least as strongly as for a Bessel process of dimension 2, as in
    /// a CIR model that meets Feller's condition. Paths never touch such an edge, but may come nearer to it than doubles can tell.
    /// One that sinks into the cushion is sure to be back within a time of the order of its depth squared, which is left out.
    /// </summary>
    public bool TryCushion(double y)
    {
        Span<Interval> over = stackalloc Interval[5];
        bounds.EncloseAll([ToX(y)], over);

        // At a distance r from such an edge, alpha = k/r with k >= 1/2.
        double depth = over[0].Middle / -over[1].Middle, strength = over[0].Middle * depth;
        if (!over[0].IsBounded || !(strength > 0.4999 && depth / (Start - y) is > 0 and < 1e-4))
        {
            return false;
        }

        (Floor, floorDepth, Ceiling, ceilingDepth) = y < Start ? (y, depth, Ceiling, ceilingDepth) : (Floor, floorDepth, y, -depth);
        return true;
    }

    /// <summary>Puts a path that has sunk into a cushion back on it. One that has jumped past the edge stays where it is.</summary>
    public double Cushion(double y) => y < Floor && y > Floor - floorDepth ? Floor : y > Ceiling && y < Ceiling + ceilingDepth ? Ceiling : y;

    /// <summary>alpha at a point, with bounds that cover the rounding of x and of the formula.</summary>
    public Knot KnotAt(double y)
    {
        double x = ToX(y);
        Interval near = double.IsFinite(x) ? new Interval(x, x).Widen(4).Within(insideLow, insideHigh) : Interval.Nowhere;
        return new Knot(y, near, near.IsBounded ? alphaOnly.Enclose(near) : Interval.Nowhere);
    }

    /// <summary>Certified bounds between two knots; null unless the model is defined, bounded and continuous there.</summary>
    public Strip? StripBetween(in Knot left, in Knot right)
    {
        if (!left.Alpha.IsBounded || !right.Alpha.IsBounded)
        {
            return null;
        }

        Interval x = left.X.Hull(right.X);
        Span<Interval> over = stackalloc Interval[5];
        bounds.EncloseAll([x], over);
        (Interval drift, Interval slope, Interval sigma, Interval mu, Interval rate) = (over[0], over[1], over[2], over[3], over[4]);
        if (!drift.IsBounded || !slope.IsBounded || !sigma.IsBounded || sigma.Low <= 0 || !mu.IsBounded || !rate.IsBounded
            || (rate.Low < 0 && (IsRateNegative(x.Low) || IsRateNegative(x.Middle) || IsRateNegative(x.High)))
            || ((drift.Doubts | sigma.Doubts).HasFlag(Doubts.Switch) && !IsContinuous(x)))
        {
            return null;
        }

        // The mean value theorem from both ends is much tighter than the direct bounds on a narrow strip.
        Interval length = new(0, Math.BitIncrement(right.Y - left.Y));
        Interval fromLeft = left.Alpha + (slope * length), fromRight = right.Alpha - (slope * length);
        drift = drift.Within(fromLeft.Low, fromLeft.High).Within(fromRight.Low, fromRight.High);
        Interval weight = 0.5 * (IntervalMath.Square(drift) + slope);

        // A function strays from its chord by at most a quarter of the length times the spread of its slope.
        double chordError = (0.25 * length.High * slope.Width) + Math.Max(left.Alpha.Width, right.Alpha.Width);
        return weight.IsBounded ? new Strip(drift, slope, weight, rate.Within(0, double.MaxValue), chordError) : null;
    }

    private double Inside(double x) => x < insideLow ? insideLow : x > insideHigh ? insideHigh : x;

    private bool IsRateNegative(double x) => Model.Jumps!.Rate.At(x, 0) < 0;

    private bool IsContinuous(Interval x) => Continuity.Holds(alpha, x) && Continuity.Holds(Model.Sigma.Expr, x);
}

/// <summary>A point of y, with bounds on its x and on alpha there.</summary>
internal readonly record struct Knot(double Y, Interval X, Interval Alpha);

/// <summary>Bounds over a short range of y.</summary>
/// <param name="Alpha">The drift.</param>
/// <param name="Slope">Its derivative in y.</param>
/// <param name="Gamma">Girsanov's potential.</param>
/// <param name="JumpRate">The rate of jumps.</param>
/// <param name="ChordError">How far alpha can be from the line through the middles of its bounds at the two knots.</param>
internal readonly record struct Strip(Interval Alpha, Interval Slope, Interval Gamma, Interval JumpRate, double ChordError);
