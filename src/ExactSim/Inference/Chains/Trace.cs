using System.Runtime.CompilerServices;
using ExactSim.Statistics;

namespace ExactSim.Inference.Chains;

/// <summary>
/// What is remembered of one quantity along one chain, in bounded memory: the moments and batch means of each half, and evenly spaced values.
/// </summary>
internal sealed class Trace
{
    /// <summary>Up to this length of a half, a batch is one draw.</summary>
    public const int MaxBatches = 2048;

    private readonly long half, secondStart, batch, stride;
    private readonly BatchedMoments middle = new(0, 1);
    private long seen, untilKept;

    /// <summary>A trace for a chain of this length; the odd draw in the middle, and one more at the end, belong to neither half.</summary>
    public Trace(long length, long mostKept)
    {
        half = length / 2;
        secondStart = length - (length / 2);
        batch = Math.Max(1, (half + MaxBatches - 1) / MaxBatches);
        stride = Math.Max(1, (length + mostKept - 1) / mostKept);
        Halves = [new(half / batch, batch), new(half / batch, batch)];
    }

    public BatchedMoments[] Halves { get; }

    public List<double> Kept { get; } = [];

    public IEnumerable<Moments> Parts => Halves.Append(middle).Select(part => part.Moments).Where(moments => moments.Count > 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double value)
    {
        (seen < half ? Halves[0] : seen >= secondStart && seen < secondStart + half ? Halves[1] : middle).Add(value);
        seen++;
        if (untilKept-- == 0)
        {
            Kept.Add(value);
            untilKept = stride - 1;
        }
    }
}

/// <summary>The moments of consecutive values, by Welford's (1962) method, and the means of their whole batches.</summary>
internal sealed class BatchedMoments(long batches, long batch)
{
    private long count, inBatch, done;
    private double mean, squares, first, sum, minimum = double.PositiveInfinity, maximum = double.NegativeInfinity;

    // The squares are those of deviations in the unit that Moments has for their range.
    private int exponent;
    private double perUnit = 1;

    public double[] BatchMeans { get; } = new double[batches];

    public Moments Moments => new(count, mean * count, squares, minimum, maximum, exponent);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        if (value < minimum || value > maximum)
        {
            Widen(value);
        }

        double gap = value - mean;
        mean += gap / ++count;
        squares += gap * perUnit * ((value - mean) * perUnit);

        // Distances from the batch's first value are added, so that a constant stays one to the last bit.
        if (inBatch == 0)
        {
            first = value;
            sum = 0;
        }

        sum += value - first;
        if (++inBatch == batch && done < batches)
        {
            BatchMeans[done++] = first + (sum / batch);
            inBatch = 0;
        }
    }

    private void Widen(double value)
    {
        minimum = Math.Min(minimum, value);
        maximum = Math.Max(maximum, value);
        int wider = Moments.ExponentFor(minimum, maximum);
        squares = Moments.SquaresIn(wider);
        exponent = wider;
        perUnit = Math.ScaleB(1, -wider);
    }
}
