using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace ExactSim.Numerics;

/// <summary>Functions of whole spans, in place. A value's result does not depend on its position or on the vector width.</summary>
internal static class BulkMath
{
    private interface IOperator
    {
        static abstract Vector<double> Invoke(Vector<double> value);
    }

    /// <summary>The whole fours in a span, for work whose lanes are fixed at any vector width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector256<double>> Fours(this Span<double> values) => MemoryMarshal.Cast<double, Vector256<double>>(values);

    /// <summary>scale * exp(value).</summary>
    public static void ScaledExp(Span<double> values, double scale) => Apply<Exp>(values, scale);

    /// <summary>scale * value^power, for values that are not negative.</summary>
    public static void ScaledPower(Span<double> values, double power, double scale)
    {
        // Two short loops keep more vectors in flight than one long one.
        Apply<Log>(values, power);
        Apply<Exp>(values, scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AreFinite(ReadOnlySpan<double> values)
    {
        // x - x is 0 for a finite x, and otherwise NaN.
        Vector<double> faults = default;
        for (; values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
        {
            faults |= new Vector<double>(values) - new Vector<double>(values);
        }

        double rest = 0;
        foreach (double value in values)
        {
            rest += value - value;
        }

        return rest == 0 && faults == Vector<double>.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Apply<TOperator>(Span<double> values, double scale)
        where TOperator : struct, IOperator
    {
        foreach (ref Vector<double> vector in values.Vectors())
        {
            vector = TOperator.Invoke(vector) * scale;
        }

        foreach (ref double value in values[^(values.Length % Vector<double>.Count)..])
        {
            value = TOperator.Invoke(new Vector<double>(value))[0] * scale;
        }
    }

    private readonly struct Exp : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Invoke(Vector<double> value) => VectorMath.Exp(value);
    }

    private readonly struct Log : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Invoke(Vector<double> value) => VectorMath.Log(value);
    }
}
