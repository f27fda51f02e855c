using System.Reflection;

namespace ExactSim.PowerShell.Workers;

/// <summary>What Invoke-Shard.ps1 is told about its surroundings.</summary>
/// <param name="CoordinatorModule">The coordinator's manifest, for workers that see the same files.</param>
/// <param name="ModulePath">The user's choice of module on the workers.</param>
/// <param name="Location">The folder to work in; null leaves a worker where it is.</param>
internal sealed record WorkerSetup(string CoordinatorModule, string? ModulePath, string? Location)
{
    public string Script => File.ReadAllText(Path.Combine(Path.GetDirectoryName(CoordinatorModule)!, "Invoke-Shard.ps1"));

    /// <summary>The script's parameters that have a value.</summary>
    public Dictionary<string, string> Parameters => new (string Name, string? Value)[] { (nameof(CoordinatorModule), CoordinatorModule), (nameof(ModulePath), ModulePath), (nameof(Location), Location) }
        .Where(parameter => parameter.Value is not null).ToDictionary(parameter => parameter.Name, parameter => parameter.Value!);

    /// <summary>The command that started this PowerShell. As a .NET tool it is dotnet with pwsh.dll, and no pwsh need be on PATH.</summary>
    public static string[] OwnPowerShell() => (Environment.ProcessPath, Assembly.GetEntryAssembly()) switch
    {
        ({ } host, { } entry) when entry.GetName().Name == "pwsh" => Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, entry.Location] : [host],
        _ => ["pwsh"],
    };
}
