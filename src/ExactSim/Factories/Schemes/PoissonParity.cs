namespace ExactSim.Factories.Schemes;

/// <summary>
/// The coin that equation (14) of Łatuszyński, Kosmidis, Papaspiliopoulos and Roberts doubles: (1 - s+)/2 + s-/2, where s+ is the chance that
/// a Poisson count is even and that so many flips are all heads, and s- is the same for an odd one. That is (1 - exp(-rate (1 + p)))/2.
/// </summary>
internal sealed class PoissonParity(double rate) : Factory(null, InputCoin.First)
{
    /// <summary>A term below this cannot change a sum that starts at 1.</summary>
    private const double Negligible = 1e-17;

    /// <summary>The mean flips of a toss are at least this, whatever p is.</summary>
    public double LeastFlips => (1 - Math.Exp(-rate)) / 2;

    public override bool Toss(ref Tosser tosser) => CountAtOnce(ref tosser, 1) == 1;

    // The tosses are dealt out by their counts. The fair coin asks for a count's own parity in half of them, and only those flip.
    public override long? CountAtOnce(ref Tosser tosser, long tosses)
    {
        long heads = 0;
        for (int count = 0; tosses > 0; count++)
        {
            long here = tosser.Binomial(tosses, Hazard(count));
            long asked = tosser.Binomial(here, 0.5);
            long allHeads = asked;
            for (int flip = 0; flip < count && allHeads > 0; flip++)
            {
                allHeads = tosser.CountHeads(InputCoin.First, allHeads);
            }

            heads += count % 2 == 0 ? asked - allHeads : here - asked + allHeads;
            tosses -= here;
        }

        return heads;
    }

    // The chance of this count, given that it is no smaller.
    private double Hazard(int count)
    {
        double sum = 1;
        for (double term = 1, next = count + 1; term > Negligible; next++)
        {
            term *= rate / next;
            sum += term;
        }

        return 1 / sum;
    }
}
