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

    /// <summary>Clenshaw's recurrence.</summary>
    public double At(double x)
    {
        double twice = 2 * (x - middle) / radius, next = 0, afterNext = 0;
        for (int k = coefficients.Length - 1; k > 0; k--)
        {
            (next, afterNext) = ((twice * next) + (coefficients[k] - afterNext), next);
        }

        return (0.5 * twice * next) + (coefficients[0] - afterNext);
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
