using System.Numerics;
using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>Functions of whole spans, in place. A value's result does not depend on its position or on the vector width.</summary>
internal static class BulkMath
{
    private interface IOperator
    {
        static abstract Vector<double> Invoke(Vector<double> value, double parameter);
    }

    /// <summary>scale * exp(value).</summary>
    public static void ScaledExp(Span<double> values, double scale) => Apply<Exp>(values, 0, scale);

    /// <summary>scale * value^power, for values that are not negative.</summary>
    public static void ScaledPower(Span<double> values, double power, double scale) => Apply<Power>(values, power, scale);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Apply<TOperator>(Span<double> values, double parameter, double scale)
        where TOperator : struct, IOperator
    {
        for (; values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
        {
            (TOperator.Invoke(new Vector<double>(values), parameter) * scale).CopyTo(values);
        }

        foreach (ref double value in values)
        {
            value = TOperator.Invoke(new Vector<double>(value), parameter)[0] * scale;
        }
    }

    private readonly struct Exp : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Invoke(Vector<double> value, double parameter) => VectorMath.Exp(value);
    }

    private readonly struct Power : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Invoke(Vector<double> value, double parameter) => VectorMath.Exp(VectorMath.Log(value) * parameter);
    }
}
