using ExactSim.Numerics;

namespace ExactSim.Distributions;

/// <summary>A binomial law's probabilities relative to its mode. Large whole parts are kept as integers, so counts beyond 2^53 keep their digits.</summary>
internal readonly struct BinomialShape
{
    private readonly long n;
    private readonly double p, excess;

    public BinomialShape(long n, double p)
    {
        // (n + 1) p as a whole number and a rest, with the rounding of n + 1 and of the product put back.
        double count = n + 1, product = count * p, whole = Math.Floor(product);
        double rest = product - whole + Math.FusedMultiplyAdd(count, p, -product) + ((n + 1 - (long)count) * p);
        Mode = Math.Min(n, (long)whole + (long)Math.Floor(rest));
        this.n = n;
        this.p = p;
        excess = rest + ((long)whole - Mode);
    }

    public long Mode { get; }

    /// <summary>The mean less the mode.</summary>
    public double MeanOffset => excess - p;

    /// <summary>log(P(mode + k) / P(mode)), for a k other than 0 that stays within 0 to n.</summary>
    public double LogRatio(long k) =>
        (k * Slope(Mode)) - Saddlepoint.LogRise(Mode + 1, Mode + 1 + k, k) - Saddlepoint.LogRise(n - Mode + 1, n - Mode + 1 - k, -k);

    /// <summary>log(P(from + k) / P(from)), as a function of a real k.</summary>
    public Func<double, double> LogRatioFrom(long from)
    {
        double successes = from + 1, failures = n - from + 1, slope = Slope(from);
        return k => (k * slope) - Saddlepoint.LogRise(successes, Math.Max(1, successes + k), k) - Saddlepoint.LogRise(failures, Math.Max(1, failures - k), -k);
    }

    private double Slope(long from) => Saddlepoint.LogQuotient(p * (n - from + 1), (1 - p) * (from + 1), excess + p - 1 + (Mode - from));
}
