using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference;

/// <summary>
/// Bounds the logarithm of a density, in the extended reals: log 0 is minus infinity, and a division by a range that ends at 0 keeps its sign.
/// </summary>
internal sealed class Enclosure(Expr expression)
{
    /// <summary>A logarithm beyond this size stands for an infinite one, which outward rounding and constant factors have made finite.</summary>
    public const double Endless = 1e290;

    private readonly Tape tape = new(expression);

    /// <summary>Minus infinity, as outward rounding writes it.</summary>
    public static Interval LogOfZero => new(double.NegativeInfinity, double.MinValue);

    public static Interval Log(Interval x) => x.Magnitude == 0 ? LogOfZero.With(x.Doubts) : IntervalMath.Increasing(x, Math.Log, 0);

    /// <summary>Whether an upper bound on a logarithm stands for a density of 0.</summary>
    public static bool IsZero(double logBound) => logBound < -Endless;

    public Interval Over(params ReadOnlySpan<Interval> box) => tape.Enclose<ExtendedArithmetic>(box);

    private static Interval Reciprocal(Interval x) =>
        x.Low == 0 ? new(Math.Max(0, Math.BitDecrement(1 / x.High)), double.PositiveInfinity, x.Doubts)
        : x.High == 0 ? -Reciprocal(-x)
        : Interval.Whole.With(x.Doubts);

    private readonly struct ExtendedArithmetic : IIntervalArithmetic
    {
        public static Interval Enclose(Expr node, in Interval a, in Interval b, in Interval c) => node.Op switch
        {
            Op.Call when node.Function == Function.Log => Log(a),
            Op.Divide when b.Contains(0) => a * Reciprocal(b),
            Op.Power when b.High < 0 && a.Contains(0) => Reciprocal(IntervalMath.Pow(a, -b)),
            _ => Operations.Enclose(node, a, b, c),
        };
    }
}
