using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Factories.Schemes;

/// <summary>
/// Tosses at each event of a Poisson process on (0, rate), and gives heads if no toss does. It is conditioned on at least one
/// event, so its probability is (exp(-rate q) - exp(-rate)) / (1 - exp(-rate)), which runs over all of [0, 1].
/// </summary>
internal sealed class PoissonThinning(double rate, Factory input) : UnaryFactory(nameof(FactoryMethod.Exponential), input)
{
    private readonly double anyEvent = -Elementary.ExpM1(-rate);

    public double Rate => rate;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double time = -Elementary.Log1P(-anyEvent * tosser.Random.NextUniform());
        while (!tosser.Ask(Input))
        {
            if ((time += tosser.Random.NextExponential()) > rate)
            {
                return true;
            }
        }

        return false;
    }

    // The condition of one event only lowers the chance.
    public override Interval Chance(double p) => new(0, IntervalMath.Exp(-rate * Input.Chance(p)).High);

    protected override Forecast Expect(double q)
    {
        double tails = -Elementary.ExpM1(-rate * q) / anyEvent;
        return new(1 - tails, tails / q);
    }
}
