namespace ExactSim.Sampling;

/// <summary>
/// The one way in which output is written. A file is drafted beside its place and moved there when complete, and disposing of it before then
/// removes the draft. A draft that is complete is never lost. A pipe or a device is written to directly.
/// </summary>
internal sealed class PendingFile : IDisposable
{
    private readonly OutputTarget target;
    private readonly bool overwrite;
    private readonly FileStream? draft;
    private bool isKept;

    /// <summary>Refuses a path that cannot take the output.</summary>
    /// <param name="path">The file, link, pipe or device.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="parameter">The parameter that messages name.</param>
    /// <param name="cancellation">Stops the waiting for a pipe's reader.</param>
    public PendingFile(string path, bool overwrite, string parameter, CancellationToken cancellation)
    {
        this.overwrite = overwrite;
        target = OutputTarget.Check(path, overwrite, parameter);
        if (target.IsStream)
        {
            Stream = new DeviceStream(target.Path, target.Kind, cancellation);
            return;
        }

        try
        {
            Stream = draft = OpenDraft();
        }
        catch (Exception failure) when (IsSystemError(failure))
        {
            throw ExactSimException.Invalid($"-{parameter} '{path}' cannot be written. Choose a folder that you may write to. {failure.Message}");
        }

        // A host that exits in mid-run does not unwind this thread.
        AppDomain.CurrentDomain.ProcessExit += RemoveDraft;
    }

    public Stream Stream { get; }

    /// <summary>The bytes in the draft so far; 0 for a pipe or a device, which has none.</summary>
    public long Length => draft?.Position ?? 0;

    /// <summary>Puts the finished output in its place.</summary>
    /// <exception cref="UnfinishedFileException">The place cannot take it after all. The message says where it is.</exception>
    public void Commit()
    {
        if (draft is null)
        {
            Stream.Dispose();
            return;
        }

        if (!File.Exists(draft.Name))
        {
            var cause = new IOException("Its folder was moved or removed during the run.");
            throw new UnfinishedFileException($"The whole output is kept in '{Keep(Length)}'.", cause);
        }

        // A file server may report a full disk only now, and .NET ignores the errors of closing a file.
        draft.Flush(flushToDisk: !OperatingSystem.IsWindows() && new DriveInfo(target.Folder).DriveType == DriveType.Network);
        draft.Dispose();
        bool isTouched = false;
        try
        {
            if (!TryMove(draft.Name))
            {
                using FileStream place = target.OpenInPlace(), finished = File.OpenRead(draft.Name);
                isTouched = true;
                place.SetLength(0);
                finished.CopyTo(place);
            }
        }
        catch (Exception failure) when (IsSystemError(failure))
        {
            string state = isTouched ? "It is cut short" : "It was left as it was";
            throw new UnfinishedFileException($"{state}, and the whole output is kept in '{Reveal(draft.Name)}'.", failure);
        }
    }

    /// <summary>Gives up the place, but keeps the first bytes of the open draft, and says where.</summary>
    public string Keep(long length)
    {
        FileStream open = draft ?? throw new InvalidOperationException("A pipe or a device has no draft.");
        open.SetLength(length);
        if (File.Exists(open.Name))
        {
            open.Dispose();
            return Reveal(open.Name);
        }

        // The draft has lost its name, but can be read for as long as it is open.
        using FileStream copy = NewDraft(Path.GetTempPath(), isPrivate: true);
        open.Position = 0;
        open.CopyTo(copy);
        return Reveal(copy.Name);
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= RemoveDraft;
        Stream.Dispose();
        RemoveDraft(this, EventArgs.Empty);
    }

    private static bool IsSystemError(Exception failure) => failure is IOException or UnauthorizedAccessException;

    private static FileStream NewDraft(string folder, bool isPrivate)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, Share = FileShare.Delete, BufferSize = 0 };
        if (isPrivate && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return new FileStream(Path.Combine(folder, $".exactsim-{Path.GetRandomFileName()}.partial"), options);
    }

    // The draft of an existing file is private until it takes that file's permissions.
    private FileStream OpenDraft()
    {
        bool exists = target.Kind == FileKind.Ordinary;
        try
        {
            return NewDraft(target.Folder, isPrivate: exists);
        }
        catch (Exception failure) when (exists && IsSystemError(failure))
        {
            // The file may be written, though its folder may not.
            return NewDraft(Path.GetTempPath(), isPrivate: true);
        }
    }

    /// <summary>False if the file there can only be written into: it is bind-mounted, or its folder is read-only or protects others' files.</summary>
    private bool TryMove(string finished)
    {
        bool replaces = overwrite && File.Exists(target.Path);
        if (replaces && Path.GetDirectoryName(finished) != target.Folder)
        {
            return false;
        }

        try
        {
            if (replaces && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(finished, File.GetUnixFileMode(target.Path));
            }

            File.Move(finished, target.Path, overwrite);
            return true;
        }
        catch (Exception failure) when (replaces && IsSystemError(failure))
        {
            return false;
        }
    }

    /// <summary>Gives a draft that is to stay a name that the user will see, such as draws.kept-k3j5h2lq.csv.</summary>
    private string Reveal(string hidden)
    {
        isKept = true;
        string mark = Path.GetFileNameWithoutExtension(Path.GetRandomFileName());
        string name = $"{Path.GetFileNameWithoutExtension(target.Path)}.kept-{mark}{Path.GetExtension(target.Path)}";
        string visible = Path.Combine(Path.GetDirectoryName(hidden)!, name);
        try
        {
            File.Move(hidden, visible);
            return visible;
        }
        catch (Exception failure) when (IsSystemError(failure))
        {
            return hidden;
        }
    }

    private void RemoveDraft(object? sender, EventArgs arguments)
    {
        try
        {
            if (draft is not null && !isKept)
            {
                File.Delete(draft.Name);
            }
        }
        catch (Exception failure) when (IsSystemError(failure))
        {
            // Its folder is gone or read-only by now. The error that ended the run is the one to report.
        }
    }
}
