namespace ExactSim.Validation;

/// <summary>
/// The open intervals of [0, 1] that a distribution function jumps over: one for each atom, and one for all that lies beyond a horizon.
/// A sample from the law is the image of a uniform sample, which is seen everywhere but in the gaps. So they decide every null law here.
/// </summary>
internal sealed class Gaps
{
    private readonly double[] starts, ends;

    /// <summary>From intervals in order. Empty ones are left out.</summary>
    public Gaps(IEnumerable<(double Start, double End)> intervals)
    {
        (double Start, double End)[] open = [.. intervals.Where(gap => gap.End > gap.Start)];
        starts = Array.ConvertAll(open, gap => gap.Start);
        ends = Array.ConvertAll(open, gap => gap.End);
    }

    public bool IsEmpty => starts.Length == 0;

    public IEnumerable<double> Widths => ends.Zip(starts, (end, start) => end - start);

    /// <summary>The gap that holds a point; for a point in none, the point itself at both ends.</summary>
    public (double Start, double End) Around(double point)
    {
        int place = Array.BinarySearch(starts, point), before = ~place - 1;
        return place < 0 && before >= 0 && point < ends[before] ? (starts[before], ends[before]) : (point, point);
    }
}
