using System.Numerics;
using System.Runtime.CompilerServices;

namespace ExactSim.Distributions;

/// <summary>
/// Michael, Schucany and Haas's (1976) method. An inverse Gaussian variate of mean a/b and shape s solves a quadratic in a squared normal N².
/// With p = N² a/(2s), its two solutions are a/R and a R/b², where R = b + p + sqrt(p (p + 2b)). In this form nothing cancels, and b may be zero.
/// </summary>
internal static class InverseGaussianRoots
{
    /// <summary>R.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Root(double b, double p) => b + p + Math.Sqrt(p * (p + (2 * b)));

    /// <summary>Whether a uniform variate picks the larger solution, whose chance is b/(R + b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool PicksLarger(double root, double b, double uniform) => uniform * (root + b) > root;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Root(Vector<double> b, Vector<double> p) => b + p + Vector.SquareRoot(p * (p + (2 * b)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<long> PicksLarger(Vector<double> root, Vector<double> b, Vector<double> uniform) => Vector.GreaterThan(uniform * (root + b), root);
}
