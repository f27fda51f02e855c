using System.Management.Automation;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Warnings that the cmdlets for data share.</summary>
internal static class DataWarnings
{
    public static void Warn(this Cmdlet command, FormattableString message) => command.WriteWarning(FormattableString.Invariant(message));

    /// <summary>For a cmdlet that takes each row as one independent draw: warns of dependent rows, and refuses those that carry weights.</summary>
    public static IReadOnlyList<SampleColumn> RequireDraws(this Cmdlet command, IReadOnlyList<SampleColumn> columns)
    {
        const string Effect = "but are taken as independent here, so errors, intervals and p-values come out too small.";
        switch (columns is [var first, ..] ? first.Rows : RowKind.Independent)
        {
            case RowKind.Chain:
                command.Warn($"The rows are draws of Markov chains, {Effect} The sampler's own -Summary allows for autocorrelation; a large -Thin removes it.");
                break;
            case RowKind.Paths:
                command.Warn($"The rows hold several points of each path, {Effect} Draw the paths at one -Time, or choose one with Where-Object.");
                break;
            case RowKind.Distribution:
                throw ExactSimException.Invalid(
                    $"The rows are a loss distribution, in which each has its own probability, and not draws.",
                    $"Pipe them to Measure-PortfolioLoss, or take draws from Get-DefaultScenario -AsArray.");
        }

        return columns;
    }

    /// <summary>Says which columns were censored, for a cmdlet that takes such values as they are.</summary>
    public static IReadOnlyList<SampleColumn> WarnIfCensored(this Cmdlet command, IReadOnlyList<SampleColumn> columns)
    {
        foreach (SampleColumn column in columns)
        {
            if (column.Horizons is var (least, greatest))
            {
                string horizon = least == greatest
                    ? FormattableString.Invariant($"the horizon {least}")
                    : FormattableString.Invariant($"horizons from {least} to {greatest}");
                command.WriteWarning(ExactSimException.Join(
                    $"{column.CensoredCount} of the {column.Values.Length} values of '{column.Name}' are censored at {horizon} (Hit is false).",
                    $"The results are those of the time cut off there:",
                    $"for the whole time, the mean and any quantile that reaches a horizon are lower bounds."));
            }
        }

        return columns;
    }
}
