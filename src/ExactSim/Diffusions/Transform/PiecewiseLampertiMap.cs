using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The Lamperti map of any smooth volatility, with its inverse, as polynomials that are right to rounding error.
/// Segments are added outward from an origin as they are needed. Each depends on the one before it alone,
/// so the map does not depend on the order of the questions.
/// </summary>
internal sealed class PiecewiseLampertiMap : LampertiMap
{
    /// <summary>The map ends where a segment would be shorter than the first, or than the second times x; and past the third.</summary>
    private const double ShortestLength = 1e-200, ShortestShare = 1e-13, Farthest = 1e200;

    /// <summary>A clock ends where it runs this many times slower than it has on average, since its readings would no longer tell times apart.</summary>
    private const double Slowest = 1e9;

    /// <summary>A clock looks for its next break at least this share of its age ahead.</summary>
    private const double LeastLookAhead = 1e-6;

    /// <summary>The first segment is tried at this many times the scale of x.</summary>
    private const double FirstLength = 16;

    private const int MaxSegmentsInSpace = 50_000, MaxSegmentsInTime = 500_000;

    /// <summary>The origin's share of the start where sigma vanishes like a root at 0; and a test of that, by its fall over this factor of x.</summary>
    private const double NearZero = 1e-120, RootSpan = 1e20, LeastRootFall = 1e-18, MostRootFall = 0.1;

    /// <summary>An offset's bucket is its sign, and the bits of its double from this one on: 16 buckets an octave, which repeat after 32 octaves.</summary>
    private const int FirstBucketBit = 48, BucketsOnSide = 512;

    private readonly SegmentFitter fitter;
    private readonly Side above, below;

    // For each bucket of offsets from the origin, the innermost segment that has been found there.
    private readonly MapSegment?[] byX = new MapSegment?[2 * BucketsOnSide], byY = new MapSegment?[2 * BucketsOnSide];
    private readonly double origin;
    private readonly Breaks? breaks;

    private PiecewiseLampertiMap(Expr volatility, double origin, Breaks? breaks = null)
    {
        this.origin = origin;
        this.breaks = breaks;
        fitter = new SegmentFitter(volatility);
        above = new Side(this, 1);
        below = new Side(this, -1);
    }

    private int MaxSegments => breaks is null ? MaxSegmentsInSpace : MaxSegmentsInTime;

    /// <summary>The same integral of 1/<paramref name="slowness"/>, where x is the elapsed time. Segments end at the breaks, so it may jump there.</summary>
    public static LampertiMap InTime(Expr slowness, Breaks breaks) => new PiecewiseLampertiMap(slowness, 0, breaks);

    /// <summary>The integral of 1/<paramref name="speed"/> from this origin, near which it keeps its digits.</summary>
    public static LampertiMap From(Expr speed, double origin) => new PiecewiseLampertiMap(speed, origin);

    public static LampertiMap Around(Expr volatility, double start)
    {
        // Where sigma vanishes at 0 like a root, paths come very near 0, and y must keep its digits there. Either origin gives a certified map.
        var sigma = new Tape(volatility);
        double near = start * NearZero;
        if (sigma.Evaluate(near) / sigma.Evaluate(near * RootSpan) is > LeastRootFall and < MostRootFall)
        {
            var fromZero = new PiecewiseLampertiMap(volatility, near);
            if (!double.IsNaN(fromZero.ToY(start)))
            {
                return fromZero;
            }
        }

        return new PiecewiseLampertiMap(volatility, start);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double ToY(double x) =>
        (Guess(byX[Bucket(x - origin)], x, isY: false) ?? Find(x, isY: false))?.ToY(x) ?? (x == origin ? 0 : double.NaN);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double ToX(double y) => (Guess(byY[Bucket(y)], y, isY: true) ?? Find(y, isY: true))?.ToX(y) ?? (y == 0 ? origin : double.NaN);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double TryToY(double level) => Guess(byX[Bucket(level - origin)], level, isY: false)?.ToY(level) ?? SearchForLevel(level);

    private double SearchForLevel(double level)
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Bucket(double offset)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(offset);
        return (2 * ((int)(bits >> FirstBucketBit) & (BucketsOnSide - 1))) + (int)(bits >> 63);
    }

    // A bucket's segment or the next, if the position lies strictly within it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static MapSegment? Guess(MapSegment? first, double position, bool isY) =>
        first is null || IsWithin(first, position, isY) ? first : first.Next is { } next && IsWithin(next, position, isY) ? next : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsWithin(MapSegment segment, double position, bool isY) => (position - segment.Start(isY)) * (segment.End(isY) - position) > 0;

    // Null at the origin, and where the map has ended. A bucket's segment is replaced only if it is none of that bucket's, or lies farther out.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private MapSegment? Find(double position, bool isY)
    {
        double zero = isY ? 0 : origin, offset = position - zero;
        if (offset == 0 || (offset > 0 ? above : below).Find(position, isY) is not { } found)
        {
            return null;
        }

        ref MapSegment? first = ref (isY ? byY : byX)[Bucket(offset)];
        double reach = first is null ? 0 : Math.Abs(first.End(isY) - zero);
        if (reach < Math.Abs(offset) / 2 || reach > Math.Abs(found.End(isY) - zero))
        {
            first = found;
        }

        return found;
    }

    // The longest segment that passes, by halving; null where sigma ends, vanishes or jumps.
    private MapSegment? NextSegment(double x, double y, double length)
    {
        if (breaks is not null)
        {
            length = breaks.Next(x, x + Math.Max(length, LeastLookAhead * x)) - x;
            if (TryFit(x, y, length) is { } whole)
            {
                return whole;
            }
        }

        for (; Math.Abs(length) > Math.Max(ShortestLength, ShortestShare * Math.Abs(x)) && Math.Abs(x) < Farthest; length /= 2)
        {
            if (TryFit(x, y, x + length - x) is { } segment)
            {
                return segment;
            }
        }

        return null;
    }

    private MapSegment? TryFit(double x, double y, double length) => breaks is null
        ? fitter.TryFit(x, y, length, Interval.Between(x, x + length), double.PositiveInfinity)
        : fitter.TryFit(x, y, length, breaks.Between(x, x + length), y > 0 ? Slowest * x / y : double.PositiveInfinity);

    /// <summary>The segments on one side of the origin. Readers take no lock: a segment is stored before the count that shows it.</summary>
    private sealed class Side(PiecewiseLampertiMap map, int direction)
    {
        private readonly Lock growing = new();
        private volatile MapSegment[] segments = new MapSegment[16];
        private volatile int count;
        private volatile bool hasEnded;

        public MapSegment? Find(double position, bool isY)
        {
            while (true)
            {
                bool wasEnded = hasEnded;
                int known = count;
                MapSegment[] list = segments;
                int low = 0, high = known;
                while (low < high)
                {
                    int middle = (low + high) / 2;
                    if (direction * list[middle].End(isY) >= direction * position)
                    {
                        high = middle;
                    }
                    else
                    {
                        low = middle + 1;
                    }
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

                if (known == map.MaxSegments)
                {
                    throw ExactSimException.Limit(
                        $"-Volatility varies too often between {map.origin:G6} and {segments[known - 1].EndX:G6}",
                        $"to be integrated in {known:N0} pieces. Bring the levels or the horizon closer.");
                }

                MapSegment? last = known > 0 ? segments[known - 1] : null;
                MapSegment? segment = last is null
                    ? map.NextSegment(map.origin, 0, direction * FirstLength * Math.Max(Math.Abs(map.origin), map.fitter.SigmaAt(map.origin)))
                    : map.NextSegment(last.EndX, last.EndY, 2 * (last.EndX - last.X));
                if (segment is null)
                {
                    hasEnded = true;
                    return;
                }

                MapSegment[] list = segments;
                if (known == list.Length)
                {
                    Array.Resize(ref list, 2 * known);
                }

                last?.Next = segment;
                list[known] = segment;
                segments = list;
                count = known + 1;
            }
        }
    }
}
