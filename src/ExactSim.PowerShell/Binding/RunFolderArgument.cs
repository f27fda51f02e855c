using ExactSim.Sharding;

namespace ExactSim.PowerShell.Binding;

/// <summary>Names -RunFolder in the file system's errors.</summary>
internal static class RunFolderArgument
{
    public static T Use<T>(string path, Func<RunFolder, T> work)
    {
        try
        {
            return work(new RunFolder(path));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw ExactSimException.Invalid($"-RunFolder '{path}' cannot be used. {failure.Message}");
        }
    }
}
