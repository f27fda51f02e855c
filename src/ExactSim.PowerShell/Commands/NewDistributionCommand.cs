using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Completion;

namespace ExactSim.PowerShell.Commands;

/// <summary>Makes a law, with its moments, density, tails and quantiles.</summary>
/// <remarks>
/// <para>The object has Mean and Variance, and the methods Density, LogDensity, Cdf, Survival, Quantile and UpperQuantile. Survival and UpperQuantile
/// keep their digits far in the upper tail. It can be given wherever a law is taken.</para>
/// <para>The Tab key completes the names of the laws. about_ExactSim_Distributions lists them with their parameters; note that Exponential and Gamma take
/// a rate, not a scale.</para>
/// </remarks>
/// <example>
/// A gamma law's mean and 99th percentile.
/// <code>
/// $law = New-Distribution 'Gamma(3, 0.5)'
/// $law.Mean, $law.Quantile(0.99)
/// </code>
/// </example>
/// <example>
/// A far tail, of a law with a named constant.
/// <code>
/// (New-Distribution 'StudentT(df)' -Parameter @{ df = 4 }).Survival(1000)
/// </code>
/// </example>
/// <seealso cref="GetRandomVariateCommand"/>
/// <seealso href="about_ExactSim_Distributions"/>
[Cmdlet(VerbsCommon.New, "Distribution")]
[OutputType(typeof(Distribution))]
public sealed class NewDistributionCommand : ExactSimCommand
{
    /// <summary>The law, such as 'Gamma(2, 0.5)'; or one that was exported and read back.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Law(KeepObject = true), ArgumentCompleter(typeof(LawCompleter))]
    public object Distribution { get; set; } = null!;

    /// <summary>Named constants for the law's arguments.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    private ConstantTable Table => field ??= this.Constants(Parameter);

    private protected override void Process() => WriteObject(LawArgument.Read(Distribution, Table));

    private protected override void End() => ConstantTable.WarnOfUnread(Table);
}
