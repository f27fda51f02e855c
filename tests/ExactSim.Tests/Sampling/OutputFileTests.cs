using System.Diagnostics;
using System.Runtime.Versioning;
using System.Text.RegularExpressions;
using ExactSim.Sampling;

namespace ExactSim.Tests;

/// <summary>Where output can go, and what is left when it cannot. Mounts and a full disk need root, and are in tests/Cluster.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class OutputFileTests : IDisposable
{
    private static readonly RunOptions Draws = new() { Count = 20_000, Seed = 3, ThrottleLimit = 1 };
    private static readonly Uniforms NeverDrawn = new(_ => Assert.Fail("A draw was made."));

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();
    private readonly string expected;

    public OutputFileTests() =>
        expected = "Index,Value\n" + string.Concat(new Uniforms().Stream(Draws).Select(draw => FormattableString.Invariant($"{draw.Item1},{draw.Item2:R}\n")));

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void AFileThatAnotherProgramHoldsIsRefusedFirst()
    {
        File.WriteAllText(At("a.csv"), "old");
        using (File.Open(At("a.csv"), FileMode.Open, FileAccess.ReadWrite, FileShare.None))
        {
            Agree.Refused(() => NeverDrawn.WriteCsv(At("a.csv"), Draws), "-OutFile", "Close any program");
        }

        Assert.Equal("old", File.ReadAllText(At("a.csv")));
        new Uniforms().WriteCsv(At("a.csv"), Draws);
        Assert.Equal(expected, File.ReadAllText(Assert.Single(folder.GetFiles()).FullName));
    }

    [Fact]
    public void ANameThatTheSystemCannotHoldIsRefusedFirst() =>
        Agree.Refused(() => NeverDrawn.WriteCsv(At(new string('a', 300)), Draws), "-OutFile", "Choose another name");

    [Fact]
    public void DrawsAreKeptWhenAFileAppearsThatMayNotBeReplaced()
    {
        Assert.Equal(expected, KeptAfter(() => File.WriteAllText(At("a.csv"), "theirs"), At("a.csv"), overwrite: false));
        Assert.Equal("theirs", File.ReadAllText(At("a.csv")));
    }

    [Fact]
    public void DrawsAreKeptWhenAFolderTakesTheirPlace() => Assert.Equal(expected, KeptAfter(() => Directory.CreateDirectory(At("a.csv")), At("a.csv")));

    [UnixFact]
    public void DrawsAreKeptWhenTheirFolderIsRemoved()
    {
        DirectoryInfo inner = folder.CreateSubdirectory("inner");
        Assert.Equal(expected, KeptAfter(() => inner.Delete(recursive: true), At("inner/a.csv")));
    }

    [UnixFact]
    public void LinksAreWrittenThroughAndStayLinks()
    {
        // The last link's ".." is relative to where the link really is, and its file does not exist yet.
        folder.CreateSubdirectory("deep/inner");
        Directory.CreateSymbolicLink(At("short"), At("deep/inner"));
        File.CreateSymbolicLink(At("deep/inner/link.csv"), "../real.csv");
        new Uniforms().WriteCsv(At("short/link.csv"), Draws);
        Assert.Equal(expected, File.ReadAllText(At("deep/real.csv")));
        Assert.Equal("../real.csv", new FileInfo(At("short/link.csv")).LinkTarget);

        File.CreateSymbolicLink(At("loop"), "loop");
        Agree.Refused(() => NeverDrawn.WriteCsv(At("loop"), Draws), "-OutFile", "form a loop");
    }

    [UnixFact]
    public void AReplacedFileKeepsItsPermissionsAndItsDraftIsNoMoreOpen()
    {
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.WriteAllText(At("a.csv"), "old");
        File.SetUnixFileMode(At("a.csv"), Private | UnixFileMode.GroupRead);
        Once(() => Assert.Equal(Private, Assert.Single(folder.GetFiles("*.partial")).UnixFileMode)).WriteCsv(At("a.csv"), Draws);
        Assert.Equal(Private | UnixFileMode.GroupRead, File.GetUnixFileMode(At("a.csv")));
    }

    [UnixFact]
    public async Task ANamedPipeIsWrittenToAndStaysOne()
    {
        string pipe = NewPipe();

        // A plot checks its path before its rows arrive, which must not end the reader's input.
        Task<string> read = Task.Run(() => File.ReadAllText(pipe));
        new PendingFile(pipe, overwrite: true, "Path", CancellationToken.None).Dispose();
        new Uniforms().WriteCsv(pipe, Draws, overwrite: false);
        Assert.Equal(expected, await read);
        Assert.Equal(FileKind.Pipe, FileKinds.Of(pipe));
    }

    [UnixFact]
    public async Task AReaderThatLeavesEndsAnEndlessRun()
    {
        string pipe = NewPipe();
        Task<string> read = Task.Run(() => File.ReadLines(pipe).First());
        IOException failure = Assert.ThrowsAny<IOException>(() => new Uniforms().WriteCsv(pipe, Draws with { Count = 1L << 50 }));
        Assert.Contains("only part of the output", failure.Message, StringComparison.Ordinal);
        Assert.Equal("Index,Value", await read);
    }

    [UnixFact]
    public void WaitingForAPipeCanBeCancelled()
    {
        string pipe = NewPipe();
        WriteUntilCancelled();

        // Now it has a reader, but one that never reads.
        using var idle = new FileStream(pipe, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        WriteUntilCancelled();

        void WriteUntilCancelled()
        {
            using var stop = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));
            Assert.ThrowsAny<OperationCanceledException>(() => new Uniforms().WriteCsv(pipe, Draws with { Cancellation = stop.Token }));
        }
    }

    [UnixFact]
    public void ADeviceIsWrittenTo()
    {
        long made = 0;
        new Uniforms(_ => made++).WriteCsv("/dev/null", Draws);
        Assert.Equal((Draws.Count, FileKind.Device), (made, FileKinds.Of("/dev/null")));
    }

    [UnixFact]
    public void AnOpenDescriptorIsAppendedToAndNotReplaced()
    {
        File.WriteAllText(At("log"), "before\n");
        using var log = new FileStream(At("log"), FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
        new Uniforms().WriteCsv($"/dev/fd/{log.SafeFileHandle.DangerousGetHandle()}", Draws);
        Assert.Equal("before\n" + expected, File.ReadAllText(At("log")));
        Agree.Refused(() => NeverDrawn.WriteCsv("/dev/fd/99999", Draws), "not an open descriptor");
    }

    private static Uniforms Once(Action action) => new(index => (index == 100 ? action : null)?.Invoke());

    private static string KeptAfter(Action mishap, string path, bool overwrite = true)
    {
        IOException failure = Assert.ThrowsAny<IOException>(() => Once(mishap).WriteCsv(path, Draws, overwrite));
        string kept = Regex.Match(failure.Message, @"kept in '(.*a\.kept-\w+\.csv)'").Groups[1].Value;
        string text = File.ReadAllText(kept);
        File.Delete(kept);
        return text;
    }

    private string At(string name) => Path.Combine(folder.FullName, name);

    private string NewPipe()
    {
        using Process maker = Process.Start("mkfifo", [At("pipe")]);
        maker.WaitForExit();
        return At("pipe");
    }
}
