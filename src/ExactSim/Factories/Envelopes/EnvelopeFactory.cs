using System.Runtime.CompilerServices;
using ExactSim.Factories.Schemes;

namespace ExactSim.Factories.Envelopes;

/// <summary>
/// Algorithm 4 on envelopes, with n doubling from <paramref name="start"/>. A fresh uniform between L* and U* at each
/// stage has the law of (8) and (9), with no division. Only n and k are kept, whatever the number of flips.
/// </summary>
internal sealed class EnvelopeFactory(FactoryMethod method, BernsteinEnvelope envelope, long start, Factory input) : UnaryFactory(method.ToString(), input)
{
    /// <summary>How far rounding in the coefficients may seem to break (12).</summary>
    public const double Slack = 1e-12;

    private const long ForecastFlips = 1 << 24;

    public long Start => start;

    /// <summary>L* and U* for k heads in n flips, once (12) is seen to hold there.</summary>
    public (double Lower, double Upper) CheckedMeans(long n, long k, (double Lower, double Upper) now, CancellationToken cancellation)
    {
        (double lower, double upper) = envelope.MeanOfHalf(n, k, cancellation);
        if (now.Lower >= lower - Slack && now.Upper <= upper + Slack)
        {
            return (lower, upper);
        }

        (string parameter, double value, string side, double mean) = now.Upper <= upper + Slack
            ? ("Lower", now.Lower, "below", lower)
            : ("Upper", now.Upper, "above", upper);
        throw ExactSimException.Invalid(
            $"-{parameter}Envelope breaks inequality (12) at n = {n}, k = {k}: its value {value} is {side} {mean},",
            $"the hypergeometric mean of its values at n = {n / 2}. The draws would be biased. Widen the envelopes at small n, or raise -InitialFlip.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        long n = start, k = tosser.CountHeads(Input, n);
        (double Lower, double Upper) now = envelope(n, k), before = (0, 1);
        while (true)
        {
            double v = before.Lower + (tosser.Random.NextUniform() * (before.Upper - before.Lower));
            if (v <= now.Lower || v >= now.Upper)
            {
                return v <= now.Lower;
            }

            k += tosser.CountHeads(Input, n);
            n *= 2;
            now = envelope(n, k);
            before = CheckedMeans(n, k, now, tosser.Cancellation);
        }
    }

    protected override Forecast Expect(double q)
    {
        double flips = start, chance = 0;
        for (long n = start; n <= Math.Max(start, ForecastFlips); n *= 2)
        {
            (double lower, double upper) = envelope(n, (long)Math.Round(q * n));
            chance = lower;
            flips = flips + (n * (upper - lower));
        }

        return new(chance, flips);
    }
}
