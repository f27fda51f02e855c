using ExactSim.Formulas;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// The model as seen from a curve z = A(t). In the coordinate y = z - A and on the <see cref="Clock"/>, it reads
/// dY = alpha dt + dB, and the curve stands still. The formulas are in x and the model's t.
/// </summary>
internal sealed class Anchor
{
    private readonly Expr alpha, slope, trend;
    private Compiled? compiledAlpha, compiledSlope, compiledTrend;

    /// <param name="drift">The drift of z on the clock, in x and t.</param>
    /// <param name="g">The volatility's factor in x.</param>
    /// <param name="pace">The clock's pace, s².</param>
    /// <param name="speed">dA/dt, in the model's time.</param>
    public Anchor(Expr drift, Expr g, Expr pace, Expr speed)
    {
        alpha = drift - (speed / pace);
        slope = g * alpha.Derivative(Coefficient.X);
        trend = (alpha.Derivative(Coefficient.T) + (speed * slope)) / pace;
        (Bounds, Velocity, NeedsX) = (new Tape(alpha, slope, trend), new Tape(speed / pace), alpha.DependsOn(Coefficient.X));
    }

    public Expr Formula => alpha;

    /// <summary>alpha, its slope and its trend.</summary>
    public Tape Bounds { get; }

    /// <summary>The curve's velocity, on the clock.</summary>
    public Tape Velocity { get; }

    public bool NeedsX { get; }

    public Compiled Alpha => compiledAlpha ??= alpha.Compile();

    /// <summary>dalpha/dy.</summary>
    public Compiled Slope => compiledSlope ??= slope.Compile();

    /// <summary>alpha's rate of change on the clock, at fixed y.</summary>
    public Compiled Trend => compiledTrend ??= trend.Compile();
}
