using System.Collections;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads estimates and rows of loss distributions, live or as the bags of properties that CSV, JSON, CLIXML, jobs and remoting deliver.</summary>
internal static class EstimateArgument
{
    /// <summary>Reads one estimate, or lists of them to any depth.</summary>
    /// <param name="value">What was given.</param>
    /// <param name="place">How messages name it.</param>
    public static IEnumerable<object> Read(object? value, string place) => Argument.Unwrap(value) switch
    {
        (Estimate or LossProbability) and var live => [live],
        PSObject bag => [RowColumns.Read(name => Argument.Unwrap(bag.Properties[name]?.Value), place)],
        IDictionary table => [RowColumns.Read(name => Argument.Unwrap(table[name]), place)],
        IList list => list.Cast<object?>().SelectMany(item => Read(item, place)),
        null => throw ExactSimException.Invalid($"{place} is $null, not an estimate. A shard may have failed: run it again."),
        var other => throw ExactSimException.Invalid(
            $"{place} is a {other.GetType().Name}, not an estimate. Give only the output of -Summary or of an estimator; read files with Import-Csv or Import-Clixml."),
    };
}
