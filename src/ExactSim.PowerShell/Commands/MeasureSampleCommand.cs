using System.Globalization;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.PowerShell.Commands;

/// <summary>Measures a sample: its mean with an interval, its variance, skewness and kurtosis, and its quantiles.</summary>
/// <remarks>
/// <para>It takes the module's records or any numbers, and gives one row for each property. Without -Property it measures the records' main number,
/// or else every column of numbers. A missing or non-numeric value is an error that names its row, and is never skipped.</para>
/// <para>Each quantile is a property, named by its percentage: P5, P95, P99_9. The interval assumes independent values.</para>
/// <para>Where first passage records have Hit false, their Time is only the horizon. They are kept, counted in Censored, and named in a warning.</para>
/// </remarks>
/// <example>
/// The moments and two quantiles of a skewed law.
/// <code>
/// Get-RandomVariate 'Gamma(2, 1)' -Count 1e5 -Seed 1 -AsArray | Measure-Sample -Quantile 0.5, 0.999 | Format-List
/// </code>
/// </example>
/// <example>
/// Passage times, some of them censored, and the chance of a hit.
/// <code>
/// New-JumpDiffusionModel -Drift 1 | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 1e4 -Seed 1 | Measure-Sample Time, Hit
/// </code>
/// </example>
/// <seealso cref="TestSampleCommand"/>
/// <seealso href="about_ExactSim_Validation"/>
[Cmdlet(VerbsDiagnostic.Measure, "Sample")]
[OutputType(typeof(SampleSummary))]
public sealed class MeasureSampleCommand : DataCommand
{
    /// <summary>The probabilities of the quantiles, from 0 to 1; by default 0.05, 0.25, 0.5, 0.75 and 0.95.</summary>
    [Parameter, Numbers]
    public double[] Quantile { get; set; } = [0.05, 0.25, 0.5, 0.75, 0.95];

    /// <summary>The confidence level of the mean's interval; 0.95 by default.</summary>
    [Parameter, Number]
    public double Confidence { get; set; } = 0.95;

    private protected override ColumnRequest Request => new(Property) { AllowSeveral = true };

    private protected override void Use(IReadOnlyList<SampleColumn> columns)
    {
        foreach (SampleColumn column in this.WarnIfCensored(columns))
        {
            var summary = SampleSummary.Of(column, Quantile, Confidence);
            if (summary.Count > 1 && !Moments.IsHeld(summary.Variance))
            {
                string fault = summary.Variance < 1 ? "too small for a double, and is rounded" : "too large for a double, and shows as infinite";
                WriteWarning($"The variance of '{column.Name}' is {fault}. StandardDeviation, StandardError and the interval have all their digits.");
            }

            var row = PSObject.AsPSObject(summary);
            foreach ((double probability, double value) in Quantile.Zip(summary.GetQuantiles()))
            {
                string percentage = (100 * (decimal)probability).ToString("0.##########################", CultureInfo.InvariantCulture);
                row.Properties.Add(new PSNoteProperty($"P{percentage.Replace('.', '_')}", value));
            }

            WriteObject(row);
        }
    }
}
