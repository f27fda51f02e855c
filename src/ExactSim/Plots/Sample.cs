using ExactSim.Statistics;

namespace ExactSim.Plots;

/// <summary>One column, as the values that were seen and the horizons at which the others were censored.</summary>
internal sealed record Sample(string Name, Ranked Seen, Ranked Censored)
{
    public double Total => Seen.Total + Censored.Total;

    public static Sample Of(SampleColumn column, double[]? weights = null)
    {
        if (weights is not null && (weights.Min() < 0 || weights.Max() is 0 or > 1))
        {
            throw ExactSimException.Invalid(
                $"The probabilities of '{column.Name}' run from {weights.Min()} to {weights.Max()}. Give numbers from 0 to 1, not all of them 0.");
        }

        return column.Censored is { } censored
            ? new Sample(column.Name, Ranked.Of(column.Values, weights, row => !censored[row]), Ranked.Of(column.Values, weights, row => censored[row]))
            : new Sample(column.Name, Ranked.Of(column.Values, weights), Ranked.Of([]));
    }
}
