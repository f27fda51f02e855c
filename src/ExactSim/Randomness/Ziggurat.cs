using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ExactSim.Randomness;

/// <summary>
/// The ziggurats of Marsaglia and Tsang (2000). The layer comes from the low ten bits of a word and the
/// value from the high ones, so the two are independent (Doornik 2005).
/// </summary>
internal static class Ziggurat
{
    public const int Layers = 1024;

    // Where the tail begins, and the area of a layer: solved at 40 digits so that the top layer ends at zero.
    private const double NormalTail = 4.0388498461095045227, NormalArea = 0.0012263246463530880729;
    private const double ExponentialTail = 9.2561645442655436867, ExponentialArea = 0.00097967899066202091684;

    /// <summary>Layer i reaches out to edge i, and lies wholly under the density up to edge i + 1.</summary>
    public static readonly double[] NormalEdges = Edges(NormalTail, NormalArea, NormalDensity, y => Math.Sqrt(-2 * Math.Log(y)));

    public static readonly double[] ExponentialEdges = Edges(ExponentialTail, ExponentialArea, ExponentialDensity, y => -Math.Log(y));

    private static readonly double[] NormalHeights = Heights(NormalEdges, NormalDensity);
    private static readonly double[] ExponentialHeights = Heights(ExponentialEdges, ExponentialDensity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double NormalEdge(ulong bits) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(NormalEdges), (nuint)(bits % Layers));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double ExponentialEdge(ulong bits) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ExponentialEdges), (nuint)(bits % Layers));

    /// <summary>Settles a point that fell outside its layer's inner rectangle.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static double FinishNormal(ref RandomStream random, ulong bits, double x)
    {
        int layer = (int)(bits % Layers);
        if (layer > 0)
        {
            return IsUnder(ref random, NormalHeights, layer, NormalDensity(x)) ? x : random.NextNormal();
        }

        // The tail, by Marsaglia (1964).
        while (true)
        {
            double excess = random.NextExponential() / NormalTail;
            if (2 * random.NextExponential() > excess * excess)
            {
                return Math.CopySign(NormalTail + excess, x);
            }
        }
    }

    /// <summary>Settles a point that fell outside its layer's inner rectangle.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static double FinishExponential(ref RandomStream random, ulong bits, double x)
    {
        int layer = (int)(bits % Layers);
        return layer == 0 ? ExponentialTail + random.NextExponential()
            : IsUnder(ref random, ExponentialHeights, layer, ExponentialDensity(x)) ? x
            : random.NextExponential();
    }

    private static bool IsUnder(ref RandomStream random, double[] heights, int layer, double density) =>
        heights[layer] + (random.NextUniform() * (heights[layer + 1] - heights[layer])) < density;

    private static double NormalDensity(double x) => Math.Exp(-0.5 * x * x);

    private static double ExponentialDensity(double x) => Math.Exp(-x);

    private static double[] Edges(double tail, double area, Func<double, double> density, Func<double, double> inverse)
    {
        double[] edges = new double[Layers + 1];
        (edges[0], edges[1]) = (area / density(tail), tail);
        for (int i = 2; i < Layers; i++)
        {
            edges[i] = inverse(density(edges[i - 1]) + (area / edges[i - 1]));
        }

        return edges;
    }

    private static double[] Heights(double[] edges, Func<double, double> density)
    {
        double[] heights = new double[edges.Length];
        for (int i = 0; i < edges.Length; i++)
        {
            heights[i] = density(edges[i]);
        }

        return heights;
    }
}
