using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>
/// The mean of g(T p), where T has the law Beta(1, order). By Taylor's theorem with the integral remainder,
/// this makes order! f(p) / p^order from g, the derivative of that order, when those before it vanish at 0.
/// </summary>
internal sealed class Averaged(int order, Factory input) : Factory("Integral", input)
{
    private readonly Factory input = input;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double before = tosser.Thinning;
        tosser.Thinning *= 1 - Math.Pow(tosser.Random.NextUniform(), 1.0 / order);
        bool heads = input.Toss(ref tosser);
        tosser.Thinning = before;
        return heads;
    }

    protected override Forecast Predict(int point)
    {
        Forecast typical = input.At(point / (order + 1));
        return typical with { Flips = typical.Flips / (order + 1) };
    }
}
