namespace ExactSim.Sampling;

/// <summary>Where output is to go, checked before any work is done for it.</summary>
/// <param name="Path">The path without links, so that a link is written through and stays a link.</param>
/// <param name="Kind">What is there now.</param>
internal readonly record struct OutputTarget(string Path, FileKind Kind)
{
    /// <summary>Whether it takes output as that is made, and is never replaced.</summary>
    public bool IsStream => Kind is FileKind.Pipe or FileKind.Device || RealPath.DescriptorOf(Path) is not null;

    public string Folder => System.IO.Path.GetDirectoryName(Path) ?? Path;

    /// <summary>Finds what a path leads to, and refuses what could not take the output. Nothing there is changed.</summary>
    public static OutputTarget Check(string path, bool overwrite, string parameter)
    {
        string? fault;
        OutputTarget target = default;
        try
        {
            target = Find(path);
            fault = System.IO.Path.EndsInDirectorySeparator(path) ? "is a folder. Add a file name." : target.Fault(overwrite);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string mend = target.Kind == FileKind.Ordinary ? "Close any program that has it open, or choose another name." : "Choose another name.";
            fault = $"cannot be written. {mend} {failure.Message}";
        }

        return fault is null ? target : throw ExactSimException.Invalid($"-{parameter} '{path}' {fault}");
    }

    /// <summary>Opens the file itself without emptying it. Windows cannot replace a file that anyone has open; Unix heeds only an exclusive lock.</summary>
    public FileStream OpenInPlace() =>
        new(Path, FileMode.Open, FileAccess.Write, OperatingSystem.IsWindows() ? FileShare.None : FileShare.ReadWrite, bufferSize: 0);

    private static OutputTarget Find(string path)
    {
        string full = System.IO.Path.GetFullPath(path);
        FileKind kind = FileKinds.Of(full);
        bool isWindowsDevice = OperatingSystem.IsWindows() && kind is FileKind.Device or FileKind.Disk;
        return new OutputTarget(isWindowsDevice ? full : RealPath.Of(full), kind);
    }

    private string? Fault(bool overwrite) => Kind switch
    {
        FileKind.Folder => "is a folder. Add a file name.",
        FileKind.Disk => "is a disk, whose content would be destroyed. Name a file.",
        FileKind.Absent when IsStream => "is not an open descriptor. Name a file.",
        _ when IsStream => null,
        FileKind.Socket => "is a socket. Name a file or a named pipe.",
        FileKind.Absent when !Directory.Exists(Folder) => $"is in the folder '{Folder}', which does not exist. Create it first.",
        FileKind.Ordinary when !overwrite => "exists already. Choose another name, or leave out -NoClobber.",
        FileKind.Ordinary when new FileInfo(Path).IsReadOnly => "is read-only. Choose another name, or make it writable.",
        _ => TryOpening(),
    };

    // The system objects here to a file that is locked, immutable or on a read-only mount, and to a name that it cannot hold.
    private string? TryOpening()
    {
        try
        {
            OpenInPlace().Dispose();
        }
        catch (FileNotFoundException)
        {
            // The name is free.
        }

        return null;
    }
}
