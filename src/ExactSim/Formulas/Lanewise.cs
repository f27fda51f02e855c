using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using Lanes = System.Numerics.Vector<double>;

namespace ExactSim.Formulas;

/// <summary>
/// The <see cref="Operations"/> on a vector of numbers, for compiled formulas to call. A lane's result has the same bits at any width.
/// Those with no vector form go lane by lane.
/// </summary>
internal static class Lanewise
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>The method for an operation; for a call that has no vector form, null.</summary>
    public static MethodInfo? MethodOf(Op op, Function? function) => op != Op.Call
        ? typeof(Lanewise).GetMethod(op.ToString())
        : typeof(Lanewise).GetMethod(function!.Name, BindingFlags.Public | BindingFlags.Static | BindingFlags.IgnoreCase);

    [MethodImpl(Inline)]
    public static Lanes Constant(double value) => new(value);

    [MethodImpl(Inline)]
    public static Lanes Add(Lanes a, Lanes b) => a + b;

    [MethodImpl(Inline)]
    public static Lanes Subtract(Lanes a, Lanes b) => a - b;

    [MethodImpl(Inline)]
    public static Lanes Multiply(Lanes a, Lanes b) => a * b;

    [MethodImpl(Inline)]
    public static Lanes Divide(Lanes a, Lanes b) => a / b;

    [MethodImpl(Inline)]
    public static Lanes Min(Lanes a, Lanes b) => Vector.MinNative(a, b) | Unordered(a, b);

    [MethodImpl(Inline)]
    public static Lanes Max(Lanes a, Lanes b) => Vector.MaxNative(a, b) | Unordered(a, b);

    [MethodImpl(Inline)]
    public static Lanes Less(Lanes a, Lanes b) => (Vector.LessThan<double>(a, b) & Lanes.One) | Unordered(a, b);

    [MethodImpl(Inline)]
    public static Lanes LessOrEqual(Lanes a, Lanes b) => (Vector.LessThanOrEqual<double>(a, b) & Lanes.One) | Unordered(a, b);

    [MethodImpl(Inline)]
    public static Lanes Equal(Lanes a, Lanes b) => (Vector.Equals<double>(a, b) & Lanes.One) | Unordered(a, b);

    [MethodImpl(Inline)]
    public static Lanes If(Lanes condition, Lanes then, Lanes otherwise) =>
        Vector.ConditionalSelect(Vector.Equals<double>(condition, Lanes.Zero), otherwise, then) | Vector.IsNaN(condition);

    /// <summary>The new value in the lanes that have picked this number, and the old one in the others.</summary>
    [MethodImpl(Inline)]
    public static Lanes Where(Lanes picked, double number, Lanes value, Lanes old) =>
        Vector.ConditionalSelect(Vector.Equals<double>(picked, new Lanes(number)), value, old);

    [MethodImpl(Inline)]
    public static Lanes Exp(Lanes x) => VectorMath.Exp(x);

    [MethodImpl(Inline)]
    public static Lanes Log(Lanes x) => VectorMath.Log(x);

    [MethodImpl(Inline)]
    public static Lanes Sqrt(Lanes x) => Vector.SquareRoot(x);

    [MethodImpl(Inline)]
    public static Lanes Abs(Lanes x) => Vector.Abs(x);

    [MethodImpl(Inline)]
    public static Lanes Floor(Lanes x) => Vector.Floor(x);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes Power(Lanes a, Lanes b)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            ref double value = ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref a), lane);
            value = Operations.Power(value, b[lane]);
        }

        return a;
    }

    /// <summary>The function with this place in <see cref="Function.All"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes Each(Lanes x, int function)
    {
        Func<double, double> evaluate = Function.All[function].Evaluate;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            ref double value = ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref x), lane);
            value = evaluate(value);
        }

        return x;
    }

    // All bits set, which is a NaN, where either is one.
    [MethodImpl(Inline)]
    private static Lanes Unordered(Lanes a, Lanes b) => Vector.IsNaN(a) | Vector.IsNaN(b);
}
