using System.Collections;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Estimates the means of statistics of a portfolio's defaults, all from one run.</summary>
/// <remarks>
/// <para>Exact is Giesecke and Shkolnik's jump approximation method (JAM) with exact weights. Cascade is also exact, unweighted and far faster.
/// Plain and TimeScaling are the paper's grid methods: they need -StepSize, and are biased.
/// All but Cascade take any non-negative model as the common factor, or as the names' own intensity.</para>
/// <para>A statistic is a formula in defaults (their number), loss, first (the first default's time), tau('name'), defaulted('name') and horizon.
/// A time at which nothing happened has the horizon as its value, and compares as later than the horizon. It makes 100,000 trials by default.</para>
/// <para>Strong contagion and long horizons make the weights of Exact and Plain uneven.
/// EffectiveCount shows it, and a warning comes when they collapse.</para>
/// <para>For chances far below 1/Count, add -RareEvent. It steers the cascade's trials toward the statistics and weighs them, without bias.</para>
/// </remarks>
/// <example>
/// The mean number of defaults within a year, and the chances of none and of six or more.
/// <code>
/// Import-CreditPortfolio -Sample | Invoke-JamEstimator -Horizon 1 -Statistic 'defaults', 'defaults == 0', 'defaults >= 6' -Count 1e4 -Seed 1
/// </code>
/// </example>
/// <example>
/// The chance that two names both default, by the cascade.
/// <code>
/// Import-CreditPortfolio -Sample |
///     Invoke-JamEstimator -Horizon 5 -Statistic "defaulted('N001') &amp;&amp; defaulted('N002')" -Method Cascade -Count 1e4 -Seed 1
/// </code>
/// </example>
/// <example>
/// The chance of 15 or more defaults among 100 independent names, which is 1.06e-13.
/// <code>
/// New-CreditPortfolio -Size 100 -Intensity 0.01 | Invoke-JamEstimator -Horizon 1 -Statistic 'defaults >= 15' -RareEvent -Count 1e4 -Seed 1
/// </code>
/// </example>
/// <example>
/// A lognormal common factor, which has no bridge transform.
/// <code>
/// $factor = New-JumpDiffusionModel -Preset GeometricBrownian -InitialValue 0.02 -Parameter @{ mu = 0; sigma = 0.6 }
/// New-CreditPortfolio -Size 20 -Intensity 0.01 -FactorLoading 1 -CommonFactor $factor |
///     Invoke-JamEstimator -Horizon 1 -Count 1e4 -Seed 1
/// </code>
/// </example>
/// <example>
/// One trial's total intensity, and the rate that JAM holds in its place.
/// <code>
/// Import-CreditPortfolio -Sample | Invoke-JamEstimator -Horizon 1 -Method Plain -StepSize 0.25 -Trace -Seed 1 | Format-Table
/// </code>
/// </example>
[Cmdlet(VerbsLifecycle.Invoke, "JamEstimator")]
[OutputType(typeof(JamEstimate), typeof(Estimate), typeof(JamPoint))]
public sealed class InvokeJamEstimatorCommand : RandomCommand
{
    /// <summary>An estimator makes 100,000 draws by default.</summary>
    public InvokeJamEstimatorCommand() => Count = 100_000;

    /// <summary>The portfolio.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Portfolio]
    public CreditPortfolio Portfolio { get; set; } = null!;

    /// <summary>The time up to which defaults count.</summary>
    [Parameter(Mandatory = true, Position = 1), Number]
    public double Horizon { get; set; }

    /// <summary>The formulas to estimate; by default defaults, loss and defaults == 0.</summary>
    [Parameter(Position = 2), Formulas]
    public string[]? Statistic { get; set; }

    /// <summary>Named constants for the formulas.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    /// <summary>The method; Exact by default.</summary>
    [Parameter, ValidateSet(nameof(JamMethod.Exact), nameof(JamMethod.Plain), nameof(JamMethod.TimeScaling), nameof(JamMethod.Cascade))]
    public string Method { get; set; } = nameof(JamMethod.Exact);

    /// <summary>The grid's step, which Plain and TimeScaling need.</summary>
    [Parameter, Number]
    public double? StepSize { get; set; }

    /// <summary>A common factor to use in place of the portfolio's own, given as to Import-CreditPortfolio.</summary>
    [Parameter, CommonFactor]
    public CommonFactor? CommonFactor { get; set; }

    /// <summary>Non-negative models to use in place of the names' own intensities: one for all names, or one for each.</summary>
    [Parameter, Model, ValidateNotNullOrEmpty]
    public JumpDiffusionModel[]? OwnIntensity { get; set; }

    /// <summary>Steers the trials toward the statistics and weighs them, to estimate chances far below 1/Count without bias.</summary>
    [Parameter]
    public SwitchParameter RareEvent { get; set; }

    /// <summary>With -Method Plain, emits each step's total intensity and held rate in place of estimates, for one trial unless -Count is given.</summary>
    [Parameter]
    public SwitchParameter Trace { get; set; }

    private protected override void Process()
    {
        Count = Trace && !IsBound(nameof(Count)) ? 1 : Count;
        if (Trace && Statistic is not null)
        {
            throw ExactSimException.Invalid($"-Trace gives a trial's steps in place of estimates, so it takes no -Statistic. Leave one of them out.");
        }

        Run(options => WriteObject(Trace ? Problem().Trace(options) : Problem().Estimate(options, WriteWarning), enumerateCollection: true));
    }

    private JamProblem Problem()
    {
        CreditPortfolio portfolio = CommonFactor is null ? Portfolio : Portfolio.WithFactor(CommonFactor);
        portfolio = OwnIntensity is null ? portfolio : portfolio.WithOwnIntensity(OwnIntensity);
        var problem = new JamProblem(portfolio, Horizon)
        {
            Parameter = Argument.Constants(Parameter),
            Method = Enum.Parse<JamMethod>(Method, ignoreCase: true),
            StepSize = StepSize,
            RareEvent = RareEvent,
        };
        return problem with { Statistic = Statistic ?? problem.Statistic };
    }
}
