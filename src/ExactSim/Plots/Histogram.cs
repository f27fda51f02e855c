namespace ExactSim.Plots;

/// <summary>A share of the sample that sits on one value.</summary>
internal sealed record Atom(double Value, double Share, bool IsCensored)
{
    public override string ToString() => $"{Wording.Percent(Share)} {(IsCensored ? "not hit by time" : "at exactly")} {Wording.Number(Value, 6)}";
}

/// <summary>
/// A sample shared out among bins, atoms and what lies outside both. An atom, such as the paths that were stopped at the horizon
/// or absorbed at 0, is kept apart: in a bin it would pass for a density, and dwarf the rest.
/// </summary>
internal sealed class Histogram
{
    private const int MaxAtoms = 3;
    private const double LeastAtom = 0.02;

    private readonly double[] atomValues;

    /// <summary>Chooses bins for the sample, as <see cref="Bins.Choose"/> does.</summary>
    public Histogram(Sample sample, bool? isLog, long? binCount, int mostBins, bool findsAtoms = true)
    {
        Bins? points = isLog == true || binCount is not null || sample.Seen.IsEmpty ? null : Bins.OfPoints(sample.Seen, mostBins);
        atomValues = points is null && findsAtoms ? Heavy(sample.Seen) : [];
        Sample = sample;
        Spread = sample.Seen.Without(atomValues);
        Bins = points ?? Bins.Choose(!Spread.IsEmpty ? Spread : Ranked.Of([.. atomValues, .. sample.Censored.Distinct()]), isLog, binCount, mostBins);
        if (!Spread.IsEmpty && !sample.Censored.IsEmpty && sample.Censored.Values[^1] >= Spread.Values[^1])
        {
            Bins = Bins.EndingAt(sample.Censored.Values[^1]);
        }
    }

    /// <summary>Shares out a part of a sample as the whole was.</summary>
    public Histogram(Sample part, Histogram whole)
    {
        Sample = part;
        atomValues = whole.atomValues;
        Spread = part.Seen.Without(whole.atomValues);
        Bins = whole.Bins;
    }

    public Sample Sample { get; }

    /// <summary>The values that are neither censored nor in an atom.</summary>
    public Ranked Spread { get; }

    public Bins Bins { get; }

    public double[] Shares => Array.ConvertAll(Bins.Weigh(Spread), weight => weight / Sample.Total);

    public IEnumerable<Atom> Atoms => atomValues.Select(value => new Atom(value, Sample.Seen.At(value) / Sample.Total, IsCensored: false))
        .Concat(HasManyHorizons ? [] : Sample.Censored.Distinct().Select(value => new Atom(value, Sample.Censored.At(value) / Sample.Total, IsCensored: true)))
        .Where(atom => atom.Share > 0);

    /// <summary>Sentences on all that is in no bin and no atom.</summary>
    public IEnumerable<string> Remainder => Spread.Outside(Bins.Scale, Sample.Name, Sample.Total)
        .Concat(
            HasManyHorizons
                ? [$"Not shown: {Wording.Percent(Sample.Censored.Total / Sample.Total)} censored at various times, which a survival curve allows for."]
                : []);

    private bool HasManyHorizons => Sample.Censored.Distinct().Skip(MaxAtoms).Any();

    // An atom is met by one of the percentiles. Many heavy values mean rounded data, and not atoms.
    private static double[] Heavy(Ranked values)
    {
        double[] heavy = values.IsEmpty ? [] : [.. Enumerable.Range(0, 101).Select(percent => values.Quantile(percent / 100.0)).Distinct()
            .Where(value => values.At(value) >= Math.Max(LeastAtom * values.Total, values.IsWeighted ? 0 : Math.Min(5, values.Total)))];
        return heavy.Length <= MaxAtoms ? heavy : [];
    }
}
