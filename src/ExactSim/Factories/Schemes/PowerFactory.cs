using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Factories.Schemes;

/// <summary>q^r for r &gt; 0. The fractional part s follows the series of 1 - (1 - y)^s in y = 1 - q (Mendo 2019).</summary>
internal sealed class PowerFactory(double exponent, Factory input) : UnaryFactory(nameof(FactoryMethod.Power), input)
{
    private readonly double whole = Math.Floor(exponent), fraction = exponent % 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        for (long i = 0; i < whole; i++)
        {
            if (!tosser.Ask(Input))
            {
                return false;
            }
        }

        for (long i = 1; fraction > 0 && !tosser.Ask(Input); i++)
        {
            if (tosser.Random.NextUniform() * i < fraction)
            {
                return false;
            }
        }

        return true;
    }

    public override Interval Chance(double p) => IntervalMath.Pow(Input.Chance(p).Within(0, 1), whole + fraction);

    protected override Forecast Expect(double q) =>
        new(Math.Pow(q, whole + fraction), ((1 - Math.Pow(q, whole)) / (1 - q)) + (fraction > 0 ? Math.Pow(q, whole + fraction - 1) : 0));
}
