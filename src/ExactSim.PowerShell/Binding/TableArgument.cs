using System.Collections;
using System.Management.Automation;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Brings files and pipeline rows to the table reader.</summary>
internal static class TableArgument
{
    /// <summary>Reads the file that a path parameter names.</summary>
    /// <param name="session">Resolves the path, since .NET's working directory does not follow Set-Location.</param>
    /// <param name="parameter">The parameter's name. Wildcards are expanded unless it begins with Literal or a file has that very name.</param>
    /// <param name="path">Its value.</param>
    /// <param name="expected">Names of columns that will be asked for, which help to find the header.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static Table Read(SessionState session, string parameter, string path, IEnumerable<string>? expected, CancellationToken cancellation) =>
        Table.Read(Resolve(session, parameter, path), expected, cancellation);

    /// <summary>Adds an object's properties, or a hash table's entries, as a row.</summary>
    public static void AddObject(this TableBuilder rows, object row) => rows.Add(Fields(row));

    /// <summary>An object's properties, or a hash table's entries.</summary>
    public static IEnumerable<KeyValuePair<string, object?>> Fields(object row) => Argument.Unwrap(row) is IDictionary entries
        ? entries.Keys.Cast<object>().Select(key => KeyValuePair.Create(key.ToString() ?? "", Argument.Unwrap(entries[key])))
        : PSObject.AsPSObject(row).Properties.Where(property => property.IsGettable).Select(property => KeyValuePair.Create(property.Name, Argument.Unwrap(property.Value)));

    private static string Resolve(SessionState session, string parameter, string path)
    {
        try
        {
            string literal = session.Path.GetUnresolvedProviderPathFromPSPath(path, out ProviderInfo provider, out _);
            if (provider.Name != "FileSystem")
            {
                throw ExactSimException.Invalid($"-{parameter} '{path}' is not in the file system. Name a file.");
            }

            if (parameter.StartsWith("Literal", StringComparison.Ordinal) || File.Exists(literal) || !WildcardPattern.ContainsWildcardCharacters(path))
            {
                return literal;
            }

            return session.Path.GetResolvedProviderPathFromPSPath(path, out _) is var matches && matches.Count == 1 ? matches[0]
                : throw ExactSimException.Invalid($"-{parameter} '{path}' matches {matches.Count} files. Name one.");
        }
        catch (Exception failure) when (failure is SessionStateException or WildcardPatternException)
        {
            throw ExactSimException.Invalid($"-{parameter} '{path}' cannot be resolved. {failure.Message}");
        }
    }
}
