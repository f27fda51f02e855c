using System.Management.Automation;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Binding;

/// <summary>Resolves -RunFolder, and names it in the file system's errors.</summary>
internal static class RunFolderArgument
{
    public static T Use<T>(PSCmdlet command, string path, Func<RunFolder, T> work)
    {
        try
        {
            string resolved = command.SessionState.Path.GetUnresolvedProviderPathFromPSPath(path, out ProviderInfo provider, out _);
            return provider.Name == "FileSystem" ? work(new RunFolder(resolved)) : throw ExactSimException.Invalid($"-RunFolder '{path}' is not in the file system. Name a folder.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or SessionStateException)
        {
            throw ExactSimException.Invalid($"-RunFolder '{path}' cannot be used. {failure.Message}");
        }
    }
}
