namespace ExactSim.Numerics;

/// <summary>Interpolation at Chebyshev's points of [-1, 1], in plain powers. Those are quicker to sum, and sound if their terms fall fast.</summary>
internal static class ChebyshevPowers
{
    /// <summary>The number of points. The interpolant's integral has sixteen terms.</summary>
    public const int Nodes = 15;

    /// <summary>Chebyshev's last coefficients are dropped while they are below this share of the function.</summary>
    private const double Rounding = 1e-15;

    private static readonly double[][] Cosines =
        [.. Enumerable.Range(0, Nodes).Select(k => Enumerable.Range(0, Nodes).Select(node => double.CosPi(k * (node + 0.5) / Nodes)).ToArray())];

    public static double[] Points => Cosines[1];

    /// <summary>From values at the points, through Chebyshev's coefficients, to those of the powers.</summary>
    public static double[] Fit(double[] values)
    {
        double noise = Rounding * values.Max(Math.Abs);
        Span<double> weights = stackalloc double[Nodes];
        int count = 0;
        for (int k = 0; k < Nodes; k++)
        {
            double sum = 0;
            for (int node = 0; node < Nodes; node++)
            {
                sum += values[node] * Cosines[k][node];
            }

            weights[k] = sum * (k == 0 ? 1 : 2) / Nodes;
            count = Math.Abs(weights[k]) > noise ? k + 1 : count;
        }

        double[] powers = new double[Nodes];
        Expand(weights[..count], powers);
        return powers;
    }

    /// <summary>Adds the Chebyshev polynomials, with these weights, to the coefficients of the powers.</summary>
    public static void Expand(ReadOnlySpan<double> weights, Span<double> powers)
    {
        Span<double> previous = stackalloc double[weights.Length + 1], current = stackalloc double[weights.Length + 1];
        current[0] = 1;
        for (int k = 0; k < weights.Length; k++)
        {
            for (int j = k + 1; j >= 0; j--)
            {
                double next = (j == 0 ? 0 : (k == 0 ? 1 : 2) * current[j - 1]) - previous[j];
                previous[j] = current[j];
                current[j] = next;
            }

            for (int j = 0; j <= k; j++)
            {
                powers[j] += weights[k] * previous[j];
            }
        }
    }
}
