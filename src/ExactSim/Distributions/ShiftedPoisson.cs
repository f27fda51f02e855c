using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The shifted Poisson law of Kang (2014): P(n) is proportional to rate^n / Γ(shift + n + 1). With shift 0 it is Poisson's law.</summary>
internal sealed class ShiftedPoisson(double shift, double rate) : DiscreteDistribution
{
    /// <summary>Up to this count, the lower tail is a plain sum. It is then a small difference of two gamma tails.</summary>
    private const int ShortSum = 1000;

    // The gamma law of Lemma 2.6 at the rate. Its lower tail normalises the probabilities.
    private readonly IncompleteGamma mixing = new(shift, rate, shift - rate);

    public double Shift => shift;

    public double Rate => rate;

    // Lemma 2.2 cancels where the shift is the larger. There the count is Poisson with a random rate, whose moments are integrals of positive terms.
    public override double Mean => rate == 0 ? 0 : shift <= rate ? rate - shift + (shift * Math.Exp(LogMass(0))) : MixedRateMoment(1);

    public override double Variance
    {
        get
        {
            double mean = Mean;
            return rate == 0 ? 0 : shift <= rate ? rate - (shift * Math.Exp(LogMass(0)) * mean) : mean + (MixedRateMoment(2) - (mean * mean));
        }
    }

    /// <summary>The logarithm of the chance that a gamma variate with the shift for its shape is at most the rate.</summary>
    public double LogNormalizer => shift > rate ? mixing.LogKernel + Math.Log(mixing.Below()) : Math.Log(MixingTails.Lower);

    private protected override (double Low, double High) Support => (0, rate == 0 ? 0 : double.PositiveInfinity);

    private Tails MixingTails => shift == 0 ? Tails.After : mixing.Tails;

    internal override double DrawOnce(ref RandomStream random) => shift == 0 ? PoissonVariate.Draw(rate, ref random) : Draw(ref random);

    private protected override IWholeSource NewSource()
    {
        long mode = Mode();
        double slope = Slope(mode);
        return new LogConcaveTable(mode, long.MaxValue, k => LogRatio(mode, slope, k));
    }

    internal override CountProfile ProfileWithin(long first, long last)
    {
        long anchor = Math.Clamp(Mode(), first, last);
        double slope = Slope(anchor);
        return new(anchor, k => LogRatio(anchor, slope, k), Math.Abs(slope) + (1 / Math.Sqrt(shift + anchor + 1)));
    }

    private protected override double LogMass(double count) =>
        rate == 0 ? 0
        : shift > rate ? LogRatio(0, Slope(0), count) - Math.Log(shift * mixing.Below())
        : Saddlepoint.LogPoisson(shift + count, rate, Gap(count)) - LogNormalizer;

    // By Lemma 2.4, the upper tail is a quotient of two normalisers.
    private protected override Tails TailsAtCount(double count)
    {
        var next = new IncompleteGamma(shift + count + 1, rate, Gap(count) + 1);
        if (shift == 0)
        {
            return next.Tails.Swapped;
        }

        return Tails.FromSmaller(next.Gap < 0, lower =>
            !lower ? (shift > rate ? Beyond(count, next) : next.Tails.Lower / MixingTails.Lower)
            : count < ShortSum ? SumDownFrom(count)
            : shift > rate ? 1 - Beyond(count, next)
            : (next.Tails.Upper - MixingTails.Upper) / MixingTails.Lower);
    }

    /// <summary>The whole part of rate - shift (Lemma 2.2), with the rounding of that difference put back.</summary>
    private long Mode()
    {
        double excess = rate - shift, whole = Math.Floor(excess);
        return excess > 0 ? (long)whole + (long)Math.Floor(excess - whole + (rate - excess - shift)) : 0;
    }

    /// <summary>log(P(from + 1) / P(from)). The whole parts are subtracted as integers, since large steps multiply its rounding.</summary>
    private double Slope(long from)
    {
        double excess = rate - shift, whole = Math.Floor(Math.Max(excess, 0));
        return Saddlepoint.LogQuotient(rate, shift + from + 1, excess - whole + (rate - excess - shift) + ((long)whole - from - 1));
    }

    /// <summary>log(P(from + k) / P(from)).</summary>
    private double LogRatio(long from, double slope, double k) => k == 0 ? 0 : (k * slope) - Saddlepoint.LogRise(shift + from + 1, shift + 1 + (from + k), k);

    private double Gap(double count) => Math.Max(shift, count) - rate + Math.Min(shift, count);

    private double Beyond(double count, IncompleteGamma next) => Math.Exp(LogMass(count)) is > 0 and var mass ? mass * rate * next.Below() : 0;

    private double SumDownFrom(double count)
    {
        double sum = 0;
        for (double term = Math.Exp(LogMass(count)); count >= 0; count--)
        {
            sum = sum + term;
            term = term * ((shift + count) / rate);
        }

        return sum;
    }

    private double MixedRateMoment(int power)
    {
        // In units of its usual size, so that the integrand does not underflow.
        double unit = 1 / (1 + mixing.Gap + Math.Sqrt(rate));
        return Math.Pow(rate * unit, power) * (mixing.Below(s => Math.Pow(-Elementary.ExpM1(-s) / unit, power)) / mixing.Below());
    }
}
