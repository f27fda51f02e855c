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
        double[] powers = new double[Nodes], previous = new double[Nodes], current = new double[Nodes];
        current[0] = 1;
        double noise = Rounding * values.Max(Math.Abs);
        double[] weights =
            [.. Enumerable.Range(0, Nodes).Select(k => values.Select((value, node) => value * Cosines[k][node]).Sum() * (k == 0 ? 1 : 2) / Nodes)];
        foreach ((int k, double weight) in weights.Take(1 + Array.FindLastIndex(weights, each => Math.Abs(each) > noise)).Index())
        {
            double[] next = new double[Nodes];
            for (int j = 0; j < Nodes; j++)
            {
                powers[j] += weight * current[j];
                next[j] = (j == 0 ? 0 : (k == 0 ? 1 : 2) * current[j - 1]) - previous[j];
            }

            previous = current;
            current = next;
        }

        return powers;
    }
}
