using System.Collections;
using System.Globalization;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.Diffusions;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Workers;

/// <summary>Compares the packed arguments of two runs by their values. The XML would not do: each process lists a hashtable in its own order.</summary>
internal sealed class ArgumentComparer(EngineIntrinsics engine)
{
    /// <summary>Lists and tables do not count towards <see cref="ShardArguments.Depth"/>, and one may contain itself.</summary>
    private const int DeepestCompared = 16;

    public bool AreSame(string first, string second) =>
        first == second || Digest(PSSerializer.Deserialize(first), 0) == Digest(PSSerializer.Deserialize(second), 0);

    private static bool Was<T>(PSObject bag) => bag.TypeNames.Contains($"Deserialized.{typeof(T).FullName}");

    private string Digest(object? value, int depth) => depth > DeepestCompared ? "" : Argument.Unwrap(value) switch
    {
        null => "",
        string text => Fingerprint.Of(text),
        IDictionary table => Fingerprint.Of(
            table.Keys.Cast<object>().Select(key => Digest(key, depth + 1) + Digest(table[key], depth + 1)).Order(StringComparer.Ordinal)),
        IEnumerable list => Fingerprint.Of("list", list.Cast<object>().Select(item => Digest(item, depth + 1))),

        // A file or a location is its path. Its other properties, such as the drive's free space, change by the minute.
        PSObject place when Was<FileSystemInfo>(place) || Was<PathInfo>(place) => Fingerprint.Of(place.ToString()),
        PSObject law when Was<Distribution>(law) => Fingerprint.Of("law", LawArgument.Text(law)),
        PSObject bag => Digest(PropertiesOf(bag), depth),
        var plain => Fingerprint.Of(Convert.ToString(plain, CultureInfo.InvariantCulture)),
    };

    /// <summary>A model or a portfolio that an earlier version stored lacks this one's properties, so it is rebuilt and packed again.</summary>
    private Dictionary<string, object?> PropertiesOf(PSObject bag)
    {
        Dictionary<string, object?> properties = bag.Properties.ToDictionary(property => property.Name, object? (property) => property.Value);
        if (Rebuilt(bag) is { } live)
        {
            var current = (PSObject)PSSerializer.Deserialize(PSSerializer.Serialize(live, ShardArguments.Depth));
            foreach (PSPropertyInfo property in current.Properties)
            {
                properties[property.Name] = property.Value;
            }
        }

        return properties;
    }

    private object? Rebuilt(PSObject bag)
    {
        try
        {
            return Was<JumpDiffusionModel>(bag) ? new ModelAttribute().Transform(engine, bag)
                : Was<CreditPortfolio>(bag) ? new PortfolioAttribute().Transform(engine, bag)
                : null;
        }
        catch (Exception failure) when (failure is ArgumentTransformationMetadataException or ExactSimException)
        {
            // It lay too deep to arrive whole, and is compared as it is.
            return null;
        }
    }
}
