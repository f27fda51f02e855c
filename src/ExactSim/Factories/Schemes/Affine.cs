using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Factories.Schemes;

/// <summary>A linear function of a coin, which covers constants, thinning and the complement. It tosses only when the answer depends on it.</summary>
internal sealed class Affine : UnaryFactory
{
    private Affine(double onTails, double onHeads, Factory input)
        : base(null, input)
    {
        OnTails = onTails;
        OnHeads = onHeads;
    }

    public double OnTails { get; }

    public double OnHeads { get; }

    /// <summary>The coin that gives heads with these two probabilities, after the input's tails and heads.</summary>
    public static Factory Of(double onTails, double onHeads, Factory input) =>
        input is Affine inner ? Of(double.Lerp(onTails, onHeads, inner.OnTails), double.Lerp(onTails, onHeads, inner.OnHeads), inner.Input)
        : onTails == 0 && onHeads == 1 ? input
        : new Affine(onTails, onHeads, onTails == onHeads ? InputCoin.First : input);

    public static Factory Not(Factory input) => Of(1, 0, input);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double u = tosser.Random.NextUniform();
        bool afterTails = u < OnTails, afterHeads = u < OnHeads;
        return afterTails == afterHeads ? afterHeads : Input.Toss(ref tosser) == afterHeads;
    }

    public override Interval Chance(double p) => OnTails + (((Interval)OnHeads - OnTails) * Input.Chance(p));

    public override double MostDecided(double p, double rounds) => 1 - Math.Abs(OnHeads - OnTails) + Input.MostDecided(p, rounds);

    protected override Forecast Expect(double q) => new(double.Lerp(OnTails, OnHeads, q), Math.Abs(OnHeads - OnTails));
}
