namespace ExactSim.Sampling;

/// <summary>A file that is written beside its place and moved there when complete. Disposing of it before then removes it.</summary>
internal sealed class PendingFile : IDisposable
{
    private readonly string target, scratch;
    private readonly bool overwrite;

    public PendingFile(string path, bool overwrite, string parameter = "OutFile")
    {
        var file = new FileInfo(path);
        target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        this.overwrite = overwrite;
        string folder = Path.GetDirectoryName(target) ?? target;
        string? fault = Directory.Exists(target) || Path.EndsInDirectorySeparator(target) ? "is a folder. Add a file name"
            : !Directory.Exists(folder) ? $"is in the folder '{folder}', which does not exist. Create it first"
            : folder is "/dev" or "/dev/pts" or "/dev/fd" ? "is a device, which cannot be replaced by a finished file. Name a file"
            : !File.Exists(target) ? null
            : !overwrite ? "exists already. Choose another name, or leave out -NoClobber"
            : new FileInfo(target).IsReadOnly ? "is read-only. Choose another name, or make it writable"
            : null;
        if (fault is not null)
        {
            throw ExactSimException.Invalid($"-{parameter} '{path}' {fault}.");
        }

        scratch = Path.Combine(folder, $".exactsim-{Path.GetRandomFileName()}.partial");
        try
        {
            Stream = new FileStream(scratch, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, bufferSize: 0);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw ExactSimException.Invalid($"-{parameter} '{path}' cannot be written. Choose a folder that you may write to. {failure.Message}");
        }

        // A host that exits in mid-run does not unwind this thread.
        AppDomain.CurrentDomain.ProcessExit += Remove;
    }

    public Stream Stream { get; }

    public void Commit()
    {
        Stream.Dispose();
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(scratch, File.GetUnixFileMode(target));
        }

        File.Move(scratch, target, overwrite);
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= Remove;
        Stream.Dispose();
        Remove(this, EventArgs.Empty);
    }

    private void Remove(object? sender, EventArgs arguments) => File.Delete(scratch);
}
