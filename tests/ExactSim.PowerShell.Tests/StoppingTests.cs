using System.Management.Automation;

namespace ExactSim.PowerShell.Tests;

public sealed class StoppingTests : IDisposable
{
    private readonly Session session = new();

    public void Dispose() => session.Dispose();

    [Fact]
    public void SelectFirstEndsAnEndlessRun() =>
        Assert.Equal(3, session.Run("$model | Get-FirstPassageTime -Level 1 -Count 1e12 | Select-Object -First 3").Length);

    [Theory]
    [InlineData("$model | Get-FirstPassageTime -Level 1 -Count 1e12 -OutFile draws.csv")]
    [InlineData("$model | Get-FirstPassageTime -Level 1 -Count 1e12 -Summary")]
    [InlineData("New-JumpDiffusionModel -Drift '-x' | Get-FirstPassageTime -Level 10 -Horizon 1e12 -MaxStep 1e15 -Count 100")]
    public async Task StoppingEndsARunThatShowsProgress(string script)
    {
        var progress = new TaskCompletionSource();
        session.Shell.Streams.Progress.DataAdded += (_, _) => progress.TrySetResult();
        Task run = session.Script(script).InvokeAsync();
        await Task.WhenAny(progress.Task, run);
        session.Shell.Stop();
        await Assert.ThrowsAsync<PipelineStoppedException>(() => run);
        Assert.Contains(session.Shell.Streams.Progress, bar => bar.Activity == "Get-FirstPassageTime");
        Assert.Empty(session.Folder.GetFiles());
    }
}
