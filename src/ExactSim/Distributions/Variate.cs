using System.ComponentModel;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>One draw of a real number. Its main number is <see cref="Value"/>.</summary>
[TypeConverter(typeof(ComparandConverter<Variate>))]
public sealed class Variate : NumericRecord
{
    internal Variate(long index, double value)
        : base(value) => Index = index;

    /// <summary>The number of the draw, from 0.</summary>
    public long Index { get; }

    /// <summary>The draw.</summary>
    public double Value => Number;
}

/// <summary>One draw of a whole number. Its main number is <see cref="Value"/>.</summary>
[TypeConverter(typeof(ComparandConverter<WholeVariate>))]
public sealed class WholeVariate : NumericRecord
{
    internal WholeVariate(long index, long value)
        : base(value)
    {
        Index = index;
        Value = value;
    }

    /// <summary>The number of the draw, from 0.</summary>
    public long Index { get; }

    /// <summary>The draw.</summary>
    public long Value { get; }

    /// <summary>The draw, with all its digits.</summary>
    public override string ToString() => Value.ToString(System.Globalization.CultureInfo.InvariantCulture);
}

/// <summary>One draw of several numbers.</summary>
/// <typeparam name="T">The type of a component.</typeparam>
public sealed class VectorVariate<T>
{
    internal VectorVariate(long index, T[] values)
    {
        Index = index;
        Values = values.AsReadOnly();
    }

    /// <summary>The number of the draw, from 0.</summary>
    public long Index { get; }

    /// <summary>The components, which files and cmdlets call X1, X2 and so on.</summary>
    public IReadOnlyList<T> Values { get; }
}
