using System.ComponentModel;
using ExactSim.Sampling;

namespace ExactSim.Inference;

/// <summary>One accepted proposal. Its main number is <see cref="Value"/>.</summary>
[TypeConverter(typeof(ComparandConverter<RejectionDraw>))]
public sealed class RejectionDraw : NumericRecord
{
    internal RejectionDraw(long index, double value, long trials)
        : base(value)
    {
        Index = index;
        Trials = trials;
    }

    /// <summary>The number of the draw, from 0.</summary>
    public long Index { get; }

    /// <summary>The draw.</summary>
    public double Value => Number;

    /// <summary>The number of proposals that it took, the accepted one included.</summary>
    public long Trials { get; }
}
