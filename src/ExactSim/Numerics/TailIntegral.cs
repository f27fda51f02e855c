using MathNet.Numerics.Integration;

namespace ExactSim.Numerics;

/// <summary>
/// Integrates a log-concave function from 0 to infinity, in Gauss-Legendre panels. Every term is positive, so the result
/// keeps its relative accuracy; and the cost does not grow with a law's parameters, as that of series and continued fractions does.
/// </summary>
internal static class TailIntegral
{
    /// <summary>Sixteen nodes give full precision on a panel this wide, across which the logarithm falls by this much.</summary>
    private const double Widest = 2, Fall = 8;

    private static readonly GaussLegendreRule Rule = new(0, 1, 16);
    private static readonly double[] Nodes = Rule.Abscissas, Weights = Rule.Weights;

    /// <param name="log">The function's logarithm: concave, 0 at 0, and rising little if at all.</param>
    /// <param name="steepness">About the size of its slope at 0, plus the root of its curvature there.</param>
    /// <param name="straight">From where on the logarithm is a straight line and the weight constant, to rounding; and how fast it falls there.</param>
    /// <param name="weight">A smooth positive factor; 1 by default.</param>
    public static double Of(Func<double, double> log, double steepness, (double From, double Decay)? straight = null, Func<double, double>? weight = null)
    {
        double sum = 0, start = 0, level = 0, width = Math.Min(Widest, Fall / 2 / steepness);
        while (true)
        {
            if (straight is var (from, decay) && start >= from)
            {
                return sum + (Math.Exp(level) * (weight?.Invoke(start) ?? 1) / decay);
            }

            double next = log(start + width), panel = 0;
            if (level - next > Fall)
            {
                width /= 2;
                continue;
            }

            for (int i = 0; i < Nodes.Length; i++)
            {
                double s = start + (width * Nodes[i]);
                panel += width * Weights[i] * Math.Exp(log(s)) * (weight?.Invoke(s) ?? 1);
            }

            (sum, start, level) = (sum + panel, start + width, next);
            if (!(panel > 1e-17 * sum))
            {
                return sum;
            }
        }
    }

    /// <summary>The integral over one panel of a function that is given by its logarithm.</summary>
    public static double Panel(Func<double, double> log, double from, double to)
    {
        double sum = 0;
        for (int i = 0; i < Nodes.Length; i++)
        {
            sum += Weights[i] * Math.Exp(log(from + ((to - from) * Nodes[i])));
        }

        return (to - from) * sum;
    }

    /// <summary>exp(x) - 1 - x, which is how these logarithms are written without cancellation.</summary>
    public static double ExpExcess(double x)
    {
        if (Math.Abs(x) > 0.25)
        {
            return Math.Exp(x) - 1 - x;
        }

        double late = (1.0 / 40320) + (x * ((1.0 / 362880) + (x * ((1.0 / 3628800) + (x * ((1.0 / 39916800) + (x / 479001600)))))));
        return x * x * (0.5 + (x * ((1.0 / 6) + (x * ((1.0 / 24) + (x * ((1.0 / 120) + (x * ((1.0 / 720) + (x * ((1.0 / 5040) + (x * late))))))))))));
    }
}
