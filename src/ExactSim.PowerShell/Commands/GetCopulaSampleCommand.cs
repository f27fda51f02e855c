using System.Collections;
using System.Management.Automation;
using ExactSim.Copulas;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws dependent variables from a Gaussian, Student t, Clayton, Gumbel or Frank copula, or your own Archimedean one, with any margins.</summary>
/// <remarks>
/// <para>The dependence is set by -Theta or -Correlation, by -KendallTau, or by fitting -Data through its Kendall's tau. Draws are exact from independence
/// to perfect dependence. -Describe shows the parameters in place of draws.</para>
/// <para>A record has Index and X1, X2 and so on, or the data's column names. The margins are uniform, or with -Data those of the data, unless -Margin names
/// laws. -AsArray gives the coordinates draw after draw.</para>
/// </remarks>
/// <example>
/// Three uniform variables whose small values come together.
/// <code>
/// Get-CopulaSample -Family Clayton -Theta 2 -Dimension 3 -Count 5 -Seed 1
/// </code>
/// </example>
/// <example>
/// A claim count and a claim size, joined by a t copula.
/// <code>
/// Get-CopulaSample -Family StudentT -KendallTau 0.4 -DegreesOfFreedom 3 -Margin 'Poisson(4)', 'LogNormal(0, 1)' -Count 5 -Seed 1
/// </code>
/// </example>
/// <example>
/// Fit a copula to a file, look at the fit, and draw new rows like the file's.
/// <code>
/// Get-CopulaSample -Family Gumbel -Theta 2 -Margin 'Exponential(1)' -Count 500 -Seed 1 -OutFile losses.csv
/// Get-CopulaSample -Family Gumbel -Data losses.csv -Describe
/// Get-CopulaSample -Family Gumbel -Data losses.csv -Count 3 -Seed 1 | Format-Table
/// </code>
/// </example>
/// <example>
/// Joe's copula, from its generator: its Kendall's tau, and pairs with exponential margins.
/// <code>
/// Get-CopulaSample -Generator '-log(1 - (1 - t)^theta)' -Theta 3 -Describe
/// Get-CopulaSample -Generator '-log(1 - (1 - t)^a)' -Parameter @{ a = 3 } -Margin 'Exponential(1)' -Count 5 -Seed 1
/// </code>
/// </example>
/// <seealso cref="MeasureCorrelationCommand"/>
/// <seealso href="about_ExactSim_Copulas"/>
[Cmdlet(VerbsCommon.Get, "CopulaSample", SupportsShouldProcess = true)]
[OutputType(typeof(PSObject), typeof(double[]), typeof(Estimate), typeof(CopulaDescription))]
public sealed class GetCopulaSampleCommand : SamplingCommand, IFileParameters
{
    private ColumnReader? reader;

    /// <summary>The family; Gaussian by default.</summary>
    [Parameter(Position = 0), ValidateSet("Gaussian", "StudentT", "Clayton", "Gumbel", "Frank")]
    public string Family { get; set; } = "Gaussian";

    /// <summary>
    /// The parameter of an Archimedean family: from -1/(dimension - 1) on for Clayton, from 1 on for Gumbel, and from 0 on for Frank, or any number in
    /// two dimensions. With -Generator, the constant theta of that formula.
    /// </summary>
    [Parameter, Number]
    public double? Theta { get; set; }

    /// <summary>
    /// In place of -Family, the generator of an Archimedean copula of two variables: a formula in t, such as '(-log(t))^2', that is convex and falls
    /// to 0 as t goes from 0 to 1. That is proved before any draw. It may have kinks, and may be finite at 0.
    /// </summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Generator { get; set; }

    /// <summary>The correlation of a Gaussian or t copula: one number for all pairs, or a matrix such as (1, 0.5), (0.5, 1), which may be singular.</summary>
    [Parameter, Matrix]
    public double[,]? Correlation { get; set; }

    /// <summary>Kendall's tau: one number for all pairs, or for a Gaussian or t copula a matrix.</summary>
    [Parameter, Matrix]
    public double[,]? KendallTau { get; set; }

    /// <summary>The t copula's degrees of freedom, from 0.1 on. By default they are fitted to -Data, or else 4.</summary>
    [Parameter, Alias("Df"), Number]
    public double? DegreesOfFreedom { get; set; }

    /// <summary>The number of variables. By default it is what -Data, a matrix or -Margin shows, or else 2.</summary>
    [Parameter, WholeNumber]
    public int? Dimension { get; set; }

    /// <summary>Rows, a hashtable of columns, or the path of a file. It gives the names, the empirical margins, and every parameter not given.</summary>
    [Parameter(ValueFromPipeline = true), Alias("Path"), AllowNull]
    public object? Data { get; set; }

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    /// <summary>The columns of -Data to use; by default all that hold numbers, apart from counters such as Index.</summary>
    [Parameter, ValidateNotNullOrEmpty, SupportsWildcards, ArgumentCompleter(typeof(PropertyCompleter))]
    public string[]? Property { get; set; }

    /// <summary>
    /// The variables' laws, one for each or one for all: a law such as 'Gamma(2, 1)', Uniform, or Empirical. By default Empirical with -Data, and
    /// otherwise Uniform.
    /// </summary>
    [Parameter, ValidateNotNullOrEmpty, ArgumentCompleter(typeof(LawCompleter))]
    public object[]? Margin { get; set; }

    /// <summary>Named constants for -Generator and the margins' arguments.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    /// <summary>Emits the copula's parameters, as given or fitted, and makes no draws.</summary>
    [Parameter]
    public SwitchParameter Describe { get; set; }

    private ColumnReader Reader => reader ??= new ColumnReader($"-{nameof(Data)}", new ColumnRequest(Property) { EveryColumn = true }, WriteWarning);

    private ConstantTable Table => field ??= this.Constants(Parameter);

    private protected override void Process()
    {
        if (MyInvocation.ExpectingInput)
        {
            Reader.Add(Data);
        }
    }

    private protected override void End()
    {
        bool isArgument = !MyInvocation.ExpectingInput && IsBound(nameof(Data));
        var files = DataFile.For(this, hasFile: isArgument && DataFile.PathOf(Data) is not null, Cancellation);
        if (isArgument)
        {
            Reader.Take(Data, files);
        }

        IReadOnlyList<SampleColumn>? data = isArgument || MyInvocation.ExpectingInput ? Reader.Finish() : null;
        bool isOwn = Generator is not null && !IsBound(nameof(Family));
        var problem = new CopulaProblem(isOwn ? CopulaFamily.Archimedean : Enum.Parse<CopulaFamily>(Family, ignoreCase: true))
        {
            Generator = Generator,
            Constants = Table,
            Dimension = Dimension,
            Theta = Theta,
            Correlation = Correlation,
            KendallTau = KendallTau,
            DegreesOfFreedom = DegreesOfFreedom,
            Data = data is null ? null : this.WarnIfCensored([.. data.Where(column => Property is not null || column.IsMeasurement)]),
            Margins = Margin?.Select(ReadMargin).ToArray(),
            Warn = this.Warn,
        };
        if (Generator is not null)
        {
            // The constants that it reads must be known before the others are warned of.
            problem.ReadGenerator();
        }

        ConstantTable.WarnOfUnread(Table);
        if (Describe)
        {
            WriteObject(problem.Fit(Cancellation).Description);
            return;
        }

        string[] names = ["Index", .. problem.Names()];
        Emit(() => problem.Prepare(problem.Fit(Cancellation)), draw => Row.Of(names, i => i == 0 ? (object)draw.Index : draw.Values[i - 1]));
    }

    private Distribution? ReadMargin(object margin)
    {
        try
        {
            string text = LawArgument.Text(margin);
            if (text.Equals("Empirical", StringComparison.OrdinalIgnoreCase))
            {
                return null;
            }

            var source = new FormulaText(nameof(Margin), text.Equals("Uniform", StringComparison.OrdinalIgnoreCase) ? "Uniform(0, 1)" : text);
            return LawCatalog.Parse(source, ConstantTable.ScopeOf([], Table));
        }
        catch (ArgumentTransformationMetadataException failure)
        {
            throw ExactSimException.Invalid($"-Margin: {failure.Message}");
        }
    }
}
