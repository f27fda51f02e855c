using System.ComponentModel;
using ExactSim.Sampling;

namespace ExactSim.Inference;

/// <summary>One kept state of a Markov chain. Its main number is the first variable.</summary>
[TypeConverter(typeof(ComparandConverter<ChainDraw>))]
public sealed class ChainDraw : NumericRecord
{
    private readonly double[] values;

    internal ChainDraw(long index, int chains, double[] values)
        : base(values[0])
    {
        Index = index;
        Chain = (int)(index % chains);
        Iteration = index / chains;
        this.values = values;
    }

    /// <summary>The number of the draw, from 0.</summary>
    public long Index { get; }

    /// <summary>The number of its chain, from 0.</summary>
    public int Chain { get; }

    /// <summary>Its number among the draws that its chain kept, from 0.</summary>
    public long Iteration { get; }

    /// <summary>The value of a variable, by its place in <see cref="ChainProblem.Variables"/>.</summary>
    public double ValueOf(int variable) => values[variable];
}
