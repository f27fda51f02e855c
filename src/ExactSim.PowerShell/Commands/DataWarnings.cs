using System.Management.Automation;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Warnings that the cmdlets for data share.</summary>
internal static class DataWarnings
{
    public static void Warn(this Cmdlet command, FormattableString message) => command.WriteWarning(FormattableString.Invariant(message));

    /// <summary>Says which columns were censored, for a cmdlet that takes such values as they are.</summary>
    public static IReadOnlyList<Column> WarnIfCensored(this Cmdlet command, IReadOnlyList<Column> columns)
    {
        foreach (Column column in columns)
        {
            if (column.Horizons is var (least, greatest))
            {
                string horizon = least == greatest ? FormattableString.Invariant($"the horizon {least}") : FormattableString.Invariant($"horizons from {least} to {greatest}");
                command.Warn(
                    $"{column.CensoredCount} of the {column.Values.Length} values of '{column.Name}' are censored at {horizon} (Hit is false). The results are those of the time cut off there: for the whole time, the mean and any quantile that reaches a horizon are lower bounds.");
            }
        }

        return columns;
    }
}
