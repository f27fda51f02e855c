using System.ComponentModel;
using ExactSim.Sampling;

namespace ExactSim.Factories;

/// <summary>One output of a factory. Its main number is <see cref="Value"/>.</summary>
[TypeConverter(typeof(ComparandConverter<FactoryDraw>))]
public sealed class FactoryDraw : NumericRecord
{
    internal FactoryDraw(long index, double value, long flips)
        : base(value)
    {
        Index = index;
        Flips = flips;
    }

    /// <summary>The number of the draw, from 0.</summary>
    public long Index { get; }

    /// <summary>1 or 0; with a <see cref="FactoryProblem.Magnitude"/> M, it is M or -M.</summary>
    public double Value => Number;

    /// <summary>The flips that it took. For bounds, the last n; for an estimator, 1.</summary>
    public long Flips { get; }
}
