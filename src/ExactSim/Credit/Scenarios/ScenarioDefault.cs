using System.ComponentModel;
using ExactSim.Sampling;

namespace ExactSim.Credit;

/// <summary>One default of a scenario. Its main number is <see cref="Loss"/>.</summary>
[TypeConverter(typeof(ComparandConverter<ScenarioDefault>))]
public sealed class ScenarioDefault : NumericRecord
{
    internal ScenarioDefault(long scenario, double time, string name, double loss)
        : base(loss) => (Scenario, Time, Name) = (scenario, time, name);

    /// <summary>The number of the scenario, from 0.</summary>
    public long Scenario { get; }

    /// <summary>When the name defaults.</summary>
    public double Time { get; }

    /// <summary>The name.</summary>
    public string Name { get; }

    /// <summary>Its exposure, less what is recovered.</summary>
    public double Loss => Number;
}
