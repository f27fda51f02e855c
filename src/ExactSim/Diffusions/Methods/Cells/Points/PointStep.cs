namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Where a path is beside a special point, and the plan for its next step.</summary>
internal struct PointStep
{
    public PointCell Cell;

    /// <summary>The clock's reading at the step's start.</summary>
    public double Reading;

    /// <summary>Its reading when the path's time is up, and the elapsed time then.</summary>
    public double LastReading, Until;

    /// <summary>The model's time at the step's start.</summary>
    public double Now;

    /// <summary>The step's start, in y.</summary>
    public double Position;

    /// <summary>The y of the path's X, which is brought up to date only when it is needed.</summary>
    public double Located;

    /// <summary>The cell's radius and its zone; or less, to keep the step within the path's extremes so far.</summary>
    public double Radius, Zone;

    /// <summary>The reading at which the step must stop.</summary>
    public double Stop;

    /// <summary>The time to the next candidate event, and the longest that the step may last.</summary>
    public double Wait, Limit;

    /// <summary>The most that phi - PsiLow r can be where a proposal stops, after a time r; and the doubt about phi at the step's start.</summary>
    public double Ceiling, Doubt;

    /// <summary>Whether the path lies on a point that holds it; and whether no event can move it off.</summary>
    public bool Rests, RestsForGood;

    /// <summary>Once the path has been handed back: the level that stopped it, if any.</summary>
    public Boundary Reached;

    public readonly bool IsInZone => Math.Abs(Position) < Zone && Position > Cell.Starts.Low && Position < Cell.Starts.High;

    public readonly bool IsOnEdge => Math.Abs(Position) >= Radius || Position <= Cell.Edges.Low || Position >= Cell.Edges.High;
}
