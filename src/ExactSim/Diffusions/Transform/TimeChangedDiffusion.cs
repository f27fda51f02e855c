using System.Runtime.CompilerServices;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// A process with volatility s(t) g(x), or with moving levels, in the coordinate z = G(x) and on the <see cref="Clock"/>, where its volatility is 1.
/// Arrays here are indexed by <see cref="Boundary"/>: None stands for an anchor that does not move.
/// </summary>
internal sealed class TimeChangedDiffusion
{
    /// <summary>Without a horizon, the time that paths take is guessed within these.</summary>
    private const double ShortestGuess = 1e-6, LongestGuess = 1e12;

    private readonly Compiled? pace, upper, lower;
    private readonly double fixedUpper, fixedLower;

    /// <param name="stopped">The problem.</param>
    /// <param name="map">Its Lamperti map, if that has been made already.</param>
    /// <param name="mayChangeClock">False to treat any volatility that depends on time as no product.</param>
    public TimeChangedDiffusion(StoppedProcess stopped, LampertiMap? map = null, bool mayChangeClock = true)
    {
        Process = stopped.Process;
        Levels = stopped.Levels;
        Expr x = Coefficient.X, t = Coefficient.T, sigma = Process.Volatility.Expr;
        IsProduct = mayChangeClock ? Process.HasProductVolatility : !sigma.DependsOn(t);

        double atStart = LampertiDrift.VolatilityAtStart(Process);
        Expr g = Math.Sign(atStart) * sigma.Substitute(t, Process.InitialTime);
        Expr s = IsProduct && sigma.DependsOn(t) ? sigma.Substitute(x, Process.InitialValue) / atStart : 1;
        Expr squared = s * s;
        Factor = g;
        Pace = squared;
        Map = map ?? LampertiMap.For(g, Process.InitialValue);
        Coefficient?[] movingLevels = [null, Levels.MovingUpper, Levels.MovingLower];
        Anchors = Array.ConvertAll(movingLevels, level => new Anchor(Process, IsProduct ? g : Process.PositiveVolatility, squared, level));
        MayLeap = Levels.MayLeap;
        Bounds = new Tape(Process.PositiveVolatility, Process.Drift.Expr, Process.EventRate / squared);
        pace = squared.IsConstant ? null : squared.Compile();
        upper = Levels.MovingUpper?.Compiled;
        lower = Levels.MovingLower?.Compiled;
        Start = Map.ToY(Process.InitialValue);
        Floor = Start > 0 ? UnitDiffusion.MarginShare * Start : double.NegativeInfinity;
        fixedUpper = LevelToZ(Levels.Upper);
        fixedLower = LevelToZ(Levels.Lower);

        double distance = ((double[])[fixedUpper - Start, Start - fixedLower]).Where(double.IsFinite).DefaultIfEmpty(1).Max();
        double guess = Math.Clamp(distance * distance, ShortestGuess, LongestGuess);
        IEnumerable<Expr> levelShapes = Levels.Moving.SelectMany(level => (Expr[])[level.Expr, level.Expr.Derivative(t)]);
        Expr inTime = IsProduct ? s : sigma;
        var breaks = new Breaks(Process.InitialTime, Math.Min(stopped.Duration, guess), [Process.Drift.Expr, inTime, inTime.Derivative(t), .. levelShapes]);
        Clock = new Clock(Process.InitialTime, s, breaks);
        double lastReading = Clock.ReadingAt(stopped.Duration);
        Duration = double.IsNaN(lastReading) ? double.PositiveInfinity : lastReading;
        TimeScale = double.IsFinite(Duration) ? Duration : guess;
    }

    public Process Process { get; }

    public Levels Levels { get; }

    /// <summary>Whether the volatility is s(t) g(x). If it is not, g is the volatility at the start's time, and the clock is the model's.</summary>
    public bool IsProduct { get; }

    /// <summary>g.</summary>
    public Expr Factor { get; }

    /// <summary>s².</summary>
    public Expr Pace { get; }

    /// <summary>Whether a level may leap past a path.</summary>
    public bool MayLeap { get; }

    public LampertiMap Map { get; }

    public Clock Clock { get; }

    public Anchor[] Anchors { get; }

    /// <summary>The volatility, the drift, and the rate of events on the clock.</summary>
    public Tape Bounds { get; }

    /// <summary>The start, in z.</summary>
    public double Start { get; }

    /// <summary>The inner side of a margin along z = 0, if the start is above that.</summary>
    public double Floor { get; }

    /// <summary>The clock's reading at the horizon; infinite if it never gets there.</summary>
    public double Duration { get; }

    /// <summary>The duration, or without a horizon a guess at the time that paths take.</summary>
    public double TimeScale { get; }

    /// <summary>Puts a path below <see cref="Floor"/> back there, if the edge now repels it; see <see cref="UnitDiffusion.TryMargin"/>.</summary>
    public double LeaveMargin(double z, double t) =>
        z > 0 && Anchors[(int)Boundary.None].Drift.AlphaAt(Map.ToX(Floor), t) * Floor > UnitDiffusion.RepellingStrength ? Floor : z;

    /// <summary>The clock's pace, s².</summary>
    public double PaceAt(double t) => pace is null ? 1 : pace(0, t, 0);

    /// <summary>The upper level in z; infinite if it is absent or out of the diffusion's reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double UpperAt(double t) => upper is null ? fixedUpper : LevelToZ(upper(0, t, 0));

    /// <summary>The lower level, likewise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LowerAt(double t) => lower is null ? fixedLower : LevelToZ(lower(0, t, 0));

    /// <summary>The level that x is at or past, a moment after this reading.</summary>
    public Boundary ReachedAfter(double x, double reading) => Levels.Reached(x, Clock.Between(reading, reading).Low);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LevelToZ(double level)
    {
        double z = Map.TryToY(level);
        return double.IsNaN(z) ? (level - Process.InitialValue) * double.PositiveInfinity : z;
    }
}
