using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>A fair toss from pairs of flips, until they differ (von Neumann 1951). It uses no other randomness.</summary>
internal sealed class VonNeumann() : UnaryFactory(nameof(FactoryMethod.VonNeumann), InputCoin.First)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        while (true)
        {
            bool first = tosser.Ask(Input);
            if (first != tosser.Ask(Input))
            {
                return first;
            }
        }
    }

    protected override Forecast Expect(double q) => new(0.5, 1 / (q * (1 - q)));
}
