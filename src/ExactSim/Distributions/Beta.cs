using System.Numerics;
using System.Runtime.CompilerServices;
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
}
