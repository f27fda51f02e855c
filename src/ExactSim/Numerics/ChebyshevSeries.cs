using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>A polynomial on an interval, in the Chebyshev basis.</summary>
internal sealed class ChebyshevSeries
{
    /// <summary>The number of points at which a function is interpolated.</summary>
    public const int Nodes = 20;

    private static readonly double[] Cosines = [.. Enumerable.Range(0, 4 * Nodes).Select(k => double.CosPi(k / (2.0 * Nodes)))];

    private readonly double[] coefficients;
    private readonly double middle, radius;

    private ChebyshevSeries(double[] coefficients, double middle, double radius)
    {
        this.coefficients = coefficients;
        this.middle = middle;
        this.radius = radius;
    }

    /// <summary>The size of the last terms, which estimates the error of a fit.</summary>
    public double Tail => Math.Max(Math.Abs(coefficients[^1]), Math.Max(Math.Abs(coefficients[^2]), Math.Abs(coefficients[^3])));

    /// <summary>Interpolates at Chebyshev's points, none of which is an end of the interval.</summary>
    public static ChebyshevSeries Fit(Func<double, double> function, double low, double high)
    {
        double middle = (0.5 * low) + (0.5 * high), radius = (0.5 * high) - (0.5 * low);
        double[] coefficients = new double[Nodes];
        for (int node = 0; node < Nodes; node++)
        {
            int angle = (2 * node) + 1;
            double value = function(middle + (radius * Cosines[angle])) * 2 / Nodes;
            for (int k = 0; k < Nodes; k++)
            {
                coefficients[k] += value * Cosines[k * angle % Cosines.Length];
            }
        }

        coefficients[0] /= 2;
        return new ChebyshevSeries(coefficients, middle, radius);
    }

    /// <summary>Clenshaw's recurrence, for the even and the odd terms side by side. Each of them steps by T(k + 2) = 2 T(2) T(k) - T(k - 2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(double x)
    {
        double u = (x - middle) / radius;
        double twice = (4 * u * u) - 2;
        int last = (coefficients.Length - 1) & ~1;
        double even = coefficients[last], odd = last + 1 < coefficients.Length ? coefficients[last + 1] : 0, laterEven = 0, laterOdd = 0;
        for (int k = last - 2; k >= 0; k -= 2)
        {
            (even, laterEven) = ((twice * even) + (coefficients[k] - laterEven), even);
            (odd, laterOdd) = ((twice * odd) + (coefficients[k + 1] - laterOdd), odd);
        }

        return even - (0.5 * twice * laterEven) + (u * (odd - laterOdd));
    }

    /// <summary>The antiderivative that is zero at <paramref name="from"/>.</summary>
    public ChebyshevSeries Integrate(double from)
    {
        double[] integral = new double[coefficients.Length + 1];
        for (int k = 1; k < integral.Length; k++)
        {
            double before = k == 1 ? 2 * coefficients[0] : coefficients[k - 1];
            integral[k] = radius * (before - (k + 1 < coefficients.Length ? coefficients[k + 1] : 0)) / (2 * k);
        }

        var series = new ChebyshevSeries(integral, middle, radius);
        integral[0] = -series.At(from);
        return series;
    }
}
