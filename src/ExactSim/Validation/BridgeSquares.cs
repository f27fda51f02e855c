using System.Numerics;

namespace ExactSim.Validation;

/// <summary>
/// The law of Σ w B(t)² / (t (1 - t)) for a Brownian bridge B: the limit of every Anderson-Darling statistic, whatever its ties or horizon.
/// B(t) / (1 - t) is a Brownian motion in the odds t / (1 - t), so the moment generating function comes from one pass over the points.
/// </summary>
/// <param name="points">The places t, in order and strictly between 0 and 1, and their weights w.</param>
internal sealed class BridgeSquares(IEnumerable<(double Place, double Weight)> points)
{
    /// <summary>As multiples of the mean, where the tail is taken as 1 and as 0; and the term at which the integral ends.</summary>
    private const double NearZero = 1e-8, FarTail = 2000, LeastTerm = 1e-15;

    private readonly (double Odds, double Weight)[] terms =
        [.. points.Select(point => (point.Place / (1 - point.Place), point.Weight * (1 - point.Place) / point.Place))];

    /// <summary>The chance of this value or more, to full relative accuracy: an inversion integral along a parabola through the saddle point.</summary>
    public double Tail(double value)
    {
        double mean = terms.Sum(term => term.Odds * term.Weight);
        if (value <= NearZero * mean || value > FarTail * mean)
        {
            // The chance is above 0.9999, or it underflows.
            return value < mean ? 1 : 0;
        }

        // The first singularity is at 1 / (2 λ) for the largest eigenvalue λ, which is at most the mean.
        double edge = Bisect(0, 0.5 * terms.Length / mean * (1 + 1e-9), s => double.IsNaN(LogGenerating(s).Real));
        double Height(double s) => LogGenerating(s).Real - (s * value) - Math.Log(s);
        double saddle = Bisect(0, edge, s => !(Height(s + (1e-6 * (edge - s))) < Height(s)));

        // The parabola has its focus at the singularity, and the trapezoid rule converges geometrically in the distance to it and to the pole at 0.
        double focus = edge - saddle, step = Math.Min(focus, saddle) / 8, sum = 0.5, peak = Height(saddle);
        for (double y = step, size = 1; size > LeastTerm; y += step)
        {
            Complex s = new(saddle + (y * y / (4 * focus)), y);
            Complex term = Complex.Exp(LogGenerating(s) - (s * value) - peak) / s * new Complex(1, -y / (2 * focus));
            sum = sum + term.Real;
            size = term.Magnitude;
        }

        return Math.Exp(peak) * sum * step / Math.PI;
    }

    private static double Bisect(double low, double high, Func<double, bool> isBeyond)
    {
        for (int step = 0; step < 34; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = isBeyond(middle) ? (low, middle) : (middle, high);
        }

        return low;
    }

    /// <summary>A Kalman filter. Each pivot stays in one half of the plane, so their logarithms add up on the right branch. NaN past the singularity.</summary>
    private Complex LogGenerating(Complex s)
    {
        Complex log = 0;
        Complex variance = 0;
        double before = 0;
        foreach ((double odds, double weight) in terms)
        {
            variance += odds - before;
            Complex pivot = 1 - (2 * s * weight * variance);
            if (s.Imaginary == 0 && pivot.Real <= 0)
            {
                return double.NaN;
            }

            log = log - (0.5 * Complex.Log(pivot));
            variance = variance / pivot;
            before = odds;
        }

        return log;
    }
}
