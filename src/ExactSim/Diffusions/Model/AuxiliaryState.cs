namespace ExactSim.Diffusions;

/// <summary>What a path carries beside x. Events may change it, and every solver hands it on untouched.</summary>
internal struct AuxiliaryState
{
    /// <summary>The factor by which the path counts in an estimate. It starts at 1.</summary>
    public double Weight;

    /// <summary>The further variables, which are constant between events; null if there are none.</summary>
    public double[]? Variables;
}
