using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Credit.Jam;

/// <summary>
/// log(F(ρ z)/F(z)) for ρ up to 1, where F(z) = Σ (z²/4)^k/(k! D (D + 1) ... (D + k - 1)) is the Bessel function I of order ν = D - 1 without its
/// leading power. I itself underflows at the orders of real portfolios; the ratio holds at any order and argument.
/// </summary>
/// <remarks>
/// Where R = √(ν² + z²) is at least <see cref="Edge"/>, Debye's uniform expansion is used (Abramowitz and Stegun 9.7.7), and below it the series.
/// A ratio that spans the edge is split there, so that neither part needs a gamma function.
/// </remarks>
internal sealed class BesselRatio(int lanes)
{
    /// <summary>At this edge the series' next term is below 1e-16 of its sum, and the expansion's below 1e-12, most of which cancels in the ratio.</summary>
    private const int Edge = 32, SeriesTerms = 46, DebyeTerms = 8;

    private static readonly double[] Debye = DebyeCoefficients();

    private readonly Ratios below = new(lanes), above = new(lanes);

    /// <summary>The sum over the lanes, from each one's D, z² and ρ - 1. They are first sorted into two lists, so that no vector computes both forms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogProduct(double[] shapes, double[] squares, double[] shrinks)
    {
        int series = 0, expansions = 0;
        for (int lane = 0; lane < shapes.Length; lane++)
        {
            double shape = shapes[lane], upper = squares[lane], shrink = shrinks[lane], lower = upper * (1 + shrink) * (1 + shrink);
            double edge = double.MaxNative((Edge * Edge) - ((shape - 1) * (shape - 1)), 0), split = double.MinNative(edge, upper);

            // Each lane is written to both lists, and kept by counting it, since a branch would be mispredicted.
            below.Set(series, shape, split, lower);
            above.Set(expansions, shape - 1, upper, double.MaxNative(upper * shrink * (2 + shrink), edge - upper));
            series += lower < split ? 1 : 0;
            expansions += upper > edge ? 1 : 0;
        }

        return SumSeries(below.Pad(series, 1)) + SumExpansions(above.Pad(expansions, Edge));
    }

    // Two vectors at once, since each step waits for the one before it.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private double SumSeries(int count)
    {
        for (int i = 0; i < count; i += 2 * Vector<double>.Count)
        {
            Series first = new(below, i), second = new(below, i + Vector<double>.Count);
            Vector<double> k = new(SeriesTerms);
            for (int term = 0; term < SeriesTerms; term++)
            {
                Vector<double> next = k - Vector<double>.One;
                first.Step(k, next);
                second.Step(k, next);
                k = next;
            }

            first.Ratio.CopyTo(below.Lower, i);
            second.Ratio.CopyTo(below.Lower, i + Vector<double>.Count);
        }

        Span<double> logs = below.Lower.AsSpan(0, count);
        foreach (ref Vector<double> ratio in logs.Vectors())
        {
            ratio = Lanes.Log(ratio, ratio - Vector<double>.One);
        }

        return Lanes.Sum(logs);
    }

    // log F is R - ν log(ν + R) + log((1 + Σ U_k(p)/ν^k)/√R), apart from a constant. Here Lower is the change in z², and not its end.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private double SumExpansions(int count)
    {
        for (int i = 0; i < count; i += Vector<double>.Count)
        {
            Vector<double> order = new(above.Order, i), change = new(above.Lower, i), square = (order * order) + new Vector<double>(above.Upper, i);
            Vector<double> outer = Vector.SquareRoot(square), inner = Vector.SquareRoot(Vector.MaxNative(square + change, new Vector<double>(Edge * Edge)));
            Vector<double> fall = change / (outer + inner), scale = Vector<double>.One / (order + outer), correction = CorrectionRatio(order, inner, outer);
            (fall - (order * Lanes.Log((order + inner) * scale, fall * scale)) + Lanes.Log(correction, correction - Vector<double>.One)).CopyTo(above.Lower, i);
        }

        return Lanes.Sum(above.Lower.AsSpan(0, count));
    }

    // With p = ν/R, each term of the sum is a polynomial in p² over R^k, so ν may be 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> CorrectionRatio(Vector<double> order, Vector<double> inner, Vector<double> outer)
    {
        Vector<double> a = Vector<double>.One / inner, b = Vector<double>.One / outer, pa = order * a * (order * a), pb = order * b * (order * b), top = default, bottom = default;
        double[] coefficients = Debye;
        for (int k = DebyeTerms, next = 0; k >= 0; k--)
        {
            Vector<double> termA = new(coefficients[next++]), termB = termA;
            for (int end = next + k; next < end; next++)
            {
                (termA, termB) = (Lanes.Step(termA, pa, coefficients[next]), Lanes.Step(termB, pb, coefficients[next]));
            }

            (top, bottom) = (Vector.FusedMultiplyAdd(top, a, termA), Vector.FusedMultiplyAdd(bottom, b, termB));
        }

        return Vector.SquareRoot(outer * a) * top / bottom;
    }

    // U_(k+1) = p² (1 - p²) U_k'/2 + ∫(1 - 5p²) U_k/8. They are listed from the last polynomial's highest power down.
    private static double[] DebyeCoefficients()
    {
        List<double> all = [1];
        double[] last = [1];
        for (int k = 0; k < DebyeTerms; k++)
        {
            double[] next = new double[k + 2];
            for (int j = 0; j <= k; j++)
            {
                double power = k + (2 * j);
                next[j] += last[j] * ((power / 2) + (1 / (8 * (power + 1))));
                next[j + 1] -= last[j] * ((power / 2) + (5 / (8 * (power + 3))));
            }

            all.AddRange(last = next);
        }

        all.Reverse();
        return [.. all];
    }

    /// <summary>Horner's rule on fractions, at both ends. The two sums have one denominator, so nothing is divided until the end, and D may be 0.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct Series(Ratios list, int i)
    {
        private readonly Vector<double> shape = new(list.Order, i), lower = 0.25 * new Vector<double>(list.Lower, i), upper = 0.25 * new Vector<double>(list.Upper, i);
        private Vector<double> denominator = Vector<double>.One, top = Vector<double>.One, bottom = Vector<double>.One;

        public readonly Vector<double> Ratio => top / bottom;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(Vector<double> k, Vector<double> previous)
        {
            denominator *= k * (shape + previous);
            top = Vector.FusedMultiplyAdd(lower, top, denominator);
            bottom = Vector.FusedMultiplyAdd(upper, bottom, denominator);
        }
    }

    /// <summary>A list of ratios: the order, as D or as ν, and z² at the two ends.</summary>
    private sealed class Ratios(int lanes)
    {
        public double[] Order { get; } = new double[lanes + Lanes.Group];

        public double[] Upper { get; } = new double[lanes + Lanes.Group];

        public double[] Lower { get; } = new double[lanes + Lanes.Group];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Set(int i, double order, double upper, double lower) => (Order[i], Upper[i], Lower[i]) = (order, upper, lower);

        /// <summary>Fills up the last group with ratios of 1, and gives the new count.</summary>
        public int Pad(int count, double order)
        {
            for (; count % Lanes.Group != 0; count++)
            {
                Set(count, order, 0, 0);
            }

            return count;
        }
    }
}
