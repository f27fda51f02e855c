using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Measures Pearson's, Spearman's or Kendall's correlation for every pair of columns.</summary>
/// <remarks>
/// <para>Without -Property it takes every column of numbers, apart from counters such as Index. Spearman's coefficient gives ties their mean rank, and
/// Kendall's is tau-b. Each takes O(n log n) time at most. PValue is that of the two-sided test of independence.</para>
/// <para>A constant column has no correlation, and a missing or non-numeric cell has no value: both are errors, and no row is left out.</para>
/// </remarks>
/// <example>
/// All three measures of a copula's draws.
/// <code>
/// Get-CopulaSample -Family Clayton -KendallTau 0.5 -Count 1e4 -Seed 1 | Measure-Correlation -Method Pearson, Spearman, Kendall
/// </code>
/// </example>
/// <example>
/// Two lists, with ties.
/// <code>
/// @{ Rating = 1, 2, 2, 3, 4, 4; Spread = 40, 55, 70, 70, 160, 210 } | Measure-Correlation -Method Kendall
/// </code>
/// </example>
/// <seealso cref="GetCopulaSampleCommand"/>
/// <seealso href="about_ExactSim_Copulas"/>
[Cmdlet(VerbsDiagnostic.Measure, "Correlation")]
[OutputType(typeof(PairCorrelation))]
public sealed class MeasureCorrelationCommand : DataCommand
{
    /// <summary>One or more of Pearson (the default), Spearman and Kendall.</summary>
    [Parameter, ValidateSet("Pearson", "Spearman", "Kendall")]
    public string[] Method { get; set; } = ["Pearson"];

    private protected override ColumnRequest Request => new(Property) { EveryColumn = true };

    private protected override void Use(IReadOnlyList<SampleColumn> columns)
    {
        IReadOnlyList<SampleColumn> chosen = this.WarnIfCensored(Property is null ? [.. columns.Where(column => column.IsMeasurement)] : columns);
        foreach (string method in Method)
        {
            WriteObject(
                Correlation.Measure(chosen, Enum.Parse<CorrelationMethod>(method, ignoreCase: true), Cancellation).ToArray(), enumerateCollection: true);
        }
    }
}
