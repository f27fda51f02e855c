using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>c1 q1 / (c1 q1 + c2 q2), by Gonçalves, Łatuszyński and Roberts (2017). <paramref name="share"/> is c1 / (c1 + c2).</summary>
internal sealed class TwoCoin(double share, Factory first, Factory second) : Factory(nameof(FactoryMethod.TwoCoin), first, second)
{
    private readonly Factory first = first, second = second;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        while (true)
        {
            bool isFirst = tosser.Random.NextUniform() < share;
            if (tosser.Ask(isFirst ? first : second))
            {
                return isFirst;
            }
        }
    }

    public override double MostDecided(double p, double rounds) => rounds * ((share * first.Chance(p)) + ((1 - share) * second.Chance(p))).High;

    protected override Forecast Predict(int point)
    {
        Forecast a = first.At(point), b = second.At(point);
        double ends = Math.Max(double.Lerp(b.Chance, a.Chance, share), 1e-300);
        return new(share * a.Chance / ends, double.Lerp(b.Flips, a.Flips, share) / ends);
    }
}
