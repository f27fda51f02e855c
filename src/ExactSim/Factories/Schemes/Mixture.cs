using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>Tosses the first coin with probability <paramref name="share"/>, and otherwise the second.</summary>
internal sealed class Mixture(double share, Factory first, Factory second) : Factory("Mixture", first, second)
{
    private readonly Factory first = first, second = second;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser) => (tosser.Random.NextUniform() < share ? first : second).Toss(ref tosser);

    protected override Forecast Predict(int point)
    {
        Forecast a = first.At(point), b = second.At(point);
        return new(double.Lerp(b.Chance, a.Chance, share), double.Lerp(b.Flips, a.Flips, share));
    }
}
