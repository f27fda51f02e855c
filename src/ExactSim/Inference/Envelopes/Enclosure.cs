using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Envelopes;

/// <summary>Interval arithmetic for logarithms of densities, in which log 0 is minus infinity and a division by a range that ends at 0 keeps its sign.</summary>
internal sealed class Enclosure(Expr expression)
{
    /// <summary>A logarithm beyond this size stands for an infinite one, which outward rounding and constant factors have made finite.</summary>
    public const double Endless = 1e290;

    [ThreadStatic]
    private static Interval[]? scratch;

    private readonly Tape tape = new(expression);

    /// <summary>Minus infinity, as outward rounding writes it.</summary>
    public static Interval LogOfZero => new(double.NegativeInfinity, double.MinValue);

    public static Interval Log(Interval x) => x.Magnitude == 0 ? LogOfZero.With(x.Doubts) : IntervalMath.Increasing(x, Math.Log, 0);

    /// <summary>Whether an upper bound on a logarithm stands for a density of 0.</summary>
    public static bool IsZero(double logBound) => logBound < -Endless;

    public Interval Over(params ReadOnlySpan<Interval> box)
    {
        ReadOnlySpan<Tape.Step> steps = tape.Steps;
        Interval[] slots = scratch?.Length >= steps.Length ? scratch : scratch = new Interval[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            (Expr node, int a, int b, int c) = steps[i];
            slots[i] = node.Op switch
            {
                Op.Variable => box[(int)node.Value],
                Op.Call when node.Function == Function.Log => Log(slots[a]),
                Op.Divide when slots[b].Contains(0) => slots[a] * Reciprocal(slots[b]),
                Op.Power when slots[b].High < 0 && slots[a].Contains(0) => Reciprocal(IntervalMath.Pow(slots[a], -slots[b])),
                _ => Operations.Enclose(node, slots[a], slots[b], slots[c]),
            };
        }

        return slots[steps.Length - 1];
    }

    private static Interval Reciprocal(Interval x) =>
        x.Low == 0 ? new(Math.Max(0, Math.BitDecrement(1 / x.High)), double.PositiveInfinity, x.Doubts)
        : x.High == 0 ? -Reciprocal(-x)
        : Interval.Whole.With(x.Doubts);
}
