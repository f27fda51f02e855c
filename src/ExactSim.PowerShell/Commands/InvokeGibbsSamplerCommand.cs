using System.Collections;
using System.Management.Automation;
using ExactSim.Inference;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>Samples a joint law by drawing each variable in turn from its full conditional.</summary>
/// <remarks>
/// <para>A conditional is a law whose arguments are formulas in the other variables and in n, sum(...) and mean(...) over -Data. One that is no named law
/// is written InverseCdf(formula in u), Density(formula, low, high) or LogDensity(...); on whole numbers, Mass(formula, low, high) or LogMass(...).
/// Each is drawn exactly. -Lower and -Upper truncate a conditional, and may be formulas in the other variables. A law may be shifted and scaled,
/// as in 'm + s*StudentT(4)', and sum(y ~ Poisson(rate)) in a formula is a law's log-likelihood.</para>
/// <para>A record has Index, Chain, Iteration and the variables. -Count is the number of draws from all chains together, which take turns: 1e4 by default,
/// and 1e5 with -Summary. Estimates are those of Invoke-MetropolisHastings. Chains take -BurnIn, and refuse -Skip.</para>
/// </remarks>
/// <example>
/// A normal pair with correlation 0.8.
/// <code>
/// Invoke-GibbsSampler @{ x = 'Normal(0.8*y, 0.6)'; y = 'Normal(0.8*x, 0.6)' } -Statistic 'x', 'x*y' -Summary -Seed 1
/// </code>
/// </example>
/// <example>
/// The mean and precision of normal data.
/// <code>
/// 4.1, 5.3, 4.8, 5.9, 5.2, 4.4 | Invoke-GibbsSampler @{ mu = 'Normal(mean(y), 1/sqrt(n*tau))'; tau = 'Gamma(n/2, sum((y - mu)^2)/2)' } -Summary -Seed 1
/// </code>
/// </example>
/// <example>
/// A joint density on a square, which serves as both conditionals.
/// <code>
/// Invoke-GibbsSampler @{ x = 'Density(2*x + 3*y + 2, 0, 2)'; y = 'Density(2*x + 3*y + 2, 0, 2)' } -Count 8 -Seed 1
/// </code>
/// </example>
/// <seealso cref="InvokeMetropolisHastingsCommand"/>
/// <seealso href="about_ExactSim_Mcmc"/>
[Cmdlet(VerbsLifecycle.Invoke, "GibbsSampler", SupportsShouldProcess = true)]
[OutputType(typeof(ChainDraw), typeof(PSObject), typeof(double[]), typeof(ChainEstimate))]
public sealed class InvokeGibbsSamplerCommand : ChainCommand
{
    /// <summary>Each variable's full conditional. An [ordered] table is updated in its order, and a plain one in the order of the names.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public IDictionary Conditional { get; set; } = null!;

    private protected override ChainProblem Describe() =>
        new GibbsProblem { Conditional = VariableTable.Read(nameof(Conditional), Conditional, LawArgument.Text) };
}
