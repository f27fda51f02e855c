using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>One segment of a piecewise map: from (X, Y), on the origin's side, to (EndX, EndY). The polynomials work in offsets from there.</summary>
internal sealed record MapSegment(double X, double Y, double EndX, double EndY, ChebyshevSeries Forward, ChebyshevSeries Inverse)
{
    /// <summary>The segment beyond it, once that has been made.</summary>
    public MapSegment? Next { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Start(bool isY) => isY ? Y : X;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double End(bool isY) => isY ? EndY : EndX;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToY(double x) => Y + Forward.At(x - X);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToX(double y) => X + Inverse.At(y - Y);
}

/// <summary>Fits the integral of 1/sigma, and its inverse, on one segment. A fit counts only if its error is proved to be rounding.</summary>
internal sealed class SegmentFitter
{
    /// <summary>The size of the series' last terms, relative to the function.</summary>
    private const double Tolerance = 4e-15;

    /// <summary>The proved bound on the error may be this many times the tolerance, since it takes the worst of a high derivative everywhere.</summary>
    private const double ProofSlack = 25;

    /// <summary>Bounds on a high derivative are loose over a wide range, which is therefore halved, up to this many times.</summary>
    private const int MaxProofHalvings = 4;

    /// <summary>The most by which sigma may grow over a segment.</summary>
    private const double MaxGrowth = 4;

    /// <summary>Limits on the curvature times the length squared, relative to sigma: for any segment, and for one that is as good as straight.</summary>
    private const double MaxBend = 4, StraightBend = 1e-10;

    /// <summary>Newton's method has doubled its digits once more when its step is below this share of the segment.</summary>
    private const double LastNewtonStep = 1e-9;

    private const int MaxNewtonSteps = 30;

    private readonly Expr volatility, slope;
    private readonly Tape sigma, shape;
    private readonly TaylorTape reciprocal;

    public SegmentFitter(Expr volatility)
    {
        this.volatility = volatility;
        slope = volatility.Derivative(Coefficient.X);
        sigma = new Tape(volatility);
        shape = new Tape(volatility, slope, slope.Derivative(Coefficient.X));
        reciprocal = new TaylorTape(volatility.Op == Op.Divide ? volatility[1] / volatility[0] : 1 / volatility, 1);
    }

    public double SigmaAt(double x) => sigma.Evaluate(x);

    /// <summary>The segment of this signed length from (x, y); null if it is too long, or sigma ends, vanishes or jumps on it.</summary>
    /// <param name="x">Its start.</param>
    /// <param name="y">The map's value there.</param>
    /// <param name="length">Its length.</param>
    /// <param name="range">The values of x at which sigma is read: the segment, less any rounding error at a break.</param>
    /// <param name="highest">sigma must be below this somewhere on it.</param>
    public MapSegment? TryFit(double x, double y, double length, Interval range, double highest)
    {
        Span<Interval> bounds = stackalloc Interval[3];
        shape.EncloseAll([range], bounds);
        Interval value = bounds[0], steepness = bounds[1], curvature = bounds[2];
        if (!value.IsBounded || value.Low <= 0 || value.High > MaxGrowth * value.Low || value.Low > highest)
        {
            return null;
        }

        // Where the formula switches no polynomial is right, so the segment must be too short for that to show.
        bool switches = (value.Doubts | steepness.Doubts | curvature.Doubts).HasFlag(Doubts.Switch);
        bool isFlat = value.Width <= 16 * Tolerance * value.Low;
        double bend = curvature.IsBounded && steepness.IsBounded ? curvature.Magnitude * length * length / value.Low : double.PositiveInfinity;
        bool isSmooth = switches ? bend <= StraightBend && Continuity.Holds(volatility, range) && Continuity.Holds(slope, range) : bend <= MaxBend;
        if (!isFlat && !isSmooth)
        {
            return null;
        }

        // Rounding x itself makes 1/sigma noisy where x is large beside the segment, and no fit can do better than that.
        Interval middle = sigma.Enclose(new Interval(range.Middle, range.Middle).Widen(1));
        double tolerance = Tolerance + (2 * middle.Width / value.Low);
        var offsets = Interval.Between(0, length);
        var speed = ChebyshevSeries.Fit(offset => 1 / sigma.Evaluate(Math.Clamp(x + offset, range.Low, range.High)), offsets.Low, offsets.High);
        if (!isFlat && !(speed.Tail * value.Low <= tolerance))
        {
            return null;
        }

        // The series' tail knows only the nodes, and a narrow bump may lie between them.
        if (!isFlat && bend > StraightBend && !IsErrorBelow(ProofSlack * tolerance / value.Low, range, offsets.Width / 2, MaxProofHalvings))
        {
            return null;
        }

        ChebyshevSeries forward = speed.Integrate(from: 0);
        var image = Interval.Between(0, forward.At(length));
        var inverse = ChebyshevSeries.Fit(Solve, image.Low, image.High);
        return isFlat || inverse.Tail <= tolerance * Math.Abs(length) ? new MapSegment(x, y, x + length, y + forward.At(length), forward, inverse) : null;

        double Solve(double rise)
        {
            double offset = Math.Abs(rise) / image.Width * length;
            double step = length;
            for (int i = 0; i < MaxNewtonSteps && Math.Abs(step) > LastNewtonStep * Math.Abs(length); i++)
            {
                step = (forward.At(offset) - rise) / speed.At(offset);
                offset = Math.Clamp(offset - step, offsets.Low, offsets.High);
            }

            return offset;
        }
    }

    // Equation (19) of docs/cell-method.md, for the interpolation of 1/sigma on a segment of this radius.
    private bool IsErrorBelow(double allowed, Interval range, double radius, int halvings)
    {
        if (reciprocal.Expand(ChebyshevSeries.Nodes, radius, range) is [.., var last] && Math.ScaleB(last.Magnitude, 1 - ChebyshevSeries.Nodes) <= allowed)
        {
            return true;
        }

        return halvings > 0
            && IsErrorBelow(allowed, new Interval(range.Low, range.Middle), radius, halvings - 1)
            && IsErrorBelow(allowed, new Interval(range.Middle, range.High), radius, halvings - 1);
    }
}
