using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Frames;

/// <summary>
/// The Lamperti map of any smooth volatility, with its inverse, as polynomials that are right to rounding error.
/// Pieces are added outward from an anchor as they are needed. Each depends on the one before it alone,
/// so the map does not depend on the order of the questions.
/// </summary>
internal sealed class PiecewiseLampertiMap : LampertiMap
{
    private const double Tolerance = 4e-15, Smallest = 1e-200, Largest = 1e200;

    /// <summary>A clock ends where it runs this many times slower than it has on average, since its readings would no longer tell times apart.</summary>
    private const double Slowest = 1e9;

    private readonly Tape sigma, shape;
    private readonly Expr volatility;
    private readonly Side above, below;
    private readonly double anchor;
    private readonly Breaks? breaks;
    private readonly int maxPieces;

    private PiecewiseLampertiMap(Expr volatility, double anchor, Breaks? breaks = null)
    {
        (this.breaks, maxPieces) = (breaks, breaks is null ? 50_000 : 500_000);
        Expr slope = volatility.Derivative(Coefficient.X);
        (sigma, shape, this.anchor) = (new Tape(volatility), new Tape(volatility, slope, slope.Derivative(Coefficient.X)), anchor);
        (this.volatility, above, below) = (volatility, new Side(this, 1), new Side(this, -1));
    }

    /// <summary>The same integral of 1/<paramref name="slowness"/>, where x is the elapsed time. Pieces end at the breaks, so it may jump there.</summary>
    public static LampertiMap InTime(Expr slowness, Breaks breaks) => new PiecewiseLampertiMap(slowness, 0, breaks);

    public static LampertiMap Around(Expr volatility, double start)
    {
        // Where sigma vanishes at 0 like a root, paths come very near 0, and y must keep its digits there.
        var sigma = new Tape(volatility);
        double near = start * 1e-120, fall = sigma.Evaluate(near) / sigma.Evaluate(near * 1e20);
        if (fall is > 1e-18 and < 0.1)
        {
            var fromZero = new PiecewiseLampertiMap(volatility, near);
            if (!double.IsNaN(fromZero.ToY(start)))
            {
                return fromZero;
            }
        }

        return new PiecewiseLampertiMap(volatility, start);
    }

    public override double ToY(double x) => x == anchor ? 0 : (x > anchor ? above : below).Find(x, isY: false)?.ToY(x) ?? double.NaN;

    public override double ToX(double y) => y == 0 ? anchor : (y > 0 ? above : below).Find(y, isY: true)?.ToX(y) ?? double.NaN;

    public override double TryToY(double level)
    {
        try
        {
            return base.TryToY(level);
        }
        catch (ExactSimException)
        {
            return double.NaN;
        }
    }

    // The longest piece that passes, by halving; null where sigma ends, vanishes or jumps.
    private Piece? NextPiece(double x, double y, double length)
    {
        if (breaks is not null)
        {
            double end = breaks.Next(x, x + Math.Max(length, 1e-6 * x));
            if (TryPiece(x, y, length = end - x) is { } whole)
            {
                return whole;
            }
        }

        for (; Math.Abs(length) > Math.Max(Smallest, 1e-13 * Math.Abs(x)) && Math.Abs(x) < Largest; length /= 2)
        {
            if (TryPiece(x, y, x + length - x) is { } piece)
            {
                return piece;
            }
        }

        return null;
    }

    private Piece? TryPiece(double x, double y, double length)
    {
        Interval range = breaks?.Between(x, x + length) ?? Interval.Between(x, x + length), offsets = Interval.Between(0, length);
        Span<Interval> bounds = stackalloc Interval[3];
        shape.EncloseAll([range], bounds);
        (Interval value, Interval slope, Interval curvature) = (bounds[0], bounds[1], bounds[2]);
        if (!value.IsBounded || value.Low <= 0 || value.High > 4 * value.Low || (breaks is not null && y * value.Low > Slowest * x))
        {
            return null;
        }

        // Samples alone could miss a narrow spike, but the bound on the curvature cannot. Where the formula switches,
        // no polynomial is right, so the piece must be too short for that to show.
        bool switches = (value.Doubts | slope.Doubts | curvature.Doubts).HasFlag(Doubts.Switch);
        bool isFlat = value.Width <= 16 * Tolerance * value.Low;
        bool isSmooth = curvature.IsBounded && slope.IsBounded && curvature.Magnitude * length * length <= (switches ? 1e-10 : 4) * value.Low
            && (!switches || (Continuity.Holds(volatility, range) && Continuity.Holds(volatility.Derivative(Coefficient.X), range)));
        if (!isFlat && !isSmooth)
        {
            return null;
        }

        // Rounding x itself makes 1/sigma noisy where x is large beside the piece, and no fit can do better than that.
        Interval middle = sigma.Enclose(new Interval(range.Middle, range.Middle).Widen(1));
        double tolerance = Tolerance + (2 * middle.Width / value.Low);
        var speed = ChebyshevSeries.Fit(offset => 1 / sigma.Evaluate(Math.Clamp(x + offset, range.Low, range.High)), offsets.Low, offsets.High);
        if (!isFlat && !(speed.Tail * value.Low <= tolerance))
        {
            return null;
        }

        ChebyshevSeries forward = speed.Integrate(from: 0);
        Interval image = Interval.Between(0, forward.At(length));
        var inverse = ChebyshevSeries.Fit(Solve, image.Low, image.High);
        return isFlat || inverse.Tail <= tolerance * Math.Abs(length) ? new Piece(x, y, x + length, y + forward.At(length), forward, inverse) : null;

        double Solve(double rise)
        {
            double offset = Math.Abs(rise) / image.Width * length, step = length;
            for (int i = 0; i < 30 && Math.Abs(step) > 1e-9 * Math.Abs(length); i++)
            {
                step = (forward.At(offset) - rise) / speed.At(offset);
                offset = Math.Clamp(offset - step, offsets.Low, offsets.High);
            }

            return offset;
        }
    }

    /// <summary>From (X, Y), on the anchor's side, to (EndX, EndY). The polynomials work in offsets from there.</summary>
    private sealed record Piece(double X, double Y, double EndX, double EndY, ChebyshevSeries Forward, ChebyshevSeries Inverse)
    {
        public double ToY(double x) => Y + Forward.At(x - X);

        public double ToX(double y) => X + Inverse.At(y - Y);
    }

    /// <summary>The pieces on one side of the anchor. Readers take no lock: a piece is stored before the count that shows it.</summary>
    private sealed class Side(PiecewiseLampertiMap map, int direction)
    {
        private readonly Lock growing = new();
        private volatile Piece[] pieces = new Piece[16];
        private volatile int count;
        private volatile bool hasEnded;

        public Piece? Find(double position, bool isY)
        {
            while (true)
            {
                bool wasEnded = hasEnded;
                int known = count, low = 0, high = known;
                Piece[] list = pieces;
                while (low < high)
                {
                    int middle = (low + high) / 2;
                    (low, high) = direction * (isY ? list[middle].EndY : list[middle].EndX) >= direction * position ? (low, middle) : (middle + 1, high);
                }

                if (low < known || wasEnded || !double.IsFinite(position))
                {
                    return low < known ? list[low] : null;
                }

                Grow(known);
            }
        }

        private void Grow(int known)
        {
            lock (growing)
            {
                if (count > known || hasEnded)
                {
                    return;
                }

                if (known == map.maxPieces)
                {
                    throw ExactSimException.Limit(
                        $"-Volatility varies too often between {map.anchor:G6} and {pieces[known - 1].EndX:G6} to be integrated in {map.maxPieces:N0} pieces. Bring the levels or the horizon closer.");
                }

                Piece? last = known > 0 ? pieces[known - 1] : null;
                Piece? piece = last is null
                    ? map.NextPiece(map.anchor, 0, direction * 16 * Math.Max(Math.Abs(map.anchor), map.sigma.Evaluate(map.anchor)))
                    : map.NextPiece(last.EndX, last.EndY, 2 * (last.EndX - last.X));
                if (piece is null)
                {
                    hasEnded = true;
                    return;
                }

                Piece[] list = pieces;
                if (known == list.Length)
                {
                    Array.Resize(ref list, 2 * known);
                }

                list[known] = piece;
                pieces = list;
                count = known + 1;
            }
        }
    }
}
