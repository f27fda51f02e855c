using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>
/// The number of failures before success number r, where p is the chance of success. For any real r it is a Poisson count with a gamma rate.
/// The geometric law is its case of one success.
/// </summary>
internal sealed class NegativeBinomial(double r, double p) : DiscreteDistribution
{
    /// <summary>Up to this scale, a gamma rate is fine enough to tell whole numbers apart, with digits to spare.</summary>
    private const double MostMixedScale = 1e6;

    private readonly double q = 1 - p;

    public override double Mean => r * q / p;

    public override double Variance => Mean / p;

    private protected override (double Low, double High) Support => (0, q == 0 ? 0 : double.PositiveInfinity);

    internal override double DrawOnce(ref RandomStream random) => Math.Max(r, 1) * q / p < MostMixedScale
        ? PoissonVariate.Draw(q / p * new GammaVariate(r).Draw(ref random), ref random)
        : Within(0, double.PositiveInfinity)!.Draw(ref random);

    private protected override IWholeSource NewSource() => ((CountTruncation)Within(0, double.PositiveInfinity)!).NewSource();

    // P(k + 1) / P(k) is q (k + r) / (k + 1). It falls with k where r is above 1, and rises towards q where r is below.
    internal override CountProfile ProfileWithin(long first, long last)
    {
        if (r < 1)
        {
            return new(first, FallingLogRatio(first), -Elementary.Log1P(-p), CountShape.PowerAndGeometric);
        }

        long anchor = Math.Clamp((long)((r - 1) * q / p), first, last);
        double slope = Saddlepoint.LogQuotient(q * (anchor + r), anchor + 1.0, Math.FusedMultiplyAdd(-p, anchor + 1.0, q * (r - 1)));
        return new(anchor, ConcaveLogRatio(anchor, slope), Math.Abs(slope) + Math.Sqrt((r - 1) / (anchor + r) / (anchor + 1)));
    }

    private protected override double LogMass(double count) =>
        count == 0 ? r * Math.Log(p) : IncompleteBeta.At(r, count, p).LogKernel - Math.Log(count);

    private protected override Tails TailsAtCount(double count) => IncompleteBeta.At(r, count + 1, p).Tails;

    // Γ(k + r) / k! is (k + 1)^(r - 1) times a factor near 1.
    private Func<double, double> FallingLogRatio(double from)
    {
        double LogFactor(double count) => Saddlepoint.LogRise(count + 1, count + r, r - 1);
        double logQ = Elementary.Log1P(-p), start = LogFactor(from);
        return k => (k * logQ) + ((r - 1) * Elementary.Log1P(k / (from + 1))) + (LogFactor(from + k) - start);
    }

    // The rises of Γ(k + r) and of k! nearly cancel. Their leading terms differ by two deviances, from the counts' growing in the proportion of k + r.
    private Func<double, double> ConcaveLogRatio(double from, double slope)
    {
        double trials = from + r, failures = from + 1, start = Saddlepoint.StirlingError(trials) - Saddlepoint.StirlingError(failures);
        return k =>
        {
            double newFailures = Math.Max(1, failures + k), newTrials = newFailures + (r - 1);
            double growth = Saddlepoint.LogQuotient(newTrials, trials, k);
            double deviances = Saddlepoint.Deviance(newFailures, failures * (newTrials / trials), k * ((r - 1) / trials))
                + ((r - 1) * TailIntegral.ExpExcess(growth));
            double roots = 0.5 * (Saddlepoint.LogQuotient(newFailures, failures, k) - growth);
            return (k * slope) - deviances + roots + (Saddlepoint.StirlingError(newTrials) - Saddlepoint.StirlingError(newFailures) - start);
        };
    }
}
