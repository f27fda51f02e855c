using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A stretch of y that the drift sweeps paths across, with certified bounds. A step follows the noise-free flow m to the stretch's end.
/// With J = alpha(m)/alpha(end), the path is m + J v, and v is nearly Brownian on the clock of dt/J²: equations (29) and (30) of docs/cell-method.md.
/// </summary>
/// <param name="Direction">The drift's sign.</param>
/// <param name="End">Where the stretch ends, in y.</param>
/// <param name="EndAlpha">The drift there.</param>
/// <param name="Band">The most that |v| may be.</param>
/// <param name="Bend">The drift of v is at most this times v².</param>
/// <param name="BendTrend">Its rate of change on the clock is at most this times v².</param>
/// <param name="EventRate">Bounds on the rate of events.</param>
internal sealed record FlowCell(int Direction, double End, double EndAlpha, double Band, double Bend, double BendTrend, Interval EventRate)
{
    /// <summary>For a tile on which ordinary cells do as well.</summary>
    public static readonly FlowCell None = new(0, 0, 0, 0, 0, 0, 0);

    /// <summary>The flow's time from the end to an x.</summary>
    public LampertiMap Time { get; init; } = null!;

    /// <summary>The same on the clock.</summary>
    public LampertiMap Clock { get; init; } = null!;

    /// <summary>The least size of the drift, if the stretch ends just short of a level; otherwise 0.</summary>
    public double LeastAlphaToLevel { get; init; }
}
