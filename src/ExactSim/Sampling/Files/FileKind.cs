using System.Runtime.InteropServices;

namespace ExactSim.Sampling;

/// <summary>What stands at a path. The values are the type bits of POSIX's st_mode.</summary>
internal enum FileKind
{
    Absent = 0,
    Pipe = 0x1000,
    Device = 0x2000,
    Folder = 0x4000,
    Disk = 0x6000,
    Ordinary = 0x8000,
    Socket = 0xC000,
}

/// <summary>Tells pipes and devices from files, which .NET's public interface can do only by opening them. Opening a pipe waits for its reader.</summary>
internal static partial class FileKinds
{
    private const int TypeBits = 0xF000;

    /// <summary>The runtime's FileStatus is laid out alike on every Unix. It has the mode second, and is far smaller than this.</summary>
    private const int StatusWords = 128, ModeWord = 1;

    /// <summary>The kind of what a full path leads to.</summary>
    public static FileKind Of(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return OnWindows(path);
        }

        Span<int> status = stackalloc int[StatusWords];
        return Stat(path, status) == 0 ? (FileKind)(status[ModeWord] & TypeBits) : FileKind.Absent;
    }

    // The full path of NUL is \\.\NUL, and a pipe's is \\.\pipe\name.
    private static FileKind OnWindows(string path) => path switch
    {
        ['\\', '\\', '.', '\\', _, ':'] => FileKind.Disk,
        _ when path.StartsWith(@"\\.\PhysicalDrive", StringComparison.OrdinalIgnoreCase) => FileKind.Disk,
        ['\\', '\\', '.', '\\', _, not ':', ..] => FileKind.Device,
        _ when Directory.Exists(path) => FileKind.Folder,
        _ => File.Exists(path) ? FileKind.Ordinary : FileKind.Absent,
    };

    [LibraryImport("libSystem.Native", EntryPoint = "SystemNative_Stat", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Stat(string path, Span<int> status);
}
