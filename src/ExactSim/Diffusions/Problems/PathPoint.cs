using System.ComponentModel;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>A path's value at one time. Its main number is <see cref="Value"/>.</summary>
[TypeConverter(typeof(ComparandConverter<PathPoint>))]
public class PathPoint : NumericRecord
{
    internal PathPoint(long path, double time, double value)
        : base(value)
    {
        Path = path;
        Time = time;
    }

    /// <summary>The number of the draw, from 0.</summary>
    public long Path { get; }

    /// <summary>The time, on the model's clock.</summary>
    public double Time { get; }

    /// <summary>The state.</summary>
    public double Value => Number;

    internal VariableValues? Variables { get; init; }

    /// <summary>For a model of several variables or with random constants, the value of each at this time; otherwise empty.</summary>
    public IReadOnlyDictionary<string, double> GetVariables() => VariableValues.ToTable(Variables);
}

/// <summary>A point of a path that stops at a level, and from then on keeps the value with which it got there.</summary>
[TypeConverter(typeof(ComparandConverter<StoppedPathPoint>))]
public sealed class StoppedPathPoint : PathPoint
{
    internal StoppedPathPoint(long path, double time, double value, bool hit)
        : base(path, time, value) => Hit = hit;

    /// <summary>Whether the path has stopped by this time.</summary>
    public bool Hit { get; }
}

/// <summary>A point of one of several correlated paths.</summary>
[TypeConverter(typeof(ComparandConverter<CorrelatedPathPoint>))]
public sealed class CorrelatedPathPoint : PathPoint
{
    internal CorrelatedPathPoint(long path, double time, double value, int component)
        : base(path, time, value) => Component = component;

    /// <summary>Which model, from 1.</summary>
    public int Component { get; }
}
