using ExactSim.Numerics;

namespace ExactSim.Distributions.Truncations;

/// <summary>The logarithm of a density along an <see cref="Axis"/>, less its value at the anchor. It is concave.</summary>
/// <param name="LogHeight">The function of the offset.</param>
/// <param name="Steepness">About the size of its slope at 0, plus the root of its curvature there. Only the cost depends on it.</param>
internal readonly record struct Profile(Func<double, double> LogHeight, double Steepness)
{
    /// <summary>Beyond this exponent, a sum of exponentials is taken in logarithms.</summary>
    private const double LargeExponent = 30;

    public static Profile Line(double slope) => new(s => slope * s, Math.Abs(slope));

    /// <summary>The standard normal law's, from z.</summary>
    public static Profile Parabola(double z) => new(s => -s * (z + (0.5 * s)), Math.Abs(z) + 1);

    /// <summary>A line less up × exp(s) and down × exp(-s), with this slope at 0: the logarithms of gamma, Weibull and inverse Gaussian variates.</summary>
    public static Profile Exponentials(double slope, double up, double down) => new(
        s => (slope * s) - (up > 0 ? up * TailIntegral.ExpExcess(s) : 0) - (down > 0 ? down * TailIntegral.ExpExcess(-s) : 0),
        Math.Abs(slope) + Math.Sqrt(up + down));

    /// <summary>That of a beta variate's log odds: gap × s - (a + b) log(y exp(-x s) + x exp(y s)).</summary>
    public static Profile LogOdds(IncompleteBeta point)
    {
        (double a, double b, double x, double y, double logOdds, double gap) = point;
        double Bend(double s)
        {
            if (Math.Max(-x * s, y * s) < LargeExponent)
            {
                return Elementary.Log1P((y * TailIntegral.ExpExcess(-x * s)) + (x * TailIntegral.ExpExcess(y * s)));
            }

            double falling = -(x * s) - Elementary.Softplus(logOdds), rising = (y * s) - Elementary.Softplus(-logOdds);
            return Math.Max(falling, rising) + Elementary.Softplus(-Math.Abs(falling - rising));
        }

        return new(s => (gap * s) - ((a + b) * Bend(s)), Math.Abs(gap) + Math.Sqrt((a + b) * x * y));
    }
}
