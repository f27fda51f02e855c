using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Factories.Schemes;

/// <summary>A coin of the user's.</summary>
internal sealed class InputCoin : Factory
{
    public static readonly InputCoin First = new(), Second = new();

    private InputCoin()
        : base(null)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser) => this == First ? tosser.Flip() : tosser.FlipSecond();

    public override Interval Chance(double p) => this == First ? p : base.Chance(p);

    protected override Forecast Predict(int point) => new(Grid[point], 1);
}
