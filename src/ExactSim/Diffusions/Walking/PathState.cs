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

    /// <summary>Whether a jump took the path to the level that stopped it.</summary>
    public bool ByJump;
}
