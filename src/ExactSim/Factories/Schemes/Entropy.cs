using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>-q log q, as the sum of q (1 - q)^n / n: if n tails come before the first heads, and n is not 0, gives heads with probability 1/n.</summary>
internal sealed class Entropy(Factory input) : UnaryFactory(nameof(FactoryMethod.Series), input)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double most = 1 / tosser.Random.NextUniform();
        long tails = 0;
        while (tails <= most && !tosser.Ask(Input))
        {
            tails++;
        }

        return tails > 0 && tails <= most;
    }

    protected override Forecast Expect(double q) => new(-q * Math.Log(q), 1 - Math.Log(q));
}
