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
    public double LogRatio(long k)
    {
        double successes = Mode + 1, failures = n - Mode + 1;
        return (k * Saddlepoint.LogQuotient(p * failures, (1 - p) * successes, excess + p - 1))
            - Saddlepoint.LogRise(successes, Mode + 1 + k, k) - Saddlepoint.LogRise(failures, n - Mode + 1 - k, -k);
    }
}
