namespace ExactSim.Tests;

/// <summary>A test of what Windows lacks, or keeps for administrators.</summary>
public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "It needs Unix." : null;
}
