using System.Management.Automation;
using ExactSim.Inference;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Samples a density or a posterior in named variables by Metropolis-Hastings chains.</summary>
/// <remarks>
/// <para>The target is the product of -Density, -Prior and -Likelihood, or of the forms that give their logarithms. Its variables are those that -Prior, -Start
/// or another table names, or else x. The chain is a random walk, whose steps burn-in fits to the target's scales and correlations. -Proposal replaces it
/// by laws of your own, which may use the current state; Hastings's ratio is worked out. Any law may be shifted and scaled, as in 'x + 2*StudentT(3)'.</para>
/// <para>A record has Index, Chain, Iteration and the variables. -Count is the number of draws from all chains together, which take turns: 1e4 by default,
/// and 1e5 with -Summary. Estimates have a standard error that allows for autocorrelation, an effective count, split R-hat and a credible interval.
/// A warning says when chains disagree. Chains take -BurnIn, and refuse -Skip.</para>
/// </remarks>
/// <example>
/// A banana-shaped density in two variables.
/// <code>
/// Invoke-MetropolisHastings -LogDensity '-a^2/2 - (b - a^2/2)^2/2' -Start @{ a = 0; b = 0 } -Summary -Seed 1
/// </code>
/// </example>
/// <example>
/// A Bayesian regression. The exponential prior keeps sigma positive.
/// <code>
/// $data = @{ x = 1, 2, 3, 4, 5, 6; y = 2.1, 3.9, 6.2, 7.8, 10.1, 12.2 }
/// $prior = @{ a = 'Normal(0, 10)'; b = 'Normal(0, 10)'; sigma = 'Exponential(1)' }
/// Invoke-MetropolisHastings -Prior $prior -Likelihood 'y ~ Normal(a + b*x, sigma)' -Data $data -Summary -Seed 1
/// </code>
/// </example>
/// <example>
/// Eight draws of an independence chain.
/// <code>
/// Invoke-MetropolisHastings -Density 'exp(-x^4)' -Proposal 'StudentT(3)' -Count 8 -Seed 1
/// </code>
/// </example>
/// <example>
/// A proposal that uses the current state. The target is Gamma(3, 1), whose mean is 3.
/// <code>
/// Invoke-MetropolisHastings -Density 'x^2*exp(-x)' -Proposal 'LogNormal(log(x), 0.5)' -Summary -Seed 1
/// </code>
/// </example>
/// <example>
/// Any law as a likelihood, with a scale.
/// <code>
/// $prior = @{ lambda = 'Gamma(3, 0.5)'; scale = 'LogNormal(0, 0.5)' }
/// 3.1, 9.4, 5.2, 14.8, 7.7 | Invoke-MetropolisHastings -Prior $prior -Likelihood 'y ~ scale*NoncentralChiSquared(3, lambda)' -Summary -Seed 1
/// </code>
/// </example>
/// <seealso cref="InvokeGibbsSamplerCommand"/>
/// <seealso cref="InvokeRejectionSamplerCommand"/>
/// <seealso href="about_ExactSim_Mcmc"/>
[Cmdlet(VerbsLifecycle.Invoke, "MetropolisHastings", SupportsShouldProcess = true)]
[OutputType(typeof(ChainDraw), typeof(PSObject), typeof(double[]), typeof(ChainEstimate))]
public sealed class InvokeMetropolisHastingsCommand : ChainCommand
{
    /// <summary>The density, up to a constant, as a formula in the variables.</summary>
    [Parameter(Position = 0), Formula]
    public string? Density { get; set; }

    /// <summary>In place of -Density, its logarithm.</summary>
    [Parameter, Formula]
    public string? LogDensity { get; set; }

    /// <summary>
    /// Each variable's law, as in @{ mu = 'Normal(0, 10)' } or 'mu ~ Normal(0, 10)'; or densities. A law's arguments may use other variables.
    /// </summary>
    [Parameter, ValidateNotNull]
    public object? Prior { get; set; }

    /// <summary>The logarithm of a prior density.</summary>
    [Parameter, Formula]
    public string? LogPrior { get; set; }

    /// <summary>The law of one row of -Data, as in 'y ~ Normal(a + b*x, sigma)', or its density. A list gives several factors.</summary>
    [Parameter, ValidateNotNull]
    public object? Likelihood { get; set; }

    /// <summary>The logarithm of one row's likelihood, which is added up over -Data.</summary>
    [Parameter, Formula]
    public string? LogLikelihood { get; set; }

    /// <summary>
    /// The law that proposes each variable, or a table of them by name. It may use the current state, as in 'LogNormal(log(x), 0.5)'.
    /// A discrete law, as in 'k + 2*Bernoulli(0.5) - 1', makes its variable a whole number.
    /// </summary>
    [Parameter, ValidateNotNull]
    public object? Proposal { get; set; }

    /// <summary>The standard deviation of a random walk's steps, or a table of them by name. They are then not tuned.</summary>
    [Parameter, ValidateNotNull]
    public object? StepSize { get; set; }

    private protected override ChainProblem Describe() => new MetropolisProblem
    {
        Density = Density,
        LogDensity = LogDensity,
        Prior = VariableTable.Statements(nameof(Prior), Prior),
        LogPrior = LogPrior,
        Likelihood = VariableTable.Statements(nameof(Likelihood), Likelihood),
        LogLikelihood = LogLikelihood,
        Proposal = VariableTable.Read(nameof(Proposal), Proposal, LawArgument.Text),
        StepSize = VariableTable.Read(nameof(StepSize), StepSize, Argument.Formula),
    };
}
