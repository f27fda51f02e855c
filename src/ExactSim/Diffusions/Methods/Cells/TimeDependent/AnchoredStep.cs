namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Where a path is among the cells in time and space.</summary>
internal struct AnchoredStep
{
    public SpaceTimeCell Cell;

    /// <summary>The level on which the step is anchored, if any. Between steps, that from which <see cref="FromLevel"/> still holds.</summary>
    public Boundary Side;

    /// <summary>The clock's reading at the step's start.</summary>
    public double Reading;

    /// <summary>Its reading when the path's time is up.</summary>
    public double LastReading;

    /// <summary>The step's start, in z.</summary>
    public double Position;

    /// <summary>The same, measured from its level.</summary>
    public double FromLevel;

    /// <summary>The model's time at the step's start.</summary>
    public double Now;

    /// <summary>The time at which the levels were last read, which is the present unless rounding has put that in another cell.</summary>
    public double LevelTime;

    /// <summary>The levels then, in z.</summary>
    public double Upper, Lower;
}
