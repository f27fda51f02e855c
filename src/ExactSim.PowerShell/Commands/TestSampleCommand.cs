using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;
using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.PowerShell.Commands;

/// <summary>Tests whether a sample follows a law, or the same law as a reference sample.</summary>
/// <remarks>
/// <para>The tests are Kolmogorov-Smirnov, Anderson-Darling and chi-square. Passed is true if the p-value is at least -Significance, so a right sample
/// fails with that chance: fix the seeds in a Pester run. The values must be independent, and the law must not have been fitted to them.</para>
/// <para>The p-values allow for ties, for discrete laws, and for times that were censored at a horizon, which records show by Hit false. Where a test cannot,
/// it is refused with the reason. The module's examples folder has a Pester file that validates a simulator of your own.</para>
/// </remarks>
/// <example>
/// PowerShell's own die against its law.
/// <code>
/// Get-Random -Maximum 3 -Count 3000 -SetSeed 1 | Test-Sample -Distribution 'Categorical(1/3, 1/3, 1/3)'
/// </code>
/// </example>
/// <example>
/// Censored passage times of a Brownian motion with drift against their closed form.
/// <code>
/// New-JumpDiffusionModel -Drift 0.5 | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 1e4 -Seed 1 | Test-Sample -Distribution 'InverseGaussian(2, 1)'
/// </code>
/// </example>
/// <example>
/// Euler's scheme against exact draws, which it fails.
/// <code>
/// $model = New-JumpDiffusionModel -Drift '1 - x'
/// $exact = $model | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 1e4 -Seed 1
/// $model | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 1e4 -Seed 2 -Method Euler -StepSize 0.02 | Test-Sample -Reference $exact
/// </code>
/// </example>
/// <seealso cref="MeasureSampleCommand"/>
/// <seealso href="about_ExactSim_Validation"/>
[Cmdlet(VerbsDiagnostic.Test, "Sample", DefaultParameterSetName = nameof(Distribution))]
[OutputType(typeof(FitResult))]
public sealed class TestSampleCommand : DataCommand
{
    /// <summary>The law, as text such as 'Poisson(3)' or from New-Distribution.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Distribution)), Law(KeepObject = true), ArgumentCompleter(typeof(LawCompleter))]
    public object Distribution { get; set; } = null!;

    /// <summary>
    /// The distribution function, as a formula in x or t, or as a script block of $_. It may have jumps, and need not reach 1 before a horizon.
    /// </summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Cdf)), FormulaOrScript]
    public object Cdf { get; set; } = null!;

    /// <summary>Named constants for -Distribution or -Cdf.</summary>
    [Parameter(ParameterSetName = nameof(Distribution)), Parameter(ParameterSetName = nameof(Cdf))]
    public IDictionary? Parameter { get; set; }

    /// <summary>The step to whose nearest multiple the values were rounded, such as 0.01. They are then tested against the law rounded likewise.</summary>
    [Parameter(ParameterSetName = nameof(Distribution)), Parameter(ParameterSetName = nameof(Cdf)), Number]
    public double? Resolution { get; set; }

    /// <summary>The other sample: data of any kind that the pipeline takes, or the path of a text file or a workbook.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Reference))]
    public object Reference { get; set; } = null!;

    /// <summary>
    /// The reference's properties, one for each that is tested. By default they are -Property, if it has those, and otherwise its main number.
    /// </summary>
    [Parameter(ParameterSetName = nameof(Reference)), ValidateNotNullOrEmpty]
    public string[]? ReferenceProperty { get; set; }

    /// <summary>The sheet of a workbook that -Reference names. Where there is no -Path, -Sheet serves too.</summary>
    [Parameter(ParameterSetName = nameof(Reference)), ValidateNotNullOrEmpty]
    public string? ReferenceSheet { get; set; }

    /// <summary>The test. Auto, the default, is ChiSquare for a discrete -Distribution and otherwise KolmogorovSmirnov.</summary>
    [Parameter, Alias("Test"), ValidateSet("Auto", "KolmogorovSmirnov", "AndersonDarling", "ChiSquare")]
    public string Method { get; set; } = "Auto";

    /// <summary>The chance with which a right sample fails; 0.01 by default.</summary>
    [Parameter, Alias("Alpha"), Number]
    public double Significance { get; set; } = FitTest.DefaultSignificance;

    /// <summary>
    /// Values from here on count only as "this or more". By default it is the Time of records whose Hit is false; bare numbers need it given.
    /// </summary>
    [Parameter, Number]
    public double? Horizon { get; set; }

    private protected override ColumnRequest Request => new(Property) { AllowInfinity = true };

    private protected override bool HasFile => base.HasFile || DataFile.PathOf(Reference) is not null;

    private protected override void Use(IReadOnlyList<SampleColumn> columns)
    {
        var test = new FitTest
        {
            Method = Enum.Parse<FitMethod>(Method, ignoreCase: true),
            Significance = Significance,
            Horizon = Horizon,
            Resolution = Resolution,
            Warn = this.Warn,
            Cancellation = Cancellation,
        };
        ConstantTable constants = this.Constants(Parameter);
        Hypothesis? law = ParameterSetName switch
        {
            nameof(Distribution) => Hypothesis.Of(LawArgument.Read(Distribution, constants)),
            nameof(Cdf) when Cdf is ScriptBlock block => Hypothesis.Of(x => block.Number(x, nameof(Cdf)), block.ToString().Trim()),
            nameof(Cdf) => Hypothesis.Of((string)Cdf, constants, WriteWarning),
            _ => null,
        };
        ConstantTable.WarnOfUnread(constants);
        IReadOnlyList<SampleColumn> references = law is null ? ReadReference(columns) : [];
        foreach ((int i, SampleColumn column) in columns.Index())
        {
            WriteObject(law is null ? test.Run(column, references[i]) : test.Run(column, law));
        }
    }

    private IReadOnlyList<SampleColumn> ReadReference(IReadOnlyList<SampleColumn> columns)
    {
        string[]? wanted = ReferenceProperty ?? (Property is null ? null : [.. columns.Select(column => column.Name)]);
        if (ReferenceSheet is not null && DataFile.PathOf(Reference) is null)
        {
            throw ExactSimException.Invalid($"-ReferenceSheet names a sheet, but -Reference is not a file. Give the workbook's path, or leave it out.");
        }

        var request = new ColumnRequest(wanted) { AllowInfinity = true, ArePropertiesHints = ReferenceProperty is null && columns.Count == 1 };
        DataFile files = Path is null && ReferenceSheet is null ? Files : Files.WithSheet(nameof(ReferenceSheet), ReferenceSheet);
        IReadOnlyList<SampleColumn> references = new ColumnReader($"-{nameof(Reference)}", request, WriteWarning).Take(Reference, files).Finish();
        return references.Count == columns.Count ? references : throw ExactSimException.Invalid(
            $"The sample has {columns.Count} columns to test, but -Reference has {references.Count}. Name one -ReferenceProperty for each -Property.");
    }
}
