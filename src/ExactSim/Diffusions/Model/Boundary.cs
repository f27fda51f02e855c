namespace ExactSim.Diffusions;

/// <summary>The level that a path reached.</summary>
public enum Boundary
{
    /// <summary>Neither: the horizon came first.</summary>
    None,

    /// <summary>The level above the start.</summary>
    Upper,

    /// <summary>The level below the start.</summary>
    Lower,
}
