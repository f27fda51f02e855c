using ExactSim.Factories.Algebra;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Envelopes;

/// <summary>
/// Envelopes for a formula, from certified bounds on its derivatives. Let x = k/n, s = x (1 - x), and let x + d be the share of heads
/// in a random half of the flips. Then d is symmetric, E d² = s/(n - 1) and E d⁴ &lt;= 3s/n², and Taylor's theorem gives (12) for n >= 8.
/// </summary>
internal static class TaylorEnvelopes
{
    public const long FirstStart = 4;

    /// <summary>Every k is checked at the start, so a long formula must start sooner.</summary>
    private const long LastStart = 1 << 18, MaxSteps = 50 * LastStart;

    /// <summary>A kink's allowance, for each unit by which the slope jumps.</summary>
    private const double KinkHeight = 0.85;

    /// <summary>The kinds of envelope that hold for a function on [0, 1]. They may still leave [0, 1] at every n.</summary>
    public static IEnumerable<BernsteinEnvelope> For(Expr f)
    {
        Expr x = UnitInterval.X, slope = f.Derivative(x), second = slope.Derivative(x);
        if (!UnitInterval.Bound(f).IsBounded || UnitInterval.Bound(second) is not { IsBounded: true } bend || Kinks.Of(f, slope) is not { } kinks)
        {
            yield break;
        }

        Compiled value = f.Compile();
        Expr third = second.Derivative(x);
        if (kinks.Count == 0 && UnitInterval.Bound(third) is { IsBounded: true } m3 && UnitInterval.Bound(third.Derivative(x)) is { IsBounded: true } m4)
        {
            Compiled curvature = second.Compile();
            yield return Corrected(value, curvature, (m3.Magnitude / 20) + (m4.Magnitude / 40), 0);
            yield return Corrected(value, curvature, 0, (2 * m3.Magnitude / 3) + (m4.Magnitude / 7));
        }
        else
        {
            yield return Kinked(value, bend, [.. kinks]);
        }
    }

    /// <summary>The cheapest factory for a function of a coin's probability, or null if no envelopes come to lie in [0, 1].</summary>
    public static Factory? Create(Expr f, Factory input)
    {
        EnvelopeFactory? best = null;
        long last = Math.Min(LastStart, MaxSteps / Expr.InOrder(f).Count);
        foreach (BernsteinEnvelope envelope in For(f))
        {
            // A later kind must halve the start to be worth having.
            if (envelope.FirstInRange(FirstStart, best is null ? last : best.Start / 2) is { } start)
            {
                best = new EnvelopeFactory(FactoryMethod.Envelope, envelope, start, input);
            }
        }

        return best;
    }

    // The centre f - s f''/(2(n - 1)) misses its own hypergeometric mean by at most s (M4/(8n²) + (M3 + M4/8)/((n - 1)(n - 2))).
    // A half-width of flat/n² covers that. So does pinned s/n², which closes at the ends, where f may then be 0 or 1.
    private static BernsteinEnvelope Corrected(Compiled value, Compiled curvature, double flat, double pinned) => (n, k) =>
    {
        double x = (double)k / n, s = x * (1 - x);
        double centre = value(x, 0, 0) - (s * curvature(x, 0, 0) / (2.0 * (n - 1))), reach = (flat + (pinned * s)) / n / n;
        return (centre - reach, centre + reach);
    };

    // f is a function with f'' within the bounds, plus a hinge max(0, x - c) for each kink. In z = sqrt(n) (x - c), halving adds at
    // most 0.268 exp(-z²/4)/sqrt(n) to a hinge's mean, and by Jensen's inequality at least 0.316 times that bell to the mean of exp(-z²/2)/sqrt(n).
    private static BernsteinEnvelope Kinked(Compiled value, Interval bend, Kink[] kinks) => (n, k) =>
    {
        double x = (double)k / n, spread = x * (1 - x) / (2.0 * (n - 1)), centre = value(x, 0, 0);
        double lower = centre - (bend.High * spread), upper = centre - (bend.Low * spread);
        foreach ((double place, double jump) in kinks)
        {
            double bell = KinkHeight * jump * Math.Exp(-0.5 * n * (x - place) * (x - place)) / Math.Sqrt(n);
            (lower, upper) = jump > 0 ? (lower - bell, upper) : (lower, upper - bell);
        }

        return (lower, upper);
    };
}
