using ExactSim.Formulas;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The process as seen from a curve z = A(t), which may be a fixed point or a moving level. In the coordinate y = z - A and on the
/// <see cref="Clock"/>, it reads dY = alpha dt + dB, and the curve stands still. The formulas are in x and the model's t.
/// </summary>
internal sealed class Anchor
{
    /// <param name="process">The process.</param>
    /// <param name="g">The volatility's factor in x, or the whole of one that is no product.</param>
    /// <param name="pace">The clock's pace, s².</param>
    /// <param name="level">The curve in x; null for a fixed point.</param>
    public Anchor(Process process, Expr g, Expr pace, Coefficient? level)
    {
        Drift = new LampertiDrift(process, g, pace, level?.Expr);
        Bounds = new Tape(Drift.Alpha, Drift.Slope, Drift.Trend);
        Velocity = new Tape(Drift.Velocity);
        NeedsX = Drift.Alpha.DependsOn(Coefficient.X) || g.DependsOn(Coefficient.T);
    }

    public LampertiDrift Drift { get; }

    /// <summary>alpha, its slope and its trend.</summary>
    public Tape Bounds { get; }

    /// <summary>The curve's velocity, on the clock.</summary>
    public Tape Velocity { get; }

    public bool NeedsX { get; }
}
