using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>
/// Exact draws from a log-concave law of whole numbers, at one cost however wide it is, and with no need of its normalising constant.
/// </summary>
/// <remarks>
/// At most 511 cells of one width cover the law's body, and a geometric hat covers each tail. The mode is at a cell's
/// edge, so the law is monotone in each cell, which splits into a box under the law and a cap over it. An alias table picks
/// a piece by its area. A point in a box is the draw; one in a cap or a tail is tested against the law, and if it fails all starts again.
/// Where cells are one number wide, there are no caps.
/// </remarks>
internal sealed class LogConcaveTable : IWholeSource
{
    private const int MostCells = 511;

    /// <summary>The body ends about where the logarithm of the probability has fallen this far.</summary>
    private const double Depth = 9;

    private readonly Func<long, double> logRatio;
    private readonly long mode, least, last, start;
    private readonly int shift, cells;
    private readonly (double Low, double High)[] heights;
    private readonly Tail left, right;

    // In order: the boxes, the two tails, the caps.
    private readonly AliasTable pieces;

    /// <param name="mode">A most likely value.</param>
    /// <param name="last">The greatest value.</param>
    /// <param name="logRatio">log(P(mode + k) / P(mode)), as a function of k.</param>
    /// <param name="least">The least value.</param>
    public LogConcaveTable(long mode, long last, Func<long, double> logRatio, long least = 0)
    {
        this.least = least;
        this.mode = mode;
        this.last = last;
        this.logRatio = logRatio;
        long below = Reach(-1), above = Reach(1);
        shift = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)((below + above) / (MostCells - 2)) + 1));
        long width = 1L << shift, cellsBelow = (below + width - 1) >> shift;
        start = mode - (cellsBelow << shift);
        cells = (int)(cellsBelow + (above >> shift) + 1);

        heights = new (double, double)[cells];
        double[] areas = new double[(shift == 0 ? cells : 2 * cells) + 2];
        double next = Math.Exp(LogHeight(start));
        for (int cell = 0; cell < cells; cell++)
        {
            double first = next;
            next = Math.Exp(LogHeight(start + ((cell + 1) * width)));
            heights[cell] = shift == 0 ? (first, first) : (Math.Min(first, next), Math.Max(first, next));
            areas[cell] = width * heights[cell].Low;
            if (shift > 0)
            {
                areas[cells + 2 + cell] = width * (heights[cell].High - heights[cell].Low);
            }
        }

        left = NewTail(start - 1, -1);
        right = NewTail(start + (cells * width), 1);
        areas[cells] = left.Area;
        areas[cells + 1] = right.Area;
        pieces = new AliasTable(areas);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Draw(ref RandomStream random)
    {
        while (true)
        {
            if (Try((int)pieces.Draw(ref random), ref random) is >= 0 and var count)
            {
                return count;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ref LaneStream lanes, Span<long> counts)
    {
        Span<long> chosen = stackalloc long[LaneStream.Block];
        pieces.Fill(ref lanes, chosen);
        if (shift > 0)
        {
            lanes.FillBits(MemoryMarshal.Cast<long, ulong>(counts));
        }

        foreach (int first in Place(chosen, counts, new Unsettled(stackalloc short[Unsettled.Capacity])))
        {
            for (int i = first; i < first + Vector<long>.Count; i++)
            {
                if (chosen[i] >= cells)
                {
                    counts[i] = Try((int)chosen[i], ref lanes.Scalar) is >= 0 and var count ? count : Draw(ref lanes.Scalar);
                }
            }
        }
    }

    /// <summary>Turns random bits into points of the chosen boxes.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<short> Place(Span<long> chosen, Span<long> counts, Unsettled unsettled)
    {
        Span<Vector<long>> piece = chosen.Vectors(), points = counts.Vectors();
        Vector<long> boxes = new(cells), origin = new(start), mask = new((1L << shift) - 1);
        for (int i = 0, bits = shift; i < points.Length; i++)
        {
            points[i] = origin + (piece[i] << bits) + (points[i] & mask);
            unsettled.Note(i * Vector<long>.Count, Vector.GreaterThanOrEqualAny(piece[i], boxes));
        }

        return unsettled.Starts;
    }

    /// <summary>A point of a piece, or -1 if it is over the law.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Try(int piece, ref RandomStream random)
    {
        if (piece == cells || piece == cells + 1)
        {
            Tail tail = piece == cells ? left : right;
            long steps = (long)(random.NextExponential() / tail.Decay), beyond = tail.First + (tail.Direction * steps);
            return tail.LogHeight - (steps * tail.Decay) - random.NextExponential() < LogHeight(beyond) ? beyond : -1;
        }

        int cell = piece < cells ? piece : piece - cells - 2;
        long count = start + ((long)cell << shift) + ((long)random.NextBits() & ((1L << shift) - 1));
        (double low, double high) = heights[cell];
        return piece < cells || low + (random.NextUniform() * (high - low)) < Math.Exp(LogHeight(count)) ? count : -1;
    }

    private double LogHeight(long count) => count < least || count > last ? double.NegativeInfinity : count == mode ? 0 : logRatio(count - mode);

    /// <summary>How far the body reaches on one side of the mode. Any reach gives exact draws, since concavity bounds the rest.</summary>
    private long Reach(int direction)
    {
        long reach = 0;
        while (LogHeight(mode + (direction * (reach + 1))) > -Depth)
        {
            reach += 1 + (reach / 3);
        }

        return Math.Min(reach, direction < 0 ? mode - least : last - mode);
    }

    // Beyond a point, a concave function lies under the chord from the mode through that point.
    private Tail NewTail(long first, int direction)
    {
        double logHeight = LogHeight(first);
        return new Tail(first, direction, logHeight, -logHeight / Math.Abs(first - mode));
    }

    private readonly record struct Tail(long First, int Direction, double LogHeight, double Decay)
    {
        public double Area => Math.Exp(LogHeight) / -Elementary.ExpM1(-Decay);
    }
}
