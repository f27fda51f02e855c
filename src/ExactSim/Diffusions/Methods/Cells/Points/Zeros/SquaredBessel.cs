using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The transitions of dS = (dimension + 2 tilt S) dt + 2 sqrt(S) dB: equation (25) of docs/cell-method.md.</summary>
/// <param name="dimension">The dimension.</param>
/// <param name="stopsAtZero">Whether a path that reaches zero is stopped there.</param>
internal readonly struct SquaredBessel(double dimension, bool stopsAtZero)
{
    /// <summary>The root of twice the logarithm of 1e20: a path gets this many roots of the time farther than its mean with a chance below 1e-20.</summary>
    private const double Tail = 9.6;

    /// <summary>Below this, two terms of the logarithm are right to rounding.</summary>
    private const double NearlyLinear = 1e-8;

    private readonly GammaVariate gamma = new((stopsAtZero && dimension < 2 ? 2 - dimension : dimension < 1 ? dimension : dimension - 1) / 2);

    /// <summary>Whether <see cref="Absorbed"/> applies, and not <see cref="Reflected"/>.</summary>
    public bool CanBeAbsorbed { get; } = stopsAtZero && dimension < 2;

    public static Stride Over(double time, double tilt)
    {
        double change = Elementary.ExpM1(2 * tilt * time);
        double clock = change == 0 ? time : change / (2 * tilt);
        return new Stride(time, 1 + change, clock, Math.Sqrt(clock));
    }

    /// <summary>The longest time in which the root of S cannot get from y to the radius, equation (26).</summary>
    public static double SafeTime(double y, double radius, double dimension, double tilt)
    {
        // A positive tilt may use up a tenth of the way.
        double reach = tilt > 0 ? radius - ((radius - y) / 10) : radius;
        double root = (reach - y) / (Tail + (dimension > 1 ? Math.Sqrt(dimension) : 0));
        return Math.Min(root * root, tilt > 0 ? Math.Log(radius / reach) / tilt : double.PositiveInfinity);
    }

    /// <summary>The time that lies a reading of the stride's clock before its end.</summary>
    public static double Lag(double clock, double tilt) =>
        Math.Abs(tilt * clock) < NearlyLinear ? clock * (1 - (tilt * clock)) : Elementary.Log1P(2 * tilt * clock) / (2 * tilt);

    /// <summary>S after a stride, or 0 at an earlier time if it is absorbed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Square, double Time, bool IsAbsorbed) Move(double square, double tilt, in Stride stride, ref RandomStream random)
    {
        if (!CanBeAbsorbed)
        {
            return (Reflected(square, stride, ref random), stride.Time, false);
        }

        (square, double time) = Absorbed(square, tilt, stride, ref random);
        return (square, time, square == 0);
    }

    /// <summary>S after a stride, if zero reflects it. The dimension must not be negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Reflected(double square, in Stride stride, ref RandomStream random)
    {
        double centre = stride.Growth * square;
        if (dimension >= 1)
        {
            // The noncentrality goes with one degree of freedom.
            double central = dimension == 1 ? 0 : 2 * stride.Clock * gamma.Draw(ref random);
            double along = Math.Sqrt(centre) + (stride.Spread * random.NextNormal());
            return central + (along * along);
        }

        // S over the scale is Gamma(a + N), where a is half the dimension and N counts the points of a Poisson process up to centre/scale.
        double scale = 2 * stride.Clock;
        double left = centre - (scale * random.NextExponential());
        if (dimension == 0)
        {
            return CevTransition.Survivor(left, stride.Spread, ref random);
        }

        // Without a point, the way on to the first is a fresh exponential variate, which shrinks Gamma(a + 1) to Gamma(a).
        double core = scale * gamma.DrawCore(ref random);
        return left >= 0
            ? core + CevTransition.Survivor(left - (scale * random.NextExponential()), stride.Spread, ref random)
            : core * Math.Exp(left / (stride.Clock * dimension));
    }

    /// <summary>S after a stride if zero absorbs it, by Kang's (2014) method, and the time taken. </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Square, double Time) Absorbed(double square, double tilt, in Stride stride, ref RandomStream random)
    {
        double variate = dimension == 0 ? random.NextExponential() : gamma.Draw(ref random);
        double left = (stride.Growth * square) - (2 * stride.Clock * variate);
        return left > 0
            ? (CevTransition.Survivor(left, stride.Spread, ref random), stride.Time)
            : (0, square == 0 ? 0 : double.MinNumber(Lag(square / (2 * variate), -tilt), stride.Time));
    }

    /// <summary>An interval of time, over which S is Clock times a noncentral chi-square with the noncentrality Growth S/Clock.</summary>
    internal readonly record struct Stride(double Time, double Growth, double Clock, double Spread);
}
