using MathNet.Numerics;

namespace ExactSim.Numerics;

/// <summary>The standard normal law's functions.</summary>
internal static class StandardNormal
{
    public static double LogDensity(double z) => (-0.5 * z * z) - Constants.LogSqrt2Pi;

    public static double Cdf(double z) => 0.5 * SpecialFunctions.Erfc(-z * Constants.Sqrt1Over2);

    public static double Erf(double x) => SpecialFunctions.Erf(x);

    public static Tails Tails(double z)
    {
        double beyond = Cdf(-Math.Abs(z));
        return z < 0 ? Numerics.Tails.FromLower(beyond) : Numerics.Tails.FromUpper(beyond);
    }

    /// <summary>The point with these tails.</summary>
    public static double Quantile(Tails tails) =>
        Constants.Sqrt2 * (tails.Lower < tails.Upper ? -SpecialFunctions.ErfcInv(2 * tails.Lower) : SpecialFunctions.ErfcInv(2 * tails.Upper));

    /// <summary>Mills's ratio, the upper tail over the density, for z from about -1 on. A weight is a function of the distance beyond z.</summary>
    public static double Mills(double z, Func<double, double>? weight = null) => TailIntegral.Of(t => -t * (z + (0.5 * t)), Math.Abs(z) + 1, weight: weight);
}
