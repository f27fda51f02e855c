using ExactSim.Factories.Schemes;
using MathNet.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>Carriers of sines, cosines and arcsines, from a carrier of an argument that passes no crest or trough.</summary>
internal static class WaveRules
{
    /// <summary>Up to an argument of pi, later terms are below 1e-23, and so far below the grain of a uniform variate.</summary>
    private const int Terms = 18;

    private const double Rounding = 1 + Carrier.Rounding;

    public static IEnumerable<Carrier> Cos(Carrier x)
    {
        double turns = Math.Floor((x.Low + Carrier.Rounding) / Math.PI), sign = double.IsOddInteger(turns) ? -1 : 1;
        Carrier angle = x.Map(1, -turns * Math.PI);
        IEnumerable<Carrier> found =
            Math.Abs(turns) > 4 || angle.High > Math.PI * Rounding || angle.Low < 0 ? []
            : angle.High <= Math.PI / 2 * Rounding ? Even(angle, 0)
            : angle.Low * Rounding >= Math.PI / 2 ? Even(angle.Map(-1, Math.PI), 0).Select(mirrored => mirrored.Map(-1))
            : Even(angle.Map(0.5), 0).SelectMany(half => PowerRules.Raise(half, 2)).Select(square => square.Map(2, -1));
        return found.Select(carrier => carrier.Map(sign));
    }

    public static IEnumerable<Carrier> Sin(Carrier x) =>
        x.High <= 0 && x.Low < 0 ? Sin(x.Map(-1)).Select(mirrored => mirrored.Map(-1))
        : Cos(x.Map(1, -Math.PI / 2)).Concat(x.Low >= 0 && x.High <= Math.PI * Rounding ? Even(x, 1).Select(ratio => x * ratio) : []);

    // asin(h y) = h y times a series in y² with positive coefficients.
    public static IEnumerable<Carrier> Asin(Carrier x)
    {
        if (x.Low >= 0 && x.High <= 1)
        {
            double square = x.High * x.High, total = Math.Asin(x.High), first = x.High / total;
            var series = new PositiveSeries(
                (n, previous) => n == 0 ? first : previous * square * (n - 0.5) * (n - 0.5) / (n * (n + 0.5)), new PowerFactory(2, x.Share()));
            yield return new Carrier(0, total, x.Share()) * new Carrier(0, 1, series);
        }
    }

    // cos(h y) for shift 0, and sin(h y) / (h y) for shift 1. Up to the first zero, Euler's products show that
    // both have no negative coefficient as series in 1 - y².
    private static IEnumerable<Carrier> Even(Carrier angle, int shift)
    {
        double square = angle.High * angle.High;
        double Step(long n) => square / (((2.0 * n) + shift - 1) * ((2.0 * n) + shift));

        double[] shifted = new double[Terms];
        double term = 1;
        for (int n = 0; n < Terms; term *= -Step(++n))
        {
            for (int j = 0; j <= n; j++)
            {
                shifted[j] += (j % 2 == 0 ? term : -term) * SpecialFunctions.Binomial(n, j);
            }
        }

        double total = shifted.Skip(1).Sum();
        var squared = new PowerFactory(2, angle.Share());
        var rising = new PositiveSeries((n, _) => n is > 0 and < Terms ? shifted[n] / total : 0, Affine.Not(squared));
        yield return new(shifted[0] < Carrier.Rounding ? 0 : shifted[0], 1, rising);
        if (Step(1) <= 1)
        {
            yield return new(0, 1, PowerRules.Alternating(Step, squared));
        }
    }
}
