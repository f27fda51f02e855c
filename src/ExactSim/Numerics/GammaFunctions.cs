using MathNet.Numerics;

namespace ExactSim.Numerics;

/// <summary>The logarithm of the gamma function and its first two derivatives, for arguments from 0 on, with their bounds over intervals.</summary>
internal static class GammaFunctions
{
    /// <summary>From here on, Stirling's series to <see cref="Bernoulli"/>'s last term is good to rounding.</summary>
    public const int StirlingFrom = 12;

    /// <summary>The allowance for each function's error, as a share of its size plus 1. The tests hold the errors under a quarter of it.</summary>
    public const double Allowance = 4e-14;

    /// <summary>Where log Γ is least, and just under its value there.</summary>
    private const double Trough = 1.4616321449683623, LeastLog = -0.1214862905358497;

    /// <summary>Bernoulli's numbers B2, B4 and so on.</summary>
    public static ReadOnlySpan<double> Bernoulli => [1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6];

    public static double Log(double x) => x switch
    {
        1 or 2 => 0,
        0 or double.PositiveInfinity => double.PositiveInfinity,
        > 0 and < 1 => SpecialFunctions.GammaLn(x + 1) - Math.Log(x),
        > 1 => SpecialFunctions.GammaLn(x),
        _ => double.NaN,
    };

    public static double Digamma(double x) => x switch
    {
        0 => double.NegativeInfinity,
        double.PositiveInfinity => x,
        > 0 => SpecialFunctions.DiGamma(x + 1) - (1 / x),
        _ => double.NaN,
    };

    /// <summary>ψ'(x) = 1/x² + ψ'(x + 1), and far out ψ'(x) = 1/x + 1/(2x²) + Σ B(2k)/x^(2k + 1).</summary>
    public static double Trigamma(double x)
    {
        if (!(x >= 0))
        {
            return double.NaN;
        }

        double near = 0, series = 0;
        for (; x < StirlingFrom; x++)
        {
            near += 1 / (x * x);
        }

        for (int k = Bernoulli.Length - 1; k >= 0; k--)
        {
            series = (series + Bernoulli[k]) / (x * x);
        }

        return near + ((1 + (0.5 / x) + series) / x);
    }

    // It is convex, so it is largest at an end.
    public static Interval Log(Interval x) => Enclose(x, within =>
    {
        var ends = Interval.Between(Log(within.Low), Log(within.High));
        return Allowing(within.Contains(Trough) ? ends.Hull(LeastLog) : ends);
    });

    public static Interval Digamma(Interval x) => Enclose(x, within => Allowing(new Interval(Digamma(within.Low), Digamma(within.High))));

    // Its terms are all positive, so its error is a share of its size alone.
    public static Interval Trigamma(Interval x) =>
        Enclose(x, within => new Interval(Trigamma(within.High), Trigamma(within.Low)).Widen(1) * new Interval(1 - Allowance, 1 + Allowance));

    private static Interval Enclose(Interval x, Func<Interval, Interval> bound) => x.High <= 0
        ? Interval.Nowhere
        : bound(x.Within(0, double.PositiveInfinity)).With(x.Doubts | (x.Low <= 0 ? Doubts.Undefined : Doubts.None));

    private static Interval Allowing(Interval values) =>
        (values.Widen(1) * new Interval(1 - Allowance, 1 + Allowance)) + new Interval(-Allowance, Allowance);
}
