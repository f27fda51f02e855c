using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>Polynomials on [0, 1], by their coefficients from the constant up.</summary>
internal static class Polynomial
{
    /// <summary>A value below this share of the terms that make it up is zero to rounding.</summary>
    private const double Rounding = 1.2e-16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double At(ReadOnlySpan<double> c, double s)
    {
        double value = 0;
        for (int k = c.Length - 1; k >= 0; k--)
        {
            value = (value * s) + c[k];
        }

        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Value, double Slope) WithSlope(ReadOnlySpan<double> c, double s)
    {
        double value = 0, slope = 0;
        for (int k = c.Length - 1; k >= 0; k--)
        {
            slope = (slope * s) + value;
            value = (value * s) + c[k];
        }

        return (value, slope);
    }

    /// <summary>The integral between two points. It keeps its digits however close they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Integral(ReadOnlySpan<double> c, double from, double to)
    {
        // Horner's rule gives the antiderivative at one point, and with it the divided difference.
        double value = 0, difference = 0;
        for (int k = c.Length - 1; k >= 0; k--)
        {
            value = (value * from) + (c[k] / (k + 1));
            difference = (difference * to) + value;
        }

        return difference * (to - from);
    }

    /// <summary>The sum of the sizes of the terms at s, without the constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Variation(ReadOnlySpan<double> c, double s)
    {
        double sum = 0;
        for (int k = c.Length - 1; k > 0; k--)
        {
            sum = (sum + Math.Abs(c[k])) * s;
        }

        return sum;
    }

    /// <summary>Bounds on the value and on the slope between two points, to rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Interval Value, Interval Slope) Over(ReadOnlySpan<double> c, double from, double to)
    {
        double half = (to - from) / 2;
        (double value, double slope) = WithSlope(c, from + half);
        double turn = MostCurvature(c, to) * half;
        double change = (Math.Abs(slope) + (turn / 2)) * half;
        return (new(value - change, value + change), new(slope - turn, slope + turn));
    }

    /// <summary>
    /// The first point up to <paramref name="end"/> at which it is zero or less; infinity if there is none. Each move goes to the root of a parabola
    /// that is proved to lie below it, so no root is passed over, and a simple one is approached quadratically.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double FirstRoot(ReadOnlySpan<double> c, double end)
    {
        if (c[0] > Variation(c, end))
        {
            return double.PositiveInfinity;
        }

        for (double s = 0, reach = end; s <= end;)
        {
            (double value, double slope) = WithSlope(c, s);
            if (value <= Rounding * Variation(c, s))
            {
                return s;
            }

            double curvature = MostCurvature(c, Math.Min(s + reach, end));
            double root = Math.Sqrt((slope * slope) + (2 * curvature * value));
            double safe = slope > 0 ? (slope + root) / curvature : 2 * value / (root - slope);
            double move = Math.Min(safe, reach);
            if (!(s + move > s))
            {
                return slope < 0 || end > 0 ? s : double.PositiveInfinity;
            }

            s += move;
            reach = 4 * move;
        }

        return double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double MostCurvature(ReadOnlySpan<double> c, double s)
    {
        double sum = 0;
        for (int k = c.Length - 1; k > 1; k--)
        {
            sum = (sum * s) + (k * (k - 1) * Math.Abs(c[k]));
        }

        return sum;
    }
}
