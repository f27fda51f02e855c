namespace ExactSim.Sampling;

/// <summary>
/// Writes straight to a pipe, a device or an open descriptor. It opens at the first write, since a pipe's reader takes a close for the end of the data.
/// A pipe may keep its writer waiting for ever, so the waiting is done on another thread, and can be cancelled.
/// </summary>
internal sealed class DeviceStream(string path, FileKind kind, CancellationToken cancellation) : Stream
{
    private Task<Stream>? opening;
    private Task writing = Task.CompletedTask;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            opening ??= Task.Run(Open, CancellationToken.None);
            Stream device = opening.WaitAsync(cancellation).GetAwaiter().GetResult();
            byte[] bytes = buffer.ToArray();
            writing = Task.Run(() => device.Write(bytes), CancellationToken.None);
            writing.WaitAsync(cancellation).GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new UnfinishedFileException("It is a pipe or a device, and has received only part of the output, if any.", failure);
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing && opening is not null)
        {
            _ = CloseAsync(opening);
            opening = null;
        }

        base.Dispose(disposing);
    }

    private Stream Open()
    {
        // Output that is redirected to a file shares its position with the host's, and a socket cannot be opened by name.
        bool isOwn = kind is FileKind.Ordinary or FileKind.Socket && RealPath.Of("/dev/fd") == Path.GetDirectoryName(path);
        return RealPath.DescriptorOf(path) switch
        {
            "1" when isOwn => Console.OpenStandardOutput(),
            "2" when isOwn => Console.OpenStandardError(),
            _ => new FileStream(path, kind == FileKind.Ordinary ? FileMode.Append : FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0),
        };
    }

    // This ends at once unless the run was cancelled while it waited.
    private async Task CloseAsync(Task<Stream> device)
    {
        // A writer that is left waiting would give the pipe's next reader an empty file. Standing in as the reader releases it.
        bool isWaiting = !device.IsCompleted && kind == FileKind.Pipe;
        using FileStream? reader = isWaiting ? new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite) : null;
        using Stream stream = await device.ConfigureAwait(false);
        await writing.ConfigureAwait(false);
    }
}
