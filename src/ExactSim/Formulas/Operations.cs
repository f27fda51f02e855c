using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>
/// What each operation means, on numbers and on intervals. True is 1 and false is 0.
/// NaN passes through comparisons, so that a condition with no value never picks a branch.
/// </summary>
internal static class Operations
{
    public static double Evaluate(Expr node, double a, double b, double c) => node.Op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Power => Power(a, b),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Less => Less(a, b),
        Op.LessOrEqual => LessOrEqual(a, b),
        Op.Equal => Equal(a, b),
        Op.If => If(a, b, c),
        Op.Call => node.Function!.Evaluate(a),
        _ => node.Value,
    };

    public static Interval Enclose(Expr node, in Interval a, in Interval b, in Interval c) => node.Op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Power => node[1].Is(2) ? IntervalMath.Square(a) : IntervalMath.Pow(a, b),
        Op.Min => IntervalMath.Min(a, b),
        Op.Max => IntervalMath.Max(a, b),
        Op.Less => Truth(a.High < b.Low, a.Low >= b.High, a.Doubts | b.Doubts),
        Op.LessOrEqual => Truth(a.High <= b.Low, a.Low > b.High, a.Doubts | b.Doubts),
        Op.Equal => Truth(a.Low == b.High && a.High == b.Low, a.High < b.Low || a.Low > b.High, a.Doubts | b.Doubts),
        Op.If => If(a, b, c),
        Op.Call => node.Function!.Enclose(a),
        _ => node.Value,
    };

    /// <summary>The commonest powers go by products and roots, which are quicker, and within two units in the last place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(double a, double b) => b switch
    {
        2 => a * a,
        3 => a * a * a,
        4 => a * a * (a * a),
        -1 => 1 / a,
        -0.5 when a > 0 => 1 / Math.Sqrt(a),
        1.5 when a > 0 => a * Math.Sqrt(a),
        _ => Math.Pow(a, b),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Less(double a, double b) => a < b ? 1 : a >= b ? 0 : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double LessOrEqual(double a, double b) => a <= b ? 1 : a > b ? 0 : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Equal(double a, double b) => a == b ? 1 : a < b || a > b ? 0 : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double If(double condition, double then, double otherwise) => condition == 0 ? otherwise : double.IsNaN(condition) ? condition : then;

    private static Interval Truth(bool always, bool never, Doubts doubts) =>
        always ? new(1, 1, doubts) : never ? new(0, 0, doubts) : new(0, 1, doubts | Doubts.Switch);

    // Where the condition is open, a branch may be undefined just where it is not taken, as in if(x > 0, x^1.5, 0).
    // The doubt is left to the boxes on either side, where the condition is decided.
    private static Interval If(in Interval condition, in Interval then, in Interval otherwise) =>
        !condition.Contains(0) ? then.With(condition.Doubts)
        : condition.Magnitude == 0 ? otherwise.With(condition.Doubts)
        : then.Hull(otherwise) with { Doubts = condition.Doubts | Doubts.Switch };
}
