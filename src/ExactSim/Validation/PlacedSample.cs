namespace ExactSim.Validation;

/// <summary>A group of equal values, placed on the law's scale of probability.</summary>
/// <param name="Value">The value.</param>
/// <param name="Count">How often it occurs.</param>
/// <param name="Below">The probability of less.</param>
/// <param name="Through">The probability of it or less.</param>
internal readonly record struct Placed(double Value, int Count, double Below, double Through);

/// <summary>A sample as a law sees it. Values at or beyond the horizon form one last group, which is an atom of all the probability that is left.</summary>
internal sealed class PlacedSample
{
    private readonly List<Placed> groups = [];

    /// <param name="sorted">The values, in order.</param>
    /// <param name="law">The law.</param>
    /// <param name="horizon">Where censoring begins, if it does.</param>
    /// <param name="resolution">The step to which values were rounded, if they were.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PlacedSample(double[] sorted, Hypothesis law, double? horizon, double? resolution, CancellationToken cancellation)
    {
        Count = sorted.Length;
        int seen = horizon is null ? Count : sorted.Count(value => value < horizon);
        for (int start = 0, end = 0; start < seen; start = end)
        {
            cancellation.ThrowIfCancellationRequested();
            double x = sorted[start];
            while (end < seen && sorted[end] == x)
            {
                end++;
            }

            double room = start > 0 ? x - sorted[start - 1] : end < Count ? Math.Min(1, sorted[end] - x) : 1;
            Add(x, end - start, Place(x, end - start > 1, room));
            Impossible += resolution is null && !law.IsPossible(x) ? end - start : 0;
        }

        Seen = groups.Count;
        if (horizon is { } last)
        {
            Add(last, Count - seen, (Place(last, true, seen > 0 ? last - sorted[seen - 1] : 1).Below, 1));
            Reach = groups[^1].Below;
        }

        HasAtoms = law.IsDiscrete || groups.Take(Seen).Any(group => group.Through > group.Below);
        IEnumerable<(double Start, double End)>? listed = resolution is null ? law.Atoms() : null;
        AreAtomsListed = listed is not null;
        Gaps = new Gaps((listed ?? groups.Select(group => (Start: group.Below, End: group.Through))).Where(gap => gap.Start < Reach).Append((Reach, 1)));

        (double Below, double Through) Place(double x, bool isTied, double room) =>
            resolution is { } step ? (law.Cdf(x - (step / 2)), law.Cdf(x + (step / 2))) : law.At(x, isTied, room);
    }

    public int Count { get; }

    public IReadOnlyList<Placed> Groups => groups;

    /// <summary>How many of the groups lie before the horizon.</summary>
    public int Seen { get; }

    /// <summary>The probability of a value before the horizon.</summary>
    public double Reach { get; } = 1;

    /// <summary>Whether the law has atoms before the horizon.</summary>
    public bool HasAtoms { get; }

    /// <summary>Whether the gaps hold all of the law's atoms, and not only those that the sample met.</summary>
    public bool AreAtomsListed { get; }

    public Gaps Gaps { get; }

    public int Impossible { get; }

    private void Add(double x, int count, (double Below, double Through) place)
    {
        Placed last = groups.Count > 0 ? groups[^1] : default;
        if (Math.Min(place.Below, place.Through) < last.Through - 1e-6 || place.Through < place.Below)
        {
            throw ExactSimException.Invalid(
                $"The distribution function falls between x = {last.Value} and x = {x}.",
                $"Give -Cdf one that never does, not a density or a survival function; and give a -Resolution only if every value is rounded to it.");
        }

        // What rounding leaves between two atoms is closed, so that a discrete law is seen at its jumps alone.
        double below = place.Through > place.Below && place.Below < last.Through + 1e-12 ? last.Through : Math.Max(place.Below, last.Through);
        groups.Add(new Placed(x, count, below, Math.Max(place.Through, below)));
    }
}
