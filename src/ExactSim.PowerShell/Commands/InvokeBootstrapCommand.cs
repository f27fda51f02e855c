using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;
using ExactSim.Resampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Gives a statistic of a sample its standard error and confidence interval, by resampling the rows.</summary>
/// <remarks>
/// <para>The result's Mean is the statistic on the data. -Count is the number of resamples: 1e5 by default, or 1e4 with a script block. Rows must be
/// independent.</para>
/// <para>Built-in statistics run on all cores. A script block runs on one, and gets each resample as $_ or as its first parameter: an array of numbers for bare
/// numbers or one -Property, and otherwise an array of rows. A resample on which the statistic is undefined ends the run with an error, since leaving
/// it out would bias the interval.</para>
/// <para>With -GroupBy each group is resampled by itself, and so keeps its size. The statistic is then that of all the rows together; or of each group, with
/// -EachGroup; or of the first group less the second, with -Difference.</para>
/// </remarks>
/// <example>
/// BCa intervals for the mean and the median of twelve times between failures.
/// <code>
/// 3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487 | Invoke-Bootstrap -Statistic Mean, Median -Seed 1
/// </code>
/// </example>
/// <example>
/// A rank correlation of pairs.
/// <code>
/// Get-CopulaSample -Family Gumbel -KendallTau 0.5 -Count 100 -Seed 1 | Invoke-Bootstrap -Statistic Kendall -Count 1e4 -Seed 2
/// </code>
/// </example>
/// <example>
/// A statistic of your own over whole rows: the share of pairs that are both large.
/// <code>
/// $pairs = Get-CopulaSample -Family Gumbel -KendallTau 0.5 -Count 40 -Seed 1
/// $pairs | Invoke-Bootstrap -Statistic { $_.Where{ $_.X1 -gt 0.7 -and $_.X2 -gt 0.7 }.Count / $_.Count } -Method Percentile -Count 500 -Seed 2
/// </code>
/// </example>
/// <example>
/// Days survived with and without a treatment: each group's mean and median, and their differences.
/// <code>
/// $mice = @{ Arm = @('Treated') * 7 + @('Control') * 9; Days = 94, 197, 16, 38, 99, 141, 23, 52, 104, 146, 10, 51, 30, 40, 27, 46 }
/// $mice | Invoke-Bootstrap -Statistic Mean, Median -GroupBy Arm -EachGroup -Difference -Seed 1
/// $mice | Invoke-Bootstrap -GroupBy Arm -Group Control, Treated -Difference -Seed 1
/// </code>
/// </example>
/// <seealso cref="MeasureSampleCommand"/>
/// <seealso href="about_ExactSim_Bootstrap"/>
[Cmdlet(VerbsLifecycle.Invoke, "Bootstrap")]
[OutputType(typeof(BootstrapEstimate), typeof(double[]))]
public sealed class InvokeBootstrapCommand : RandomCommand, IFileParameters
{
    private BootstrapData? data;

    /// <summary>The data: numbers, arrays of them, records, objects, rows from Import-Csv, or hashtables of one row or of whole columns.</summary>
    [Parameter(ValueFromPipeline = true), AllowNull]
    public PSObject? InputObject { get; set; }

    /// <summary>The properties or columns to use; by default the records' main number, or else every column of numbers. Wildcards are allowed.</summary>
    [Parameter(Position = 0), ValidateNotNullOrEmpty, SupportsWildcards, ArgumentCompleter(typeof(PropertyCompleter))]
    public string[]? Property { get; set; }

    /// <summary>A text file or an Excel workbook to read in place of the pipeline.</summary>
    [Parameter, Alias("LiteralPath"), ValidateNotNullOrEmpty]
    public string? Path { get; set; }

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    /// <summary>
    /// One or more statistics. Of each column: Mean (the default), Median, Quantile, Variance, StandardDeviation, Skewness, Kurtosis. Of two columns:
    /// Correlation (or Pearson), Spearman, Kendall, and Ratio, the first's mean over the second's. Or a script block that gives one number.
    /// </summary>
    [Parameter, ValidateNotNullOrEmpty, ArgumentCompleter(typeof(StatisticCompleter))]
    public object[]? Statistic { get; set; }

    /// <summary>The probabilities for -Statistic Quantile, which is then the default.</summary>
    [Parameter, Numbers]
    public double[]? Quantile { get; set; }

    /// <summary>The interval: Bca (the default), Percentile or Basic.</summary>
    [Parameter, ValidateSet("Bca", "Percentile", "Basic")]
    public string Method { get; set; } = "Bca";

    /// <summary>The property or column whose value says which group a row is in. Rows are then resampled within their groups. Case does not count.</summary>
    [Parameter, ValidateNotNullOrEmpty, ArgumentCompleter(typeof(PropertyCompleter))]
    public string? GroupBy { get; set; }

    /// <summary>The groups to use, by their labels and in this order. By default all are used, in the order of their first rows.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string[]? Group { get; set; }

    /// <summary>Gives each statistic of the first of two groups, less that of the second. The result's Name shows which is which.</summary>
    [Parameter]
    public SwitchParameter Difference { get; set; }

    /// <summary>Gives each statistic of each group alone.</summary>
    [Parameter]
    public SwitchParameter EachGroup { get; set; }

    /// <summary>Emits each statistic's replicates as one array, in place of its estimate.</summary>
    [Parameter]
    public SwitchParameter AsArray { get; set; }

    private BootstrapData Data => data ??= new BootstrapData(Statistic ?? [Quantile is null ? "Mean" : nameof(Quantile)], Property, GroupBy, WriteWarning);

    private protected override void Process()
    {
        if (InputObject is not null || MyInvocation.ExpectingInput)
        {
            Data.Add(InputObject);
        }
    }

    private protected override void End()
    {
        if (GroupBy is null && (Difference ? nameof(Difference) : EachGroup ? nameof(EachGroup) : Group is null ? null : nameof(Group)) is { } needy)
        {
            throw ExactSimException.Invalid($"-{needy} needs groups. Add -GroupBy, with the column that labels them.");
        }

        Count = IsBound(nameof(Count)) ? Count : Data.HasScript ? 10_000 : 100_000;
        var files = DataFile.For(this, hasFile: Path is not null, Cancellation);
        (int size, RowStatistic[] statistics, IReadOnlyList<SampleColumn> columns) = Data.Finish(Path, files, Quantile);
        this.WarnIfCensored(this.RequireDraws(columns));
        Bootstrap bootstrap = Data.Labels() is { } labels && new RowGroups(labels, Group) is var groups
            ? new(groups, [.. statistics.SelectMany(statistic => OfGroups(groups, statistic))]) { Warn = this.Warn }
            : new(size, statistics) { Warn = this.Warn };
        Run(options => WriteObject(
            AsArray ? bootstrap.Replicates(options) : bootstrap.Estimate(Enum.Parse<BootstrapMethod>(Method, ignoreCase: true), options),
            enumerateCollection: true));
    }

    private RowStatistic[] OfGroups(RowGroups groups, RowStatistic statistic) => (EachGroup.IsPresent, Difference.IsPresent) switch
    {
        (true, true) => [.. groups.OfEach(statistic), groups.Difference(statistic)],
        (true, false) => [.. groups.OfEach(statistic)],
        (false, true) => [groups.Difference(statistic)],
        (false, false) => [statistic],
    };
}
