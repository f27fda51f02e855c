using System.Management.Automation;
using ExactSim.PowerShell.Workers;

namespace ExactSim.PowerShell.Binding;

/// <summary>
/// Tells a shard's log which files a cmdlet is about to read. Those are named by a parameter whose name ends in Path,
/// or by one that takes data of any type, such as -Data. The path of an Export cmdlet is its output.
/// </summary>
internal sealed class InputFileArgument(PSCmdlet cmdlet, InputLog log)
{
    private readonly HashSet<string> seen = [];

    /// <summary>Looks at the arguments that are bound now, which change with each object from the pipeline.</summary>
    public void Note()
    {
        if (cmdlet.MyInvocation.MyCommand is CmdletInfo { Verb: VerbsData.Export })
        {
            return;
        }

        foreach ((string parameter, object value) in cmdlet.MyInvocation.BoundParameters)
        {
            foreach (string given in PathsIn(parameter, Argument.Unwrap(value)).Where(seen.Add))
            {
                foreach (string path in Resolve(given))
                {
                    log.Add(path, given);
                }
            }
        }
    }

    private string[] PathsIn(string parameter, object? value) => value switch
    {
        FileInfo file => [file.FullName],
        PathInfo place => [place.ProviderPath],
        string text when parameter.EndsWith("Path", StringComparison.Ordinal) || TypeOf(parameter) == typeof(object) => [text],
        string[] several when parameter.EndsWith("Path", StringComparison.Ordinal) => several,
        _ => [],
    };

    private Type? TypeOf(string parameter) => cmdlet.GetType().GetProperty(parameter)?.PropertyType;

    private string[] Resolve(string given)
    {
        try
        {
            PathIntrinsics paths = cmdlet.SessionState.Path;
            string literal = paths.GetUnresolvedProviderPathFromPSPath(given);
            bool isPattern = !File.Exists(literal) && WildcardPattern.ContainsWildcardCharacters(given);
            return isPattern ? [.. paths.GetResolvedProviderPathFromPSPath(given, out _)] : [literal];
        }
        catch (Exception failure) when (failure is RuntimeException or ArgumentException)
        {
            // The cmdlet's own reader refuses it, in better words.
            return [];
        }
    }
}
