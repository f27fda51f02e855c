using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>
/// The logarithm of a hypergeometric series with positive terms, for an order b above 0 and an argument z from 0 on. It rises with z and falls with b.
/// </summary>
internal sealed class Hypergeometric
{
    /// <summary>A sum ends at a term that is this share of it.</summary>
    private const double LeastTerm = 1e-17;

    /// <summary>The allowance for the error, as a share of the size of the value plus that of the order plus 1.</summary>
    private const double Allowance = 1e-12;

    /// <summary>Bessel's series is summed up to the first argument plus the second times the order, where it has under a hundred terms.</summary>
    private const double BesselReach = 625, BesselReachPerOrder = 25;

    /// <summary>Beyond that, so many terms of Debye's expansion are good to rounding.</summary>
    private const int DebyeTerms = 11;

    /// <summary>Kummer's series is summed up to this argument, or to half the order.</summary>
    private const double KummerReach = 100;

    private static readonly double[][] Debye = DebyePolynomials();

    private readonly Func<double, double, double> log;

    private Hypergeometric(Func<double, double, double> log) => this.log = log;

    /// <summary>0F1(b; z) = Σ z^k / (k! b(b + 1)...(b + k - 1)), which is Γ(b) z^((1 - b)/2) I(b - 1, 2√z).</summary>
    public static Hypergeometric Bessel { get; } = new(LogBessel);

    /// <summary>1F1(1; b; z) = Σ z^k / (b(b + 1)...(b + k - 1)), for b from 1 on.</summary>
    public static Hypergeometric Kummer { get; } = new(LogKummer);

    public double Log(double b, double z) =>
        !(b > 0 && z >= 0) ? double.NaN : double.IsPositiveInfinity(z) ? z : z == 0 || double.IsPositiveInfinity(b) ? 0 : log(b, z);

    public Interval Log(Interval b, Interval z)
    {
        double least = Log(b.High, Math.Max(z.Low, 0)), most = Log(b.Low, z.High);
        least -= Allowance * (1 + least + b.High);
        most += Allowance * (1 + most + b.Low);
        Doubts doubts = b.Doubts | z.Doubts | (b.Low > 0 && z.Low >= 0 ? Doubts.None : Doubts.Undefined);
        return new Interval(least > 0 ? least : 0, most >= 0 ? most : double.PositiveInfinity, doubts);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double LogBessel(double b, double z)
    {
        double sum = 1;
        if (z < BesselReach + (BesselReachPerOrder * b))
        {
            for (double k = 0, term = 1; term > LeastTerm * sum; k++)
            {
                term *= z / ((k + 1) * (b + k));
                sum += term;
            }

            return Math.Log(sum);
        }

        // With r² = v² + w², I(v, w) is (w/(v + r))^v exp(r)/√(2πr) times the sum of U(k, v/r)/v^k. Each term is a polynomial in (v/r)² over r^k.
        double order = b - 1, r = 2 * Math.Sqrt((0.25 * order * order) + z);
        double inverse = 1 / r, square = order * inverse * (order * inverse), power = inverse;
        for (int k = 1; k < DebyeTerms && Debye[k][0] * power > LeastTerm; k++, power *= inverse)
        {
            sum += power * Polynomial.At(Debye[k], square);
        }

        return GammaFunctions.Log(b) + r - (order * Math.Log(0.5 * (order + r))) + Math.Log(sum / Math.Sqrt(Math.Tau * r));
    }

    // The series is Γ(b) z^(1 - b) exp(z) P(b - 1, z), where P is the regularised incomplete gamma function.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double LogKummer(double b, double z)
    {
        double shape = b - 1;
        if (shape <= 0)
        {
            return shape == 0 ? z : double.NaN;
        }

        if (z > Math.Max(KummerReach, b / 2))
        {
            var gamma = new IncompleteGamma(shape, z, shape - z);
            return Math.Log(shape) + (shape > z ? Math.Log(gamma.Below()) : Math.Log(gamma.Tails.Lower) - gamma.LogKernel);
        }

        double sum = 1;
        for (double k = 0, term = 1; term > LeastTerm * sum; k++)
        {
            term *= z / (b + k);
            sum += term;
        }

        return Math.Log(sum);
    }

    // U(k + 1, p) = p²(1 - p²) U'(k, p)/2 + ∫(1 - 5p²) U(k, p) dp/8, from U(0, p) = 1. Coefficient j of U(k, p) is that of p^(k + 2j).
    private static double[][] DebyePolynomials()
    {
        double[][] all = new double[DebyeTerms][];
        all[0] = [1];
        for (int k = 0; k + 1 < DebyeTerms; k++)
        {
            all[k + 1] = new double[k + 2];
            for (int j = 0; j <= k; j++)
            {
                double power = k + (2 * j);
                all[k + 1][j] += all[k][j] * ((power / 2) + (1 / (8 * (power + 1))));
                all[k + 1][j + 1] -= all[k][j] * ((power / 2) + (5 / (8 * (power + 3))));
            }
        }

        return all;
    }
}
