using System.Collections;
using System.Globalization;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Workers;

/// <summary>Carries -ArgumentList and the $using: variables to the workers as CLIXML, as remoting does.</summary>
internal static class ShardArguments
{
    /// <summary>Objects inside objects, deeper than this, arrive as their text. It is Export-Clixml's depth; more would drag a file's whole provider along.</summary>
    private const int Depth = 2;

    /// <summary>Lists and tables do not count towards <see cref="Depth"/>, and one may contain itself.</summary>
    private const int DeepestCompared = 16;

    private static readonly string[] Places = ["Deserialized.System.IO.FileSystemInfo", "Deserialized.System.Management.Automation.PathInfo"];

    public static string Pack(object?[] arguments, Hashtable captured) =>
        PSSerializer.Serialize(new Hashtable { ["ArgumentList"] = arguments, ["Using"] = captured }, Depth);

    public static (IList Arguments, Hashtable Captured) Unpack(string packed)
    {
        var table = (Hashtable)Argument.Unwrap(PSSerializer.Deserialize(packed))!;
        return ((IList)Argument.Unwrap(table["ArgumentList"])!, (Hashtable)Argument.Unwrap(table["Using"])!);
    }

    /// <summary>Compares the values, not the XML: each process lists a hashtable in its own order.</summary>
    public static bool AreSame(string first, string second) =>
        first == second || Digest(PSSerializer.Deserialize(first), 0) == Digest(PSSerializer.Deserialize(second), 0);

    private static string Digest(object? value, int depth) => depth > DeepestCompared ? "" : Argument.Unwrap(value) switch
    {
        null => "",
        string text => Fingerprint.Of(text),
        IDictionary table => Fingerprint.Of(table.Keys.Cast<object>().Select(key => Digest(key, depth + 1) + Digest(table[key], depth + 1)).Order(StringComparer.Ordinal)),
        IEnumerable list => Fingerprint.Of("list", list.Cast<object>().Select(item => Digest(item, depth + 1))),

        // A file or a location is its path. Its other properties, such as the drive's free space, change by the minute.
        PSObject place when place.TypeNames.Intersect(Places).Any() => Fingerprint.Of(place.ToString()),
        PSObject bag => Digest(bag.Properties.ToDictionary(property => property.Name, property => property.Value), depth),
        var plain => Fingerprint.Of(Convert.ToString(plain, CultureInfo.InvariantCulture)),
    };
}
