using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>What ends a piece.</summary>
internal enum EndKind
{
    /// <summary>Nothing: it runs to infinity.</summary>
    Open,

    /// <summary>A level that does not move.</summary>
    Level,

    Wall,

    /// <summary>A formula changes branch, or the volatility has a root.</summary>
    Switch,

    /// <summary>A condition cannot be decided from here on.</summary>
    Undecided,
}

/// <summary>One end of a piece.</summary>
/// <param name="Kind">What ends it.</param>
/// <param name="Place">Where.</param>
/// <param name="Beyond">For a switch, a point just past it.</param>
internal sealed record PieceEnd(EndKind Kind, double Place, double Beyond = double.NaN);

/// <summary>
/// A range of x in which the volatility is smooth and the drift continuous, as far as x alone decides their branches. Sides are 1 for the upper and -1
/// for the lower.
/// </summary>
internal sealed class Piece
{
    /// <summary>A point inside a piece lies this share of a unit of noise from its end, and about the second share of the end's size at least.</summary>
    private const double Inset = 0.25, LeastInset = 1e-6;

    private const int DepthIterations = 4;

    private readonly PieceEnd lower, upper;
    private readonly Lazy<TimeChangedDiffusion> diffusion;
    private readonly Lazy<BesselForm?> lowerZero, upperZero;

    /// <param name="whole">The problem.</param>
    /// <param name="number">The piece's place in order, from 0 for the start's.</param>
    /// <param name="lower">Its lower end.</param>
    /// <param name="upper">Its upper end.</param>
    /// <param name="branch">Its own formulas.</param>
    public Piece(StoppedProcess whole, int number, PieceEnd lower, PieceEnd upper, Process branch)
    {
        this.lower = lower;
        this.upper = upper;
        Number = number;
        Interval range = new(lower.Place, upper.Place);
        Interval open = range.Within(whole.Levels.Lower, whole.Levels.Upper);
        double inside = PointIn(branch, open.Width > 0 ? open : range, whole.Duration);
        Stopped = whole with { Process = branch with { InitialValue = inside }, Levels = LevelsWithin(whole) };
        diffusion = new(() => new TimeChangedDiffusion(Stopped));
        lowerZero = new(() => FindZero(-1));
        upperZero = new(() => FindZero(1));
    }

    public int Number { get; }

    /// <summary>The piece's own smooth process, from a point inside it. It is stopped at the piece's ends, as well as at the levels.</summary>
    public StoppedProcess Stopped { get; }

    public Process Process => Stopped.Process;

    /// <summary>Whether paths can move in it at all.</summary>
    public bool HasNoise => Process.Volatility.At(Process.InitialValue, Process.InitialTime) is (> 0 or < 0) and var sigma && double.IsFinite(sigma);

    public TimeChangedDiffusion Diffusion => diffusion.Value;

    /// <summary>A problem that paths join on their way, so that its start only has to lie between its levels. It is put there if it does not.</summary>
    public static StoppedProcess WithStartInside(StoppedProcess stopped)
    {
        Process process = stopped.Process;
        Interval room = new(Math.Max(stopped.Levels.Lower, process.Walls.Low), Math.Min(stopped.Levels.Upper, process.Walls.High));
        return stopped.ReachedAtStart == Boundary.None || !(room.Width > 0)
            ? stopped
            : stopped with { Process = process with { InitialValue = PointIn(process, room, stopped.Duration) } };
    }

    /// <summary>A point strictly within a range: the start if that will do.</summary>
    public static double PointIn(Process process, Interval range, double duration)
    {
        double start = process.InitialValue;
        if (start > range.Low && start < range.High)
        {
            return start;
        }

        int inward = start <= range.Low ? 1 : -1;
        double end = inward > 0 ? range.Low : range.High;

        // Where the noise vanishes at the end, the depth is that at which it spans the way back.
        double depth = Math.Min(Math.Max(Math.Abs(end), 1), range.Width / 2);
        for (int i = 0; i < DepthIterations; i++)
        {
            double noise = Math.Abs(process.Volatility.At(end + (inward * Inset * depth), process.InitialTime)) * Math.Sqrt(Math.Min(duration, 1));
            depth = Math.Max(noise > 0 ? Math.Min(noise, depth) : Inset * depth, LeastInset * Math.Abs(end));
        }
        return end + (inward * Math.Min(Inset * depth, range.Width / 2));
    }

    public PieceEnd End(int side) => side > 0 ? upper : lower;

    /// <summary>The process beside a zero of the volatility at this end, if there is one that can be sampled.</summary>
    public BesselForm? Zero(int side) => (side > 0 ? upperZero : lowerZero).Value;

    /// <summary>Whether the drift and the volatility have limits at this end, the volatility's not zero.</summary>
    public bool IsRegular(int side) => HasNoise && IsRegularAt(Process, End(side).Place, -side);

    /// <summary>The same for any formulas, from one side of a place.</summary>
    public static bool IsRegularAt(Process branch, double place, int side) =>
        double.IsFinite(place) && double.IsFinite(branch.Drift.At(place, branch.InitialTime)) && BesselForm.OrderAt(branch, place, side) == 0;

    private BesselForm? FindZero(int side) =>
        HasNoise && double.IsFinite(End(side).Place) && BesselForm.OrderAt(Process, End(side).Place, -side) is < 1 and not 0
            ? BesselForm.At(Diffusion, End(side).Place, -side)
            : null;

    // A moving level that never enters the piece is left out, so that the piece need not depend on time.
    private Levels LevelsWithin(StoppedProcess whole)
    {
        Levels levels = whole.Levels;
        Coefficient? below = levels.MovingLower is { } rising && !(rising.Over(0, whole.Times) is { IsBounded: true } low && low.High < lower.Place)
            ? rising.With(double.IsFinite(lower.Place) ? Expr.Apply(Op.Max, rising.Expr, lower.Place) : rising.Expr)
            : null;
        Coefficient? above = levels.MovingUpper is { } falling && !(falling.Over(0, whole.Times) is { IsBounded: true } high && high.Low > upper.Place)
            ? falling.With(double.IsFinite(upper.Place) ? Expr.Apply(Op.Min, falling.Expr, upper.Place) : falling.Expr)
            : null;
        return new Levels(Math.Max(levels.Lower, lower.Place), Math.Min(levels.Upper, upper.Place), below, above);
    }
}
