using ExactSim.Numerics;

namespace ExactSim.Distributions.Truncations;

/// <summary>
/// The sums of the probabilities in a window. Where they change slowly, a long run is summed at once by the midpoint form of Euler and Maclaurin's
/// formula. Elsewhere they are added one by one, and soon become negligible.
/// </summary>
internal sealed class CountSums
{
    /// <summary>A run has at least so many values, and its logarithm falls by at most so much. The formula's next term is then below rounding.</summary>
    private const double ShortestRun = 4096, MostFall = 4;

    private readonly CountProfile profile;
    private readonly double greatest;

    // The value at k from the anchor has the stretch from k to k + 1.
    private readonly Panels panels;

    /// <param name="profile">The probabilities.</param>
    /// <param name="first">The window's least value.</param>
    /// <param name="last">Its greatest.</param>
    /// <param name="greatest">The law's greatest value.</param>
    public CountSums(CountProfile profile, long first, long last, double greatest)
    {
        (this.profile, this.greatest) = (profile, greatest);
        panels = new Panels([.. Cover(-1, 1, profile.Anchor - first), .. Cover(1, 0, last - profile.Anchor)]);
    }

    public double Total => panels.Total;

    public long Quantile(Tails tails)
    {
        (double from, double to, double before, double after) = panels.Holding(tails);
        if (to - from == 1)
        {
            return profile.Anchor + (long)from;
        }

        // The sums are smooth in their ends, so they can be solved for an edge between whole numbers.
        double edge = tails.Lower < tails.Upper
            ? RisingRoot.Of(x => before + Run(from, x) - (tails.Lower * Total), from, to)
            : RisingRoot.Of(x => (tails.Upper * Total) - after - Run(x, to), from, to);
        return profile.Anchor + (long)Math.Max(from, Math.Ceiling(edge) - 1);
    }

    private double Height(double k) => Math.Exp(profile.At(k));

    /// <summary>The sum from one value up to another, which is left out.</summary>
    private double Run(double from, double to) =>
        TailIntegral.Panel(profile.LogRatio, from - 0.5, to - 0.5) - ((Height(to) - Height(to - 1) - (Height(from) - Height(from - 1))) / 24);

    private IEnumerable<(double From, double To, double Area)> Cover(int direction, double start, double end)
    {
        bool isListed = profile.Shape == CountShape.Listed;
        for (double length = ShortestRun / 2; start <= end;)
        {
            double level = profile.At(direction * start), count = profile.Anchor + (direction * start);

            // A run keeps its own length away from the ends of the law's range, where the profile is not smooth.
            length = isListed ? 1 : Math.Floor(Math.Min(Math.Min(2 * Math.Max(length, ShortestRun), end - start + 1), Math.Min(count, greatest - count) / 2));
            while (length >= ShortestRun && level - profile.At(direction * (start + length)) > MostFall)
            {
                length = Math.Floor(length / 2);
            }

            length = length < ShortestRun ? 1 : length;
            double from = direction > 0 ? start : 1 - start - length;
            yield return (from, from + length, length == 1 ? Math.Exp(level) : Run(from, from + length));
            if (start + length == start || (!isListed && level + Math.Log(1 + start) < Math.Log(Panels.Negligible)))
            {
                break;
            }

            start += length;
        }
    }
}
