namespace ExactSim.Diffusions.Walking;

/// <summary>Where a path is, and what has happened to it.</summary>
internal struct PathState
{
    /// <summary>The time since the start. Keeping the initial time out of it keeps the digits of short steps.</summary>
    public double Elapsed;

    /// <summary>The state, which is up to date whenever a walker returns.</summary>
    public double X;

    /// <summary>The state in the walker's own coordinate, if it has one.</summary>
    public double Y;

    public long Jumps;

    /// <summary>Steps taken, for the work budget.</summary>
    public long Steps;

    /// <summary>The walker's count of cells when the path was last checked.</summary>
    public int CellsSeen;

    /// <summary>Whether a jump took the path to the level that stopped it.</summary>
    public bool ByJump;

    /// <summary>If not null, a walker that has a skeleton adds its points here, on the model's clock.</summary>
    public List<(double Time, double Value)>? Skeleton;
}
