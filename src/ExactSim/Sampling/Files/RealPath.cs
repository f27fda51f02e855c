using System.Text.RegularExpressions;

namespace ExactSim.Sampling;

/// <summary>Follows the symbolic links in every part of a path, as the system does. .NET follows only the last part's, and reads ".." as text.</summary>
internal static partial class RealPath
{
    /// <summary>Linux's limit.</summary>
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The path without links. It need not exist. An open descriptor, which is where /dev/stdout leads, is not followed further.</summary>
    /// <exception cref="IOException">The links form a loop.</exception>
    public static string Of(string path)
    {
        string full = Path.GetFullPath(path);
        string real = Path.GetPathRoot(full)!;
        Stack<string> parts = new(PartsOf(full).Reverse());
        int links = 0;
        while (parts.TryPop(out string? part))
        {
            string next = Path.GetFullPath(Path.Join(real, part));
            bool isDescriptor = parts.Count == 0 && DescriptorOf(next) is not null;
            if (isDescriptor || new FileInfo(next).LinkTarget is not { } link)
            {
                real = next;
                continue;
            }

            if (++links > MostLinks)
            {
                throw new IOException("Its symbolic links form a loop.");
            }

            real = Path.IsPathRooted(link) ? Path.GetPathRoot(link)! : real;
            foreach (string linked in PartsOf(link).Reverse())
            {
                parts.Push(linked);
            }
        }

        return real;
    }

    /// <summary>The number of the open descriptor that a real path names; null for any other path.</summary>
    public static string? DescriptorOf(string path) => Descriptor().Match(path) is { Success: true } match ? match.Groups[1].Value : null;

    private static string[] PartsOf(string path) => path[Path.GetPathRoot(path)!.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries);

    [GeneratedRegex(@"^/(?:dev|proc/\d+)/fd/(\d+)$")]
    private static partial Regex Descriptor();
}
