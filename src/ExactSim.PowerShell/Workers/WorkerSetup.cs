using System.Reflection;

namespace ExactSim.PowerShell.Workers;

/// <summary>What Invoke-Shard.ps1 is told about its surroundings.</summary>
/// <param name="Version">The coordinator's version of the module, which the workers must have.</param>
/// <param name="CoordinatorModule">The coordinator's manifest, for workers that see the same files.</param>
/// <param name="ModulePath">The user's choice of module on the workers.</param>
/// <param name="Location">The folder to work in; null leaves a worker where it is.</param>
internal sealed record WorkerSetup(string Version, string CoordinatorModule, string? ModulePath, string? Location)
{
    public string Script => File.ReadAllText(Path.Combine(Path.GetDirectoryName(CoordinatorModule)!, "Invoke-Shard.ps1"));

    /// <summary>The script's parameters that have a value.</summary>
    public Dictionary<string, string?> Parameters => new Dictionary<string, string?>
    {
        [nameof(Version)] = Version,
        [nameof(CoordinatorModule)] = CoordinatorModule,
        [nameof(ModulePath)] = ModulePath,
        [nameof(Location)] = Location,
    }.Where(parameter => parameter.Value is not null).ToDictionary();

    /// <summary>The same, as a command line.</summary>
    public string[] Arguments => [.. Parameters.SelectMany(parameter => new[] { $"-{parameter.Key}", parameter.Value! })];

    /// <summary>The command that started this PowerShell. As a .NET tool it is dotnet with pwsh.dll, and no pwsh need be on PATH.</summary>
    public static string[] OwnPowerShell()
    {
        if (Environment.ProcessPath is not { } host || Assembly.GetEntryAssembly() is not { } entry || entry.GetName().Name != "pwsh")
        {
            return ["pwsh"];
        }

        return Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, entry.Location] : [host];
    }
}
