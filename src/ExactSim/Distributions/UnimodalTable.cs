using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Exact draws from a density that rises and then falls on an interval, mostly for one random word and one multiplication.</summary>
/// <remarks>
/// Upright strips of equal area cover the density, from its mode outwards. It is monotone in each, which so splits into a box under it and a cap over it.
/// The low bits of a word pick a strip, and the high ones a point of its box or else its cap. A point in a cap is tested, and if it fails all starts again.
/// Most tests are settled by the density's heights at the edges of eight slices of the cap, which are held as bytes.
/// </remarks>
internal readonly struct UnimodalTable
{
    private const int Strips = 256, Slices = 8, Grades = 256;

    /// <summary>The first guess at the area of all strips, and the factor by which it grows until they reach both ends.</summary>
    private const double FirstArea = 1.028, AreaGrowth = 1.006;

    private const double LargestArea = 2;

    /// <summary>In order, with one more for the last edge. Those that are not needed are empty.</summary>
    private readonly Strip[] strips = new Strip[Strips + 1];

    /// <summary>For each strip and each edge of its slices, the density's height in 256ths of the cap, rounded down.</summary>
    private readonly byte[] grades = new byte[Strips * (Slices + 1)];

    private readonly Func<double, double> density;
    private readonly double area;

    /// <summary>The table that always gives 0.</summary>
    public UnimodalTable() => density = _ => 0;

    /// <param name="density">The density, whose integral is 1. It is 0 outside the interval.</param>
    /// <param name="mode">Where it is greatest.</param>
    public UnimodalTable(Func<double, double> density, double mode)
    {
        this.density = density;
        List<Strip> below, above;
        area = FirstArea / AreaGrowth / Strips;
        do
        {
            area *= area * Strips < LargestArea ? AreaGrowth : throw new ArithmeticException("A density does not add up to 1.");
            below = Cover(mode, -1);
            above = Cover(mode, 1);
        }
        while (below.Count + above.Count > Strips);

        int used = below.Count + above.Count;
        below.Reverse();
        below.CopyTo(strips);
        above.CopyTo(strips, below.Count);
        strips.AsSpan(used).Fill(new Strip(above[^1].Left + (area / density(above[^1].Left)), double.PositiveInfinity));
        for (int strip = 0; strip < used; strip++)
        {
            for (int edge = 0; edge <= Slices; edge++)
            {
                grades[(strip * (Slices + 1)) + edge] = (byte)Math.Clamp(Grades * ShareOfCap(strip, (double)edge / Slices), 0, Grades - 1);
            }
        }
    }

    /// <summary>The variates for four words, each from a table of its own; and the mask of those that missed their boxes, and are no variates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> ProposeFour(
        in UnimodalTable first, in UnimodalTable second, in UnimodalTable third, in UnimodalTable fourth, ref ulong words, out Vector256<double> misses)
    {
        ref double a = ref first.Pick(words).Left, b = ref second.Pick(Unsafe.Add(ref words, 1)).Left;
        ref double c = ref third.Pick(Unsafe.Add(ref words, 2)).Left, d = ref fourth.Pick(Unsafe.Add(ref words, 3)).Left;
        (Vector256<double> left, Vector256<double> stretch) = VectorMath.LoadPairs(ref a, ref b, ref c, ref d);
        (Vector256<double> right, _) =
            VectorMath.LoadPairs(ref Unsafe.Add(ref a, 2), ref Unsafe.Add(ref b, 2), ref Unsafe.Add(ref c, 2), ref Unsafe.Add(ref d, 2));
        Vector256<double> fraction = ((Vector256.LoadUnsafe(ref words) >> 12) | Vector256.Create(ZigguratLanes.One)).AsDouble();
        Vector256<double> x = left + ((fraction - Vector256.Create(1 - ZigguratLanes.HalfStep)) * stretch);
        misses = Vector256.GreaterThan(x, right);
        return x;
    }

    /// <summary>The variate for a word. A few words are not enough alone, and take more from the stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(ulong bits, ref RandomStream random) => TryBox(bits, out double x) ? x : Finish(bits, ref random);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Strip Pick(ulong bits) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(strips), (nuint)(bits % Strips));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryBox(ulong bits, out double x)
    {
        ref Strip strip = ref Pick(bits);
        x = strip.Left + (RandomStream.ToUniform(bits) * strip.Stretch);
        return x <= Unsafe.Add(ref strip, 1).Left;
    }

    // Settles a word that missed its strip's box. A further word's high bits give the place in the cap, and its low byte the grade of the height.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private double Finish(ulong bits, ref RandomStream random)
    {
        while (true)
        {
            int strip = (int)(bits % Strips);
            ulong word = random.NextBits();
            int edge = (strip * (Slices + 1)) + (int)(word / (1UL << 61)), grade = (byte)word;
            int start = grades[edge], end = grades[edge + 1];
            double place = RandomStream.ToUniform(word);
            if ((grade < start) & (grade < end) || ((grade <= start) | (grade <= end) && grade + random.NextUniform() < Grades * ShareOfCap(strip, place)))
            {
                return PointOf(strip, place);
            }

            bits = random.NextBits();
            if (TryBox(bits, out double x))
            {
                return x;
            }
        }
    }

    private double PointOf(int strip, double place) => strips[strip].Left + (place * (strips[strip + 1].Left - strips[strip].Left));

    // How far up its strip's cap the density is, at this share of the way across. It is 0 for a strip that is empty or has no cap.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ShareOfCap(int strip, double place)
    {
        double bottom = area / strips[strip].Stretch, top = area / (strips[strip + 1].Left - strips[strip].Left);
        return top > bottom ? (density(PointOf(strip, place)) - bottom) / (top - bottom) : 0;
    }

    // The strips on one side of the mode. Each is as high as the density at its inner edge, and the last reaches past the end.
    private List<Strip> Cover(double mode, int direction)
    {
        List<Strip> cover = [];
        for (double inner = mode, height = density(mode); height > 0 && cover.Count <= Strips;)
        {
            double outer = inner + (direction * area / height);
            height = Math.Min(height, density(outer));
            cover.Add(new Strip(Math.Min(inner, outer), area / height));
            inner = outer;
        }

        return cover;
    }

    /// <summary>Its left edge, and the width that its box would need to hold the whole strip's area.</summary>
    private struct Strip(double left, double stretch)
    {
        public double Left = left, Stretch = stretch;
    }
}
