using System.Management.Automation;
using System.Management.Automation.Runspaces;
using Shell = System.Management.Automation.PowerShell;

namespace ExactSim.PowerShell.Tests;

/// <summary>A hosted PowerShell with the module imported, Herrmann and Massin's model in $model, and an empty folder as its location.</summary>
internal sealed class Session : IDisposable
{
    public Session()
    {
        var state = InitialSessionState.CreateDefault2();
        state.ImportPSModule(Path.Combine(AppContext.BaseDirectory, "ExactSim.psd1"));
        Shell = Shell.Create(state);
        Shell.Runspace.SessionStateProxy.Path.SetLocation(Folder.FullName);
        Run("$model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'");
    }

    public Shell Shell { get; }

    public DirectoryInfo Folder { get; } = Directory.CreateTempSubdirectory();

    public Shell Script(string script)
    {
        Shell.Commands.Clear();
        return Shell.AddScript("$ErrorActionPreference = 'Stop'; " + script);
    }

    public object[] Run(string script) => [.. Script(script).Invoke().Select(result => result.BaseObject)];

    public ErrorRecord Fail(string script) => Assert.ThrowsAny<RuntimeException>(() => Run(script)).ErrorRecord;

    public void Dispose()
    {
        Shell.Dispose();
        Folder.Delete(recursive: true);
    }
}
