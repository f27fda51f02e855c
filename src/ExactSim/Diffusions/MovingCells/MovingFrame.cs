using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// A model with volatility s(t) g(x), or with moving levels, in the coordinate z = G(x) and on the <see cref="Clock"/>, where its volatility is 1.
/// Arrays here are indexed by <see cref="Boundary"/>: None stands for an anchor that does not move.
/// </summary>
internal sealed class MovingFrame
{
    private readonly Compiled? pace, upper, lower;
    private readonly double fixedUpper, fixedLower;

    public MovingFrame(Course course)
    {
        (Model, Corridor) = (course.Model, course.Corridor);
        (Expr x, Expr t, Expr sigma) = (Coefficient.X, Coefficient.T, Model.Sigma.Expr);
        if (Separation.Of(sigma, t, x) is null)
        {
            throw ExactSimException.OutOfReach(
                $"{Model.Sigma} is not a product s(t) g(x), which the exact method needs. Write it as one if it is one; otherwise -Method Euler with -StepSize gives approximate draws.");
        }

        double atStart = Frame.VolatilityAtStart(Model);
        Expr g = Math.Sign(atStart) * sigma.Substitute(t, Model.InitialTime), s = sigma.DependsOn(t) ? sigma.Substitute(x, Model.InitialValue) / atStart : 1;
        Map = LampertiMap.For(g, Model.InitialValue);
        Separation mu = Separation.Of(Model.Mu.Expr, t, x) ?? new(1, Model.Mu.Expr);
        Expr pace = s * s, drift = (mu.First / pace * Frame.Tidy(mu.Second / g, g, Model.InitialValue)) - (0.5 * Frame.Tidy(g.Derivative(x), g, Model.InitialValue));
        Levels = [null, Corridor.MovingUpper, Corridor.MovingLower];
        Anchors = Array.ConvertAll(Levels, level => new Anchor(drift, g, pace, level is null ? 0 : level.Expr.Derivative(t) / g.Substitute(x, level.Expr)));
        Bounds = new Tape(Math.Sign(atStart) * sigma, Model.Mu.Expr, (Model.Jumps?.Rate.Expr ?? 0) / pace);

        (this.pace, upper, lower) = (pace.IsConstant ? null : pace.Compile(), Corridor.MovingUpper?.Compiled, Corridor.MovingLower?.Compiled);
        (Start, fixedUpper, fixedLower) = (Map.ToY(Model.InitialValue), LevelToZ(Corridor.Upper), LevelToZ(Corridor.Lower));
        double[] distances = [.. ((double[])[fixedUpper - Start, Start - fixedLower]).Where(double.IsFinite)];
        double guess = Math.Clamp(Math.Pow(distances.DefaultIfEmpty(1).Max(), 2), 1e-6, 1e12);
        Expr[] shapes = [.. Levels.OfType<Coefficient>().SelectMany(level => (Expr[])[level.Expr, level.Expr.Derivative(t)])];
        Clock = new Clock(Model.InitialTime, s, new Breaks(Model.InitialTime, Math.Min(course.Duration, guess), [Model.Mu.Expr, s, s.Derivative(t), .. shapes]));
        Duration = Clock.ReadingAt(course.Duration) is var reading && !double.IsNaN(reading) ? reading : double.PositiveInfinity;
        TimeScale = double.IsFinite(Duration) ? Duration : guess;
    }

    public JumpDiffusionModel Model { get; }

    public Corridor Corridor { get; }

    public LampertiMap Map { get; }

    public Clock Clock { get; }

    /// <summary>The moving levels; null for one that is fixed or absent.</summary>
    public Coefficient?[] Levels { get; }

    public Anchor[] Anchors { get; }

    /// <summary>The volatility, the drift, and the jump rate on the clock.</summary>
    public Tape Bounds { get; }

    /// <summary>The start, in z.</summary>
    public double Start { get; }

    /// <summary>The height of a cushion on z = 0, if the start is above that.</summary>
    public double Floor => Start > 0 ? Frame.Depth * Start : double.NegativeInfinity;

    /// <summary>The clock's reading at the horizon; infinite if it never gets there.</summary>
    public double Duration { get; }

    /// <summary>The duration, or without a horizon a guess at the time that paths take.</summary>
    public double TimeScale { get; }

    /// <summary>Puts a path that has sunk very near z = 0 back at <see cref="Floor"/>, if that edge now repels it; see <see cref="Frame.TryCushion"/>.</summary>
    public double Cushion(double z, double t) => z > 0 && Anchors[(int)Boundary.None].Alpha(Map.ToX(Floor), t, 0) * Floor > 0.4999 ? Floor : z;

    /// <summary>The clock's pace, s².</summary>
    public double PaceAt(double t) => pace is null ? 1 : pace(0, t, 0);

    /// <summary>The upper level in z; infinite if it is absent or out of the diffusion's reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double UpperAt(double t) => upper is null ? fixedUpper : LevelToZ(upper(0, t, 0));

    /// <summary>The lower level, likewise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LowerAt(double t) => lower is null ? fixedLower : LevelToZ(lower(0, t, 0));

    /// <summary>Bounds on a level's x over these times.</summary>
    public Interval LevelOver(Boundary side, Interval times) => Levels[(int)side]?.Over(0, times) ?? (side == Boundary.Upper ? Corridor.Upper : Corridor.Lower);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LevelToZ(double level) => Map.TryToY(level) is var z && !double.IsNaN(z) ? z : (level - Model.InitialValue) * double.PositiveInfinity;
}
