namespace ExactSim.Credit.Jam;

/// <summary>The cells of a grid over an interval. The last is cut at its end, and a sliver left by rounding joins the cell before it.</summary>
internal struct Grid(double length, double stepSize)
{
    private readonly long cells = Math.Max(1, (long)Math.Ceiling((length / stepSize) - 1e-6));
    private long cell = -1;

    /// <summary>Where the current cell begins.</summary>
    public readonly double Start => cell * stepSize;

    public readonly double Step => cell + 1 < cells ? stepSize : length - Start;

    public bool MoveNext() => ++cell < cells;
}
