using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>
/// Exact draws from a log-concave law of whole numbers, at one cost however wide it is, and with no need of its normalising constant.
/// </summary>
/// <remarks>
/// At most 255 cells of one width cover the law's body, and a geometric hat covers each tail. The mode is at a cell's
/// edge, so the law is monotone in each cell, which splits into a box under the law and a cap over it. An alias table picks
/// a piece by its area. A point in a box is the draw; one in a cap or a tail is tested against the law, and if it fails all starts again.
/// Where cells are one number wide, there are no caps.
/// </remarks>
internal sealed class LogConcaveTable : IWholeSource
{
    private const int MostCells = 255;

    /// <summary>The body ends about where the logarithm of the probability has fallen this far.</summary>
    private const double Depth = 9;

    private readonly Func<long, double> logRatio;
    private readonly long mode, last, start;
    private readonly int shift, cells;
    private readonly (double Low, double High)[] heights;
    private readonly Tail left, right;

    // In order: the boxes, the two tails, the caps.
    private readonly AliasTable pieces;

    /// <param name="mode">A most likely value.</param>
    /// <param name="last">The greatest value; the least is 0.</param>
    /// <param name="logRatio">log(P(mode + k) / P(mode)), as a function of k.</param>
    public LogConcaveTable(long mode, long last, Func<long, double> logRatio)
    {
        (this.mode, this.last, this.logRatio) = (mode, last, logRatio);
        long below = Reach(-1), above = Reach(1);
        shift = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)((below + above) / (MostCells - 2)) + 1));
        long width = 1L << shift, cellsBelow = (below + width - 1) >> shift;
        (start, cells) = (mode - (cellsBelow << shift), (int)(cellsBelow + (above >> shift) + 1));

        heights = new (double, double)[cells];
        double[] areas = new double[(shift == 0 ? cells : 2 * cells) + 2];
        for (int cell = 0; cell < cells; cell++)
        {
            long first = start + (cell * width);
            double near = Math.Exp(LogHeight(first)), far = shift == 0 ? near : Math.Exp(LogHeight(first + width - 1));
            heights[cell] = (Math.Min(near, far), Math.Max(near, far));
            areas[cell] = width * heights[cell].Low;
            if (shift > 0)
            {
                areas[cells + 2 + cell] = width * (heights[cell].High - heights[cell].Low);
            }
        }

        (left, right) = (NewTail(start - 1, -1), NewTail(start + (cells * width), 1));
        (areas[cells], areas[cells + 1]) = (left.Area, right.Area);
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
        pieces.Fill(ref lanes, counts);
        Span<long> places = stackalloc long[LaneStream.Block];
        if (shift > 0)
        {
            lanes.FillBits(MemoryMarshal.Cast<long, ulong>(places));
        }

        Vector<long> boxes = new(cells), origin = new(start), mask = new((1L << shift) - 1);
        for (int i = 0; i < counts.Length; i += Vector<long>.Count)
        {
            var piece = new Vector<long>(counts[i..]);
            (origin + (piece << shift) + (new Vector<long>(places[i..]) & mask)).CopyTo(counts[i..]);
            if (Vector.GreaterThanOrEqualAny(piece, boxes))
            {
                Settle(piece, ref lanes.Scalar, counts[i..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Settle(Vector<long> piece, ref RandomStream random, Span<long> counts)
    {
        for (int lane = 0; lane < Vector<long>.Count; lane++)
        {
            if (piece[lane] >= cells)
            {
                counts[lane] = Try((int)piece[lane], ref random) is >= 0 and var count ? count : Draw(ref random);
            }
        }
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

    private double LogHeight(long count) => count < 0 || count > last ? double.NegativeInfinity : count == mode ? 0 : logRatio(count - mode);

    /// <summary>How far the body reaches on one side of the mode.</summary>
    private long Reach(int direction)
    {
        long reach = 0;
        while (LogHeight(mode + (direction * (reach + 1))) > -Depth)
        {
            reach += 1 + (reach / 3);
        }

        return Math.Min(reach, direction < 0 ? mode : last - mode);
    }

    // Beyond a point, a concave function lies under the chord from the mode through that point.
    private Tail NewTail(long first, int direction)
    {
        double logHeight = LogHeight(first);
        return new Tail(first, direction, logHeight, -logHeight / Math.Abs(first - mode));
    }

    private readonly record struct Tail(long First, int Direction, double LogHeight, double Decay)
    {
        public double Area => Math.Exp(LogHeight) / -Numerics.Elementary.ExpM1(-Decay);
    }
}
