using ExactSim.Statistics;

namespace ExactSim.Validation;

/// <summary>Tests a sample against a law or another sample.</summary>
internal sealed record FitTest
{
    /// <summary>Horizons that differ by no more than this share are the same.</summary>
    private const double HorizonRounding = 1e-9;

    public const double DefaultSignificance = 0.01;

    public FitMethod Method { get; init; }

    public double Significance { get; init; } = DefaultSignificance;

    /// <summary>Values from here on are only counted. By default it is where the samples say that they were censored.</summary>
    public double? Horizon { get; init; }

    /// <summary>The step to which the sample was rounded.</summary>
    public double? Resolution { get; init; }

    /// <summary>Receives what the user should know to read the result.</summary>
    public Action<FormattableString>? Warn { get; init; }

    public CancellationToken Cancellation { get; init; }

    public FitResult Run(SampleColumn sample, Hypothesis law)
    {
        double? horizon = CheckedHorizon(sample);
        double[] sorted = sample.Values.Sorted();
        if (double.IsNegativeInfinity(sorted[0]) || (double.IsPositiveInfinity(sorted[^1]) && horizon is null))
        {
            throw ExactSimException.Invalid(
                $"'{sample.Name}' has infinite values. If they stand for times that never came, give the -Horizon up to which they were awaited.");
        }

        var placed = new PlacedSample(sorted, law, horizon, Resolution, Cancellation);
        FitResult result = Method switch
        {
            FitMethod.ChiSquare => ChiSquare.Test(placed) ?? throw TooFewCells(),
            FitMethod.AndersonDarling => AndersonDarling.Test(placed),
            _ => (Method == FitMethod.Auto && law.IsDiscrete ? ChiSquare.Test(placed) : null) ?? KolmogorovSmirnov.Test(placed, Cancellation),
        };
        WarnOfDoubts(sample.Name, placed, law);
        return Describe(result, sample, horizon) with { Against = law.Name, Impossible = placed.Impossible };
    }

    public FitResult Run(SampleColumn sample, SampleColumn reference)
    {
        double? horizon = CheckedHorizon(sample, reference);
        var pooled = new PooledSamples(sample.Values.Sorted(), reference.Values.Sorted(), horizon);
        FitResult result = Method switch
        {
            FitMethod.ChiSquare => ChiSquare.Test(pooled) ?? throw TooFewCells(),
            FitMethod.AndersonDarling => AndersonDarling.Test(pooled),
            _ => KolmogorovSmirnov.Test(pooled, Cancellation),
        };
        if (pooled.Totals.Count == 1)
        {
            Warn?.Invoke($"All values of both samples are equal, or beyond the horizon, so this test could not have failed.");
        }

        return Describe(result, sample, horizon) with { Against = "the reference sample", ReferenceCount = reference.Values.Length };
    }

    private static ExactSimException TooFewCells() => ExactSimException.OutOfReach(
        $"-Method ChiSquare needs two cells that each expect {ChiSquare.Fewest} values, which this sample is too small to give.",
        $"Use -Method KolmogorovSmirnov, which is exact here.");

    /// <summary>Checks the options, and finds the time before which every value of the samples is known.</summary>
    private double? CheckedHorizon(params SampleColumn[] samples)
    {
        if (Significance is not (> 0 and < 1))
        {
            throw ExactSimException.Invalid($"-Significance is {Significance}. Give a fraction between 0 and 1, such as 0.01.");
        }

        if (Resolution <= 0)
        {
            throw ExactSimException.Invalid($"-Resolution is {Resolution}. Give the step to which the values were rounded, such as 0.01.");
        }

        foreach ((double least, double greatest) in samples.Select(sample => sample.Horizons).OfType<(double, double)>())
        {
            if (Horizon is { } given ? given - least > HorizonRounding * Math.Abs(given) : greatest - least > HorizonRounding * Math.Abs(least))
            {
                string times = least == greatest
                    ? FormattableString.Invariant($"at {least}")
                    : FormattableString.Invariant($"at times from {least} to {greatest}");
                throw ExactSimException.OutOfReach(
                    $"Rows with Hit false were censored {times}, so the law can be tested only before {least}. Give a -Horizon of that or less.");
            }
        }

        return samples.Select(sample => sample.Horizons?.Least).Append(Horizon).Min();
    }

    private FitResult Describe(FitResult result, SampleColumn sample, double? horizon) => result with
    {
        Name = sample.Name,
        Significance = Significance,
        Count = sample.Values.Length,
        Horizon = horizon,
        Censored = horizon is null ? 0 : sample.Values.Count(value => value >= horizon),
    };

    private void WarnOfDoubts(string name, PlacedSample sample, Hypothesis law)
    {
        if (sample.Impossible > 0)
        {
            double example = sample.Groups.First(group => !law.IsPossible(group.Value)).Value;
            Warn?.Invoke(
                $"{sample.Impossible} of the values of '{name}', such as {example}, cannot come from {law.Name}. The test fails whatever its p-value.");
        }

        if (sample.Seen == 0 && sample.Reach * sample.Count < 1)
        {
            Warn?.Invoke(
                $"No value of '{name}' came before the horizon, and none was expected, so this test shows little. Take a later horizon or a larger sample.");
        }

        // Ties matter once a step of the sample's distribution function is a visible part of 1 / √n, the scale of chance.
        Placed tie = sample.Groups.Take(sample.Seen)
            .Where(group => group.Below == group.Through && law.IsPossible(group.Value))
            .DefaultIfEmpty()
            .MaxBy(group => group.Count);
        if (tie.Count - 1 > 0.05 * Math.Sqrt(sample.Count))
        {
            const string Mend = "If the values were rounded, give -Resolution; if they were cut off at a horizon, give -Horizon.";
            Warn?.Invoke($"'{name}' has ties ({tie.Value} occurs {tie.Count} times) where the law is continuous, and they count against it. {Mend}");
        }
    }
}
