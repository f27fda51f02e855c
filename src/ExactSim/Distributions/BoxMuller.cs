using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Box and Muller's pairs of normals: r cos θ and r sin θ, where θ = 2π u1 and r = √(-2 log u2).</summary>
internal static class BoxMuller
{
    /// <summary>The spare normal if there is one; or else the first of a new pair, whose second becomes the spare.</summary>
    public static double Next(ref double? spare, ref RandomStream random)
    {
        if (spare is { } second)
        {
            spare = null;
            return second;
        }

        (double sine, double cosine) = Math.SinCos(Math.Tau * random.NextUniform());
        double radius = Math.Sqrt(-2 * Math.Log(random.NextUniform()));
        spare = radius * sine;
        return radius * cosine;
    }

    /// <summary>Each pair of the block's uniforms becomes a pair of normals in its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(ref LaneStream lanes, Span<double> values)
    {
        const int Pairs = LaneStream.Block / 2;
        Span<double> firsts = stackalloc double[Pairs], seconds = stackalloc double[Pairs];
        lanes.FillUniform(values);
        for (int i = 0; i < Pairs; i++)
        {
            (firsts[i], seconds[i]) = (values[2 * i], values[(2 * i) + 1]);
        }

        Span<FourLanes> xs = MemoryMarshal.Cast<double, FourLanes>(firsts), ys = MemoryMarshal.Cast<double, FourLanes>(seconds);
        for (int i = 0; i < xs.Length; i++)
        {
            FourLanes angle = Math.Tau * xs[i], radius = FourLanes.Sqrt(-2 * FourLanes.Log(ys[i]));
            (xs[i], ys[i]) = (radius * LaneMath.Sin<FourLanes>(angle, 0.5), radius * LaneMath.Sin<FourLanes>(angle, 0));
        }

        for (int i = 0; i < Pairs; i++)
        {
            (values[2 * i], values[(2 * i) + 1]) = (firsts[i], seconds[i]);
        }
    }
}
