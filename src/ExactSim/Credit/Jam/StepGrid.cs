namespace ExactSim.Credit.Jam;

/// <summary>The cells of a grid over an interval. The last is cut at its end, and a sliver left by rounding joins the cell before it.</summary>
internal struct StepGrid(double length, double stepSize)
{
    /// <summary>A last cell below this share of a step is only rounding.</summary>
    private const double Sliver = 1e-6;

    private readonly long cells = Math.Max(1, (long)Math.Ceiling((length / stepSize) - Sliver));
    private long cell = -1;

    /// <summary>Where the current cell begins.</summary>
    public readonly double Start => cell * stepSize;

    public readonly double Step => cell + 1 < cells ? stepSize : length - Start;

    public bool MoveNext() => ++cell < cells;
}
