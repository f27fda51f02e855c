using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The binomial law.</summary>
internal sealed class Binomial(double n, double p) : DiscreteDistribution
{
    public override double Mean => n * p;

    public override double Variance => n * p * (1 - p);

    private protected override (double Low, double High) Support => (p == 1 ? n : 0, p == 0 ? 0 : n);

    internal override double DrawOnce(ref RandomStream random) =>
        p <= 0.5 ? BinomialVariate.Draw((long)n, p, ref random) : n - BinomialVariate.Draw((long)n, 1 - p, ref random);

    private protected override IWholeSource NewSource()
    {
        var shape = new BinomialShape((long)n, p);
        return new LogConcaveTable(shape.Mode, (long)n, shape.LogRatio);
    }

    internal override CountProfile ProfileWithin(long first, long last)
    {
        var shape = new BinomialShape((long)n, p);
        long anchor = Math.Clamp(shape.Mode, first, last);
        return new(anchor, shape.LogRatioFrom(anchor), Math.Sqrt((1.0 / (anchor + 1)) + (1 / (n - anchor + 1))));
    }

    private protected override double LogMass(double count) =>
        Support.Low == Support.High ? 0
        : count == 0 ? n * Elementary.Log1P(-p)
        : count == n ? n * Math.Log(p)
        : At(count, n - count, Math.FusedMultiplyAdd(-n, p, count)).LogKernel + Math.Log(n / count / (n - count));

    // More than k successes: the (k + 1)th smallest of n uniforms is below p.
    private protected override Tails TailsAtCount(double count) => At(count + 1, n - count, Math.FusedMultiplyAdd(-n, p, count) + (1 - p)).Tails.Swapped;

    private IncompleteBeta At(double a, double b, double gap) => IncompleteBeta.At(a, b, p) with { Gap = gap };
}
