using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A coordinate y in which the noise is 1, for all time. It is the distance from a level, which then stands still.
/// Without one it is z itself, or on a surface the distance from the start.
/// </summary>
internal sealed class Frame
{
    /// <param name="diffusion">The process on its clock.</param>
    /// <param name="surface">Its volatility, if that is no product.</param>
    /// <param name="side">The level, if any.</param>
    public Frame(TimeChangedDiffusion diffusion, VolatilitySurface? surface, Boundary side)
    {
        Diffusion = diffusion;
        Surface = surface;
        Side = side;
        Levels levels = diffusion.Levels;
        IsFixed = surface is null && side == Boundary.None;
        Low = side == Boundary.Lower ? 0 : IsFixed && levels.MovingLower is null ? diffusion.LowerAt(0) : double.NegativeInfinity;
        High = side == Boundary.Upper ? 0 : IsFixed && levels.MovingUpper is null ? diffusion.UpperAt(0) : double.PositiveInfinity;
        Drift = diffusion.Anchors[(int)side].Drift;
        Process process = diffusion.Process;
        Alpha = new Tape(Drift.Alpha);
        Bounds = new Tape(Drift.Alpha, Drift.Slope, Drift.Trend, process.PositiveVolatility, process.Drift.Expr, process.EventRate / diffusion.Pace);
    }

    public TimeChangedDiffusion Diffusion { get; }

    public VolatilitySurface? Surface { get; }

    public Boundary Side { get; }

    /// <summary>Whether y is z.</summary>
    public bool IsFixed { get; }

    /// <summary>The y of the lower level, or minus infinity unless that stands still.</summary>
    public double Low { get; }

    /// <summary>The upper level's, likewise.</summary>
    public double High { get; }

    public LampertiDrift Drift { get; }

    /// <summary>alpha, without a surface's flow.</summary>
    public Tape Alpha { get; }

    /// <summary>That, its slope and its trend; the volatility, the drift, and the rate of events on the clock.</summary>
    public Tape Bounds { get; }

    /// <summary>The z at which y is 0, at the model's time t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double AnchorAt(double t) =>
        Side == Boundary.Upper ? Diffusion.UpperAt(t) : Side == Boundary.Lower ? Diffusion.LowerAt(t) : IsFixed ? 0 : Diffusion.Start;

    /// <summary>The same, given the z of both levels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double AnchorAmong(double lower, double upper) => Side == Boundary.Upper ? upper : Side == Boundary.Lower ? lower : AnchorAt(0);

    /// <summary>Bounds on it, given those on the levels' x.</summary>
    public Interval AnchorOver(Interval lower, Interval upper) => Side == Boundary.None ? AnchorAt(0) : InZ(Side == Boundary.Upper ? upper : lower);

    public Interval InZ(Interval level) => new(Diffusion.LevelToZ(level.Low), Diffusion.LevelToZ(level.High), level.Doubts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToZ(double t, double anchor, double y) => Surface is null ? anchor + y : Surface.Travel(t, anchor, y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToY(double t, double anchor, double z) => Surface is null ? z - anchor : Surface.Distance(t, anchor, z);
}
