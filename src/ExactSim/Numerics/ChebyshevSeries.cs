using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>A polynomial on an interval, in the Chebyshev basis.</summary>
internal sealed class ChebyshevSeries
{
    /// <summary>The number of points at which a function is interpolated.</summary>
    public const int Nodes = 20;

    /// <summary>Plain powers are used if their terms are at most this many times as large in all as Chebyshev's, so that they round as little.</summary>
    private const double MostCancellation = 3;

    private static readonly double[] Cosines = [.. Enumerable.Range(0, 4 * Nodes).Select(k => double.CosPi(k / (2.0 * Nodes)))];

    private readonly double[] coefficients;
    private readonly double middle, radius, perRadius;
    private readonly ShortPolynomial powers;
    private readonly bool hasPowers;

    private ChebyshevSeries(double[] coefficients, double middle, double radius)
    {
        this.coefficients = coefficients;
        this.middle = middle;
        this.radius = radius;
        perRadius = 1 / radius;
        if (coefficients.Length <= ShortPolynomial.MaxTerms && double.IsNormal(perRadius))
        {
            ChebyshevPowers.Expand(coefficients, powers);
            hasPowers = SizeOf(powers) <= MostCancellation * SizeOf(coefficients);
        }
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

    /// <summary>The value at x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double x) => hasPowers ? powers.At((x - middle) * perRadius) : Clenshaw(coefficients, (x - middle) / radius);

    /// <summary>The antiderivative that is zero at <paramref name="from"/>.</summary>
    public ChebyshevSeries Integrate(double from)
    {
        double[] integral = new double[coefficients.Length + 1];
        for (int k = 1; k < integral.Length; k++)
        {
            double before = k == 1 ? 2 * coefficients[0] : coefficients[k - 1];
            integral[k] = radius * (before - (k + 1 < coefficients.Length ? coefficients[k + 1] : 0)) / (2 * k);
        }

        integral[0] = -Clenshaw(integral, (from - middle) / radius);
        return new ChebyshevSeries(integral, middle, radius);
    }

    private static double SizeOf(ReadOnlySpan<double> terms)
    {
        double size = 0;
        foreach (double term in terms)
        {
            size += Math.Abs(term);
        }

        return size;
    }

    private static double Clenshaw(double[] coefficients, double u)
    {
        double twice = 2 * u, next = 0, afterNext = 0;
        for (int k = coefficients.Length - 1; k > 0; k--)
        {
            (next, afterNext) = ((twice * next) + (coefficients[k] - afterNext), next);
        }

        return (u * next) + (coefficients[0] - afterNext);
    }
}
