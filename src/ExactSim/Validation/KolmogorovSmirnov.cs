using MathNet.Numerics;

namespace ExactSim.Validation;

/// <summary>Kolmogorov and Smirnov's two-sided tests, with the null law that atoms, ties and a horizon give the statistic.</summary>
internal static class KolmogorovSmirnov
{
    /// <summary>A distance up to this is none.</summary>
    private const double Rounding = 1e-14;

    /// <summary>One less the chance to stay in the band has no digits below this.</summary>
    private const double Floor = 1e-9;

    public static FitResult Test(PlacedSample sample, CancellationToken cancellation)
    {
        double distance = 0, total = 0;
        foreach (Placed group in sample.Groups)
        {
            distance = Math.Max(distance, Math.Abs((total / sample.Count) - group.Below));
            total += group.Count;
            distance = Math.Max(distance, Math.Abs((total / sample.Count) - group.Through));
        }

        // An atom that was missed is treated as a stretch of continuous law, where the statistic has more chances to be large.
        (double p, PValueKind kind) = PValue(sample.Count, distance, sample.Gaps, cancellation);
        bool mayLackAtoms = sample.HasAtoms && !sample.AreAtomsListed && sample.Gaps.Widths.Sum() < 1 - 1e-9;
        return new FitResult(FitMethod.KolmogorovSmirnov, distance, (p, kind == PValueKind.Exact && mayLackAtoms ? PValueKind.UpperBound : kind));
    }

    public static FitResult Test(PooledSamples samples, CancellationToken cancellation)
    {
        long lead = samples.Totals.Max(total => Math.Abs(samples.Lead(total)));
        double distance = (double)lead / samples.First / samples.Second;
        if (PermutationWalk.Tail(samples, lead, cancellation) is { } exact)
        {
            return new FitResult(FitMethod.KolmogorovSmirnov, distance, (exact, PValueKind.Exact));
        }

        // Samples this large are as far apart as one sample of the effective size is from the pooled law.
        int count = Math.Max(1, (int)Math.Round(samples.EffectiveCount));
        var ties = new Gaps(samples.Groups.Where(group => group.Through - group.Below > 1)
            .Select(group => (group.Below / samples.Count, group.Through / samples.Count)));
        (double p, PValueKind kind) = PValue(count, Math.Min(1, distance * Math.Sqrt(samples.EffectiveCount / count)), ties, cancellation);
        return new FitResult(FitMethod.KolmogorovSmirnov, distance, (p, kind == PValueKind.Exact ? PValueKind.Asymptotic : kind));
    }

    /// <summary>The chance that a uniform sample's distribution function is at least this far from the diagonal somewhere outside the gaps.</summary>
    public static (double Value, PValueKind Kind) PValue(int count, double distance, Gaps gaps, CancellationToken cancellation)
    {
        if (distance <= Rounding)
        {
            return (1, PValueKind.Exact);
        }

        // Twice one side's chance is a bound. Without gaps it is the answer from here on: both sides are reached with less than 1e-8 of it.
        double scaled = distance * Math.Sqrt(count);
        (double bound, PValueKind boundKind) = scaled * scaled > 3.1 || distance >= 0.5 ? TwiceOneSided(count, distance) : (1, PValueKind.UpperBound);
        if (gaps.IsEmpty ? boundKind != PValueKind.UpperBound : bound < Floor)
        {
            return (bound, gaps.IsEmpty ? boundKind : PValueKind.UpperBound);
        }

        // A sample too large to walk is replaced by a smaller one, for the law of √n D + 1 / (6√n) changes with n only at the order 1 / n.
        // Without gaps, that term is known too (Vrbik 2018).
        int size = count;
        while (!UniformWalk.IsAffordable(size, scaled, gaps))
        {
            size /= 2;
        }

        double Shift(double n) => (1 / (6 * Math.Sqrt(n))) + (gaps.IsEmpty ? (scaled - 1) / (4 * n) : 0);
        double p = 1 - UniformWalk.Stay(size, size == count ? distance : (scaled + Shift(count) - Shift(size)) / Math.Sqrt(size), gaps, cancellation);
        return p < Floor ? (Math.Min(bound, Floor), PValueKind.UpperBound) : (p, size == count ? PValueKind.Exact : PValueKind.Asymptotic);
    }

    /// <summary>Birnbaum and Tingey's (1951) sum, or for very large samples its limit with the same shift.</summary>
    private static (double Value, PValueKind Kind) TwiceOneSided(int count, double distance)
    {
        if (count > 1_000_000)
        {
            return (2 * Math.Exp(-2 * count * Math.Pow(distance + (1.0 / 6 / count), 2)), PValueKind.Asymptotic);
        }

        double sum = 0;
        for (int j = 0; distance + ((double)j / count) is var p && p < 1; j++)
        {
            sum += Math.Exp(SpecialFunctions.BinomialLn(count, j) + ((j - 1) * Math.Log(p)) + ((count - j) * Math.Log(1 - p)));
        }

        return (2 * distance * sum, PValueKind.Exact);
    }
}
