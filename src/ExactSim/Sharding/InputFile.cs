using System.Security.Cryptography;
using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>A file that a shard read, as it then was.</summary>
/// <param name="Path">Its full path on the worker.</param>
/// <param name="Given">The path as the script block gave it, which may be relative.</param>
/// <param name="Sha256">The checksum of its bytes. Times and sizes would take a mere copy for a change, and could miss a real one.</param>
internal sealed record InputFile(string Path, string Given, string Sha256)
{
    /// <summary>The checksum of an ordinary file; null for anything else, and for one that cannot be read.</summary>
    public static string? ChecksumOf(string path)
    {
        try
        {
            if (!System.IO.Path.IsPathFullyQualified(path) || FileKinds.Of(path) != FileKind.Ordinary)
            {
                return null;
            }

            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return Convert.ToHexStringLower(SHA256.HashData(stream));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>A warning for each file that is no longer what some stored shards read.</summary>
    /// <param name="shards">The stored shards.</param>
    /// <param name="location">Where the script block would start now, if that is known. It has changed if a project was copied with its run folder.</param>
    public static IEnumerable<string> Changes(IEnumerable<ShardResult> shards, string? location)
    {
        IEnumerable<(ShardResult Shard, InputFile File)> reads = shards.SelectMany(shard => shard.Inputs, (shard, file) => (shard, file));
        foreach (IGrouping<string, (ShardResult Shard, InputFile File)> readers in reads.GroupBy(read => read.File.PathFrom(location)))
        {
            // A file that is not here may be one that only another machine ever had.
            string? now = ChecksumOf(readers.Key);
            ShardResult? stale = readers.Where(read => read.File.Sha256 != now).Select(read => read.Shard)
                .FirstOrDefault(shard => now is not null || shard.Worker == Environment.MachineName);
            if (stale is not null)
            {
                yield return $"'{readers.Key}' {(now is null ? "has gone" : "has changed")} since shard {stale.Shard} read it on {stale.Worker}. "
                    + "The stored shards are of the file as it was. Name a new -RunFolder to run with the files as they are.";
            }
        }
    }

    private string PathFrom(string? location) =>
        location is not null && System.IO.Path.GetFullPath(Given, location) is var here && File.Exists(here) ? here : Path;
}
