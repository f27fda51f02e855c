using System.Numerics;
using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>A scale times exp(x). The exponential comes in halves, so that it does not overflow or underflow where the product would not.</summary>
internal static class ScaledExp
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(double scale, double x)
    {
        double half = Math.Exp(0.5 * x);
        return scale * half * half;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Of(Vector<double> scale, Vector<double> x)
    {
        Vector<double> half = VectorMath.Exp(0.5 * x);
        return scale * half * half;
    }
}
