using System.Collections.ObjectModel;
using System.Management.Automation;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>The parameters with which every cmdlet that reads a data file is told how.</summary>
internal interface IFileParameters
{
    string? Sheet { get; }

    SwitchParameter Header { get; }

    SwitchParameter NoHeader { get; }
}

/// <summary>Brings the file that a parameter names to the table reader.</summary>
/// <param name="Session">Resolves the path, since .NET's working directory does not follow Set-Location.</param>
/// <param name="Options">How the file is read.</param>
internal sealed record DataFile(SessionState Session, ReadOptions Options)
{
    /// <summary>The reader that a cmdlet's parameters ask for.</summary>
    /// <param name="cmdlet">The cmdlet, which takes the warnings.</param>
    /// <param name="hasFile">Whether it was given a file, without which those parameters would do nothing.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static DataFile For<TCmdlet>(TCmdlet cmdlet, bool hasFile, CancellationToken cancellation)
        where TCmdlet : PSCmdlet, IFileParameters
    {
        if (cmdlet.Header && cmdlet.NoHeader)
        {
            throw ExactSimException.Invalid($"-Header and -NoHeader say opposite things. Leave one out.");
        }

        bool? hasHeader = cmdlet.Header || cmdlet.NoHeader ? cmdlet.Header.IsPresent : null;
        if (!hasFile && (cmdlet.Sheet is not null || hasHeader is not null))
        {
            string unused = hasHeader switch { true => nameof(cmdlet.Header), false => nameof(cmdlet.NoHeader), null => nameof(cmdlet.Sheet) };
            throw ExactSimException.Invalid($"-{unused} says how to read a file, but the data is not one. Give the file's path, or leave -{unused} out.");
        }

        var options = new ReadOptions { Sheet = cmdlet.Sheet, HasHeader = hasHeader, Warn = cmdlet.WriteWarning, Cancellation = cancellation };
        return new DataFile(cmdlet.SessionState, options);
    }

    /// <summary>The path, if an argument is a file or one piece of text; otherwise null.</summary>
    public static string? PathOf(object? data) => Argument.Unwrap(data) switch
    {
        FileSystemInfo file => file.FullName,
        PathInfo path => path.ProviderPath,
        var other => other as string,
    };

    public static ExactSimException GivenTwice() => ExactSimException.Invalid($"Data came from both the pipeline and a file. Give one of them.");

    /// <summary>The same reader for a second file, whose sheet has a parameter of its own.</summary>
    public DataFile WithSheet(string parameter, string? sheet) => this with { Options = Options with { Sheet = sheet, SheetParameter = $"-{parameter}" } };

    /// <summary>Reads a file.</summary>
    /// <param name="parameter">The parameter's name. Wildcards are expanded unless it begins with Literal or a file has that very name.</param>
    /// <param name="path">Its value.</param>
    /// <param name="expecting">Adds what the caller looks for to the options.</param>
    public Table Read(string parameter, string path, Func<ReadOptions, ReadOptions> expecting) => Table.Read(Resolve(parameter, path), expecting(Options));

    /// <summary>Reads a file that must have rows, and may have these columns.</summary>
    public Table ReadRows(string parameter, string path, IEnumerable<string>? expected)
    {
        Table table = Read(parameter, path, options => options.Expecting(expected));
        return table.RowCount > 0
            ? table
            : throw ExactSimException.Invalid($"{table.Source} has a header but no rows. Give a file with some, or add -NoHeader if its first row is data.");
    }

    private string Resolve(string parameter, string path)
    {
        try
        {
            string literal = Session.Path.GetUnresolvedProviderPathFromPSPath(path, out ProviderInfo provider, out _);
            if (provider.Name != "FileSystem")
            {
                throw ExactSimException.Invalid($"-{parameter} '{path}' is not in the file system. Name a file.");
            }

            if (parameter.StartsWith("Literal", StringComparison.Ordinal) || File.Exists(literal) || !WildcardPattern.ContainsWildcardCharacters(path))
            {
                return literal;
            }

            Collection<string> matches = Session.Path.GetResolvedProviderPathFromPSPath(path, out _);
            return matches is [var only] ? only : throw ExactSimException.Invalid($"-{parameter} '{path}' matches {matches.Count} files. Name one.");
        }
        catch (Exception failure) when (failure is SessionStateException or WildcardPatternException)
        {
            throw ExactSimException.Invalid($"-{parameter} '{path}' cannot be resolved. {failure.Message}");
        }
    }
}
