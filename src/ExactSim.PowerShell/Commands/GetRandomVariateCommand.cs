using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws from a law of one number, the multivariate normal law or the multinomial law.</summary>
[Cmdlet(VerbsCommon.Get, "RandomVariate", DefaultParameterSetName = nameof(Distribution), SupportsShouldProcess = true)]
[OutputType(typeof(Variate), typeof(WholeVariate), typeof(PSObject), typeof(double[]), typeof(long[]), typeof(Estimate))]
public sealed class GetRandomVariateCommand : SamplingCommand
{
    /// <summary>The law, as text such as 'Gamma(2, 0.5)' or from New-Distribution.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Distribution)), Law(KeepObject = true)]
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

    private protected override void Process()
    {
        if (ParameterSetName == nameof(MultivariateNormal))
        {
            Emit(() => MultivariateNormal.Prepare(Mean, Covariance), Flatten);
        }
        else if (ParameterSetName == nameof(Multinomial))
        {
            Emit(() => Multinomial.Prepare(Trials, Probability), Flatten);
        }
        else
        {
            EmitLaw(LawArgument.Read(Distribution, Parameter));
        }
    }

    // Export-Csv and Measure-Object see flat properties only.
    private static PSObject Flatten<T>(VectorVariate<T> draw)
    {
        var record = new PSObject();
        record.TypeNames.Insert(0, "ExactSim.Distributions.VectorVariate");
        record.Properties.Add(new PSNoteProperty(nameof(draw.Index), draw.Index), preValidated: true);
        for (int i = 0; i < draw.Values.Count; i++)
        {
            record.Properties.Add(new PSNoteProperty($"X{i + 1}", draw.Values[i]), preValidated: true);
        }

        return record;
    }

    private void EmitLaw(Distribution law)
    {
        if (law is DiscreteDistribution discrete)
        {
            Emit(discrete.PrepareWhole);
        }
        else
        {
            Emit(law.Prepare);
        }
    }
}
