using System.Collections.Concurrent;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Workers;

/// <summary>The files that a shard reads through ExactSim's cmdlets, each as it was when it was first read.</summary>
internal sealed class InputLog : IDisposable
{
    /// <summary>It flows to the threads that a shard starts, and not to other runspaces of the process.</summary>
    private static readonly AsyncLocal<InputLog?> Open = new();

    private readonly ConcurrentDictionary<string, InputFile> files = new();

    /// <summary>Becomes the current log.</summary>
    public InputLog() => Open.Value = this;

    /// <summary>The log of the shard that is running here; null outside one.</summary>
    public static InputLog? Current => Open.Value;

    /// <summary>A file that is gone by now was the shard's own scratch.</summary>
    public IReadOnlyList<InputFile> Files => [.. files.Values.Where(file => File.Exists(file.Path)).OrderBy(file => file.Path, StringComparer.Ordinal)];

    public void Add(string path, string given)
    {
        if (!files.ContainsKey(path) && InputFile.ChecksumOf(path) is { } checksum)
        {
            files.TryAdd(path, new InputFile(path, given, checksum));
        }
    }

    public void Dispose() => Open.Value = null;
}
