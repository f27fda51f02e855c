using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws from a law of one number, the multivariate normal law or the multinomial law.</summary>
/// <remarks>
/// <para>Every draw is exact, over the whole range of the law's parameters. A record has Index and Value, or Index, X1, X2 and so on for the multivariate
/// laws.</para>
/// <para>A record costs far more than its draw, so for large counts use -AsArray, -Summary or -OutFile. One -Seed gives the same draws in every form, on
/// any number of threads.</para>
/// </remarks>
/// <example>
/// Five draws from a gamma law.
/// <code>
/// Get-RandomVariate 'Gamma(2, 0.5)' -Count 5 -Seed 1
/// </code>
/// </example>
/// <example>
/// A million Poisson counts, as one array of 64-bit numbers.
/// <code>
/// $counts = Get-RandomVariate 'Poisson(604800)' -Count 1e6 -Seed 1 -AsArray
/// $counts[0..2]
/// </code>
/// </example>
/// <example>
/// Correlated normal pairs.
/// <code>
/// Get-RandomVariate -Mean 0, 1 -Covariance (1, 0.5), (0.5, 2) -Count 3 -Seed 1
/// </code>
/// </example>
/// <example>
/// The normal law beyond 40 standard deviations, whose probability is too small for a double; and Poisson counts from 1 to 4.
/// <code>
/// Get-RandomVariate 'Normal(0, 1)' -Lower 40 -Count 1e6 -Seed 1 -Summary
/// Get-RandomVariate 'Poisson(3)' -Lower 1 -Upper 4 -Count 5 -Seed 1
/// </code>
/// </example>
/// <example>
/// Two textbook methods.
/// <code>
/// Get-RandomVariate 'Exponential(2)' -Method Inversion -Count 3 -Seed 1
/// Get-RandomVariate 'Normal(0, 1)' -Method BoxMuller -Count 4 -Seed 1
/// </code>
/// </example>
/// <seealso cref="NewDistributionCommand"/>
/// <seealso href="about_ExactSim_Distributions"/>
[Cmdlet(VerbsCommon.Get, "RandomVariate", DefaultParameterSetName = nameof(Distribution), SupportsShouldProcess = true)]
[OutputType(typeof(Variate), typeof(WholeVariate), typeof(PSObject), typeof(double[]), typeof(long[]), typeof(Estimate))]
public sealed class GetRandomVariateCommand : SamplingCommand
{
    /// <summary>The law, as text such as 'Gamma(2, 0.5)' or from New-Distribution.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Distribution))]
    [Law(KeepObject = true), ArgumentCompleter(typeof(LawCompleter))]
    public object Distribution { get; set; } = null!;

    /// <summary>Named constants for the law's arguments.</summary>
    [Parameter(ParameterSetName = nameof(Distribution))]
    public IDictionary? Parameter { get; set; }

    /// <summary>The means of a multivariate normal law; 0 by default.</summary>
    [Parameter(ParameterSetName = nameof(MultivariateNormal)), Numbers]
    public double[]? Mean { get; set; }

    /// <summary>Its covariance matrix, which may be singular: a list of rows, a two-dimensional array, or one list row after row.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(MultivariateNormal)), Matrix]
    public double[,] Covariance { get; set; } = null!;

    /// <summary>The number of trials of a multinomial law.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Multinomial)), WholeNumber]
    public long Trials { get; set; }

    /// <summary>The probabilities of its categories, which add up to 1.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Multinomial)), Numbers]
    public double[] Probability { get; set; } = null!;

    /// <summary>Truncates a law of one number: the draws are those of the law given that it is at least this, however unlikely that is.</summary>
    [Parameter, Number(AllowInfinity = true)]
    public double? Lower { get; set; }

    /// <summary>Truncates a law of one number: the draws are those of the law given that it is at most this.</summary>
    [Parameter, Number(AllowInfinity = true)]
    public double? Upper { get; set; }

    /// <summary>Auto, the quickest; Inversion, for any law of one number, which takes the quantiles of the uniforms that this -Seed gives; or BoxMuller, for
    /// the normal, lognormal and multivariate normal laws.</summary>
    [Parameter, ValidateSet("Auto", "Inversion", "BoxMuller")]
    public string Method { get; set; } = "Auto";

    private VariateMethod Chosen => Enum.Parse<VariateMethod>(Method, ignoreCase: true);

    private ConstantTable Table => field ??= this.Constants(Parameter);

    private protected override void Process()
    {
        if (ParameterSetName == nameof(MultivariateNormal))
        {
            CheckVector("multivariate normal", VariateMethod.Auto, VariateMethod.BoxMuller);
            Emit(() => MultivariateNormal.Prepare(Mean, Covariance, Chosen == VariateMethod.BoxMuller), Flatten<double>(Covariance.GetLength(0)));
        }
        else if (ParameterSetName == nameof(Multinomial))
        {
            CheckVector("multinomial", VariateMethod.Auto);
            Emit(() => Multinomial.Prepare(Trials, Probability), Flatten<long>(Probability.Length));
        }
        else
        {
            EmitLaw(LawArgument.Read(Distribution, Table));
        }
    }

    // Laws that come through the pipeline share the constants, so those are judged after the last.
    private protected override void End() => ConstantTable.WarnOfUnread(Table);

    private static Func<VectorVariate<T>, object> Flatten<T>(int size)
        where T : struct
    {
        string[] names = [nameof(VectorVariate<T>.Index), .. Enumerable.Range(1, size).Select(i => $"X{i}")];
        return draw => Row.Of(names, i => i == 0 ? draw.Index : draw.Values[i - 1]);
    }

    private void CheckVector(string law, params VariateMethod[] methods)
    {
        if ((Lower ?? Upper) is not null)
        {
            throw ExactSimException.Invalid(
                $"-Lower and -Upper truncate a law of one number, not the {law} law.",
                $"Keep the draws that you want with Where-Object, or give each component's bounds to Invoke-GibbsSampler.");
        }

        if (!methods.Contains(Chosen))
        {
            throw ExactSimException.Invalid($"-Method {Chosen} does not serve the {law} law. Use -Method {string.Join(" or ", methods)}.");
        }
    }

    private void EmitLaw(Distribution law)
    {
        var problem = new VariateProblem(law) { Lower = Lower ?? double.NegativeInfinity, Upper = Upper ?? double.PositiveInfinity, Method = Chosen };
        if (law is DiscreteDistribution)
        {
            Emit(problem.PrepareWhole);
        }
        else
        {
            Emit(problem.Prepare);
        }
    }
}
