using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The beta law, whose odds are a quotient of gamma variates.</summary>
internal sealed class Beta(double a, double b) : Distribution
{
    private readonly GammaRatio odds = new(a, b, 1);

    public override double Mean => a / (a + b);

    public override double Variance => Mean * (b / (a + b)) / (a + b + 1);

    private protected override (double Low, double High) Support => (0, 1);

    internal override double Draw(ref RandomStream random)
    {
        // The distance from the nearer end is computed first, so that draws near 1 are rounded only once.
        double ratio = odds.Draw(ref random), near = Math.Min(ratio, 1) / (1 + ratio);
        return ratio < 1 ? near : 1 - near;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        odds.Fill(ref lanes, values);
        Vector<double> one = Vector<double>.One;
        foreach (ref Vector<double> value in values.Vectors())
        {
            Vector<double> near = Vector.MinNative(value, one) / (one + value);
            value = Vector.ConditionalSelect(Vector.LessThan(value, one), near, one - near);
        }
    }

    private protected override double LogDensityAt(double x) =>
        x == 0 ? LogDensityAtZero(a, Math.Log(b))
        : x == 1 ? LogDensityAtZero(b, Math.Log(a))
        : IncompleteBeta.At(a, b, x).LogKernel - Math.Log(x) - Elementary.Log1P(-x);

    private protected override Tails TailsAt(double x) => x == 0 ? Tails.Before : IncompleteBeta.At(a, b, x).Tails;

    private protected override Truncation Truncate(double low, double high)
    {
        // The slope at the ends tells where the mode of the log odds is, even if that is no double.
        IncompleteBeta anchor =
            low > 0 && IncompleteBeta.At(a, b, low) is { Gap: <= 0 } first ? first
            : high < 1 && IncompleteBeta.At(a, b, high) is { Gap: >= 0 } last ? last
            : IncompleteBeta.AtRatio(a, b, 1, 0);
        return new SmoothTruncation(low, high, () => anchor.LogKernel, new Hump(new Axis.LogOdds(anchor), Profile.LogOdds(anchor), low, high));
    }
}
