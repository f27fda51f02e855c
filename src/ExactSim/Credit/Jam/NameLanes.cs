using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;

namespace ExactSim.Credit.Jam;

/// <summary>Arithmetic over the lanes of a <see cref="FactorTable"/>, with the same bits at any vector width.</summary>
internal static class NameLanes
{
    /// <summary>Arrays are padded to a multiple of this, the widest vector.</summary>
    public const int Group = 8;

    /// <summary>Where the short series of <see cref="MeanDecay"/> and <see cref="Log"/> are good to the last digit or so.</summary>
    private const double SmallExponent = 0.08, NearOne = 0.125;

    public static int Padded(int count) => (count + Group - 1) / Group * Group;

    /// <summary>The sum of products, in four fixed lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Vector256<double>> a = MemoryMarshal.Cast<double, Vector256<double>>(left);
        ReadOnlySpan<Vector256<double>> b = MemoryMarshal.Cast<double, Vector256<double>>(right);
        Vector256<double> sums = default;
        for (int i = 0; i < a.Length; i++)
        {
            sums += a[i] * b[i];
        }

        return sums[0] + sums[1] + (sums[2] + sums[3]);
    }

    /// <summary>The sum, in four fixed lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        Vector256<double> sums = default;
        foreach (Vector256<double> four in MemoryMarshal.Cast<double, Vector256<double>>(values))
        {
            sums += four;
        }

        return sums[0] + sums[1] + (sums[2] + sums[3]);
    }

    /// <summary>(1 - exp(-x))/x for x from 0 on, given exp(-x). The series takes over where the difference cancels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> MeanDecay(Vector<double> x, Vector<double> decay)
    {
        Vector<double> square = x * x;
        Vector<double> even = Step(Step(Step(Step(new(1.0 / 362880), square, 1.0 / 5040), square, 1.0 / 120), square, 1.0 / 6), square, 1);
        Vector<double> series = even - (x * Step(Step(Step(new(1.0 / 40320), square, 1.0 / 720), square, 1.0 / 24), square, 0.5));
        return Vector.ConditionalSelect(Vector.LessThan(x, new Vector<double>(SmallExponent)), series, (Vector<double>.One - decay) / x);
    }

    /// <summary>log(x), given also x - 1 with all its digits. Near 1, where nearly all arguments lie, a short series of atanh serves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Log(Vector<double> x, Vector<double> lessOne)
    {
        Vector<double> s = lessOne / (lessOne + new Vector<double>(2));
        Vector<double> z = s * s, w = z * z;
        Vector<double> even = Step(Step(Step(new(2.0 / 13), w, 2.0 / 9), w, 2.0 / 5), w, 2);
        Vector<double> odd = Step(Step(new(2.0 / 11), w, 2.0 / 7), w, 2.0 / 3);
        Vector<double> near = s * Vector.FusedMultiplyAdd(odd, z, even);
        Vector<long> isFar = Vector.GreaterThan(Vector.Abs(lessOne), new Vector<double>(NearOne));
        return isFar == Vector<long>.Zero ? near : Vector.ConditionalSelect(isFar, FarLog(x), near);
    }

    /// <summary>A step of Horner's rule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Step(Vector<double> sum, Vector<double> x, double coefficient) => Vector.FusedMultiplyAdd(sum, x, new(coefficient));

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static Vector<double> FarLog(Vector<double> x) => VectorMath.Log(x);
}
