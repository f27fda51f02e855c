using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>
/// The quotient of two independent gamma variates, times a scale. For small shapes both underflow and their
/// quotient would be NaN, so their small factors are divided as logarithms.
/// </summary>
internal readonly struct GammaRatio(double topShape, double bottomShape, double scale)
{
    private readonly GammaVariate top = new(topShape), bottom = new(bottomShape);
    private readonly bool isSmall = Math.Min(topShape, bottomShape) < 1;

    public double Draw(ref RandomStream random)
    {
        double ratio = scale * top.DrawCore(ref random) / bottom.DrawCore(ref random);
        return isSmall ? ScaledExp.Of(ratio, top.DrawLogFactor(ref random) - bottom.DrawLogFactor(ref random)) : ratio;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> lower = stackalloc double[LaneStream.Block], upper = stackalloc double[LaneStream.Block];
        Span<Vector<double>> ratios = values.Vectors(), below = lower.Vectors(), above = upper.Vectors();
        top.FillCore(ref lanes, values);
        bottom.FillCore(ref lanes, lower);
        for (int i = 0; i < ratios.Length; i++)
        {
            ratios[i] = scale * ratios[i] / below[i];
        }

        if (isSmall)
        {
            top.FillLogFactor(ref lanes, upper);
            bottom.FillLogFactor(ref lanes, lower);
            for (int i = 0; i < ratios.Length; i++)
            {
                ratios[i] = ScaledExp.Of(ratios[i], above[i] - below[i]);
            }
        }
    }
}
