using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>An interface between two smooth processes, or a wall, which has one alone. Its push is a in equation (20) of docs/cell-method.md.</summary>
internal sealed class Junction
{
    /// <summary>A change of the push that kills with a smaller chance than this over a cell's radius is rounding.</summary>
    private const double SteadyPush = 1e-13;

    private readonly Process process;
    private readonly Anchor? below, above;

    public Junction(double place, TimeChangedDiffusion? below, TimeChangedDiffusion? above)
    {
        Expr VolatilityOf(TimeChangedDiffusion side) => side.Process.PositiveVolatility.Substitute(Coefficient.X, place);
        Place = place;
        process = (above ?? below)!.Process;
        this.below = below?.Anchors[(int)Boundary.None];
        this.above = above?.Anchors[(int)Boundary.None];
        Skewness = below is null ? 1 : above is null ? 0 : VolatilityOf(below) / (VolatilityOf(below) + VolatilityOf(above));
        Upward = new Tape(Skewness).Evaluate(0, process.InitialTime);
    }

    public double Place { get; }

    /// <summary>The chance that an excursion goes upward, as a formula in t.</summary>
    public Expr Skewness { get; }

    /// <summary>That chance at the start.</summary>
    public double Upward { get; }

    public bool IsWall => below is null || above is null;

    /// <summary>Whether alpha on the point itself is proved not to jump at these times. If it does, no radius is small enough.</summary>
    public bool IsContinuousOver(Interval times) => IsContinuous(below, times) && IsContinuous(above, times);

    /// <summary>Bounds on the push, for a cell of this radius.</summary>
    public Interval PushOver(Interval times, double radius)
    {
        Interval push = (Upward * (above?.Bounds.Enclose(Place, times) ?? 0)) - ((1 - Upward) * (below?.Bounds.Enclose(Place, times) ?? 0));
        return push.IsBounded && push.Width * radius < SteadyPush ? push.Low : push;
    }

    /// <summary>Thins a candidate in local time. What the push has above its least kills.</summary>
    public bool Kills(Interval bounds, double t, double radius, ref RandomStream random)
    {
        double push = (Upward * (above?.Drift.AlphaAt(Place, t) ?? 0)) - ((1 - Upward) * (below?.Drift.AlphaAt(Place, t) ?? 0));
        return Math.Abs(push - bounds.Middle) <= (bounds.Width / 2) + (PathFaults.Rounding * (Math.Abs(push) + (1 / radius)))
            ? bounds.Width * random.NextUniform() < push - bounds.Low
            : throw PathFaults.BrokenBound("the drift", process, Place);
    }

    private bool IsContinuous(Anchor? side, Interval times) =>
        side is null || !side.Bounds.Enclose(Place, times).Doubts.HasFlag(Doubts.Switch) || Continuity.Holds(side.Drift.Alpha, Place, times);
}
