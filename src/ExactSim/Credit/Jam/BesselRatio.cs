using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using static ExactSim.Credit.Jam.NameLanes;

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

    private readonly double[] debye = DebyeCoefficients();
    private readonly Ratios below = new(lanes), above = new(lanes);

    /// <summary>The sum over the lanes, from each one's D, z² and ρ - 1. They are first sorted into two lists, so that no vector computes both forms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogProduct(double[] shapes, double[] squares, double[] shrinks)
    {
        int series = 0, expansions = 0;
        (Ratios low, Ratios high) = (below, above);
        for (int lane = 0; lane < shapes.Length; lane++)
        {
            double shape = shapes[lane], upper = squares[lane], shrink = shrinks[lane];
            double lower = upper * (1 + shrink) * (1 + shrink);
            double edge = double.MaxNative((Edge * Edge) - ((shape - 1) * (shape - 1)), 0);
            double split = double.MinNative(edge, upper);

            // Each lane is written to both lists, and kept by counting it, since a branch would be mispredicted.
            low.Set(series, shape, split, lower);
            high.Set(expansions, shape - 1, upper, double.MaxNative(upper * shrink * (2 + shrink), edge - upper));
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
            HornerSums first = new(below, i), second = new(below, i + Vector<double>.Count);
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
            ratio = Log(ratio, ratio - Vector<double>.One);
        }

        return Sum(logs);
    }

    // log F is R - ν log(ν + R) + log((1 + Σ U_k(p)/ν^k)/√R), apart from a constant. Here Lower is the change in z², and not its end.
    // Short passes let successive vectors overlap. The series' list is done with, and lends its memory.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private double SumExpansions(int count)
    {
        Span<Vector<double>> orders = above.Order.AsSpan(0, count).Vectors();
        Span<Vector<double>> uppers = above.Upper.AsSpan().Vectors();
        Span<Vector<double>> changes = above.Lower.AsSpan().Vectors();
        Span<Vector<double>> inners = below.Lower.AsSpan().Vectors();
        Span<Vector<double>> corrections = below.Upper.AsSpan().Vectors();
        for (int i = 0; i < orders.Length; i++)
        {
            Vector<double> square = (orders[i] * orders[i]) + uppers[i];
            uppers[i] = Vector.SquareRoot(square);
            inners[i] = Vector.SquareRoot(Vector.MaxNative(square + changes[i], new Vector<double>(Edge * Edge)));
        }

        for (int i = 0; i < orders.Length; i++)
        {
            corrections[i] = Correction(orders[i], inners[i], debye) / Correction(orders[i], uppers[i], debye) * Vector.SquareRoot(uppers[i] / inners[i]);
        }

        for (int i = 0; i < orders.Length; i++)
        {
            Vector<double> order = orders[i];
            Vector<double> fall = changes[i] / (uppers[i] + inners[i]);
            Vector<double> scale = Vector<double>.One / (order + uppers[i]);
            changes[i] = fall - (order * Log((order + inners[i]) * scale, fall * scale)) + Log(corrections[i], corrections[i] - Vector<double>.One);
        }

        return Sum(above.Lower.AsSpan(0, count));
    }

    // The sum 1 + Σ U_k(p)/ν^k. With p = ν/R, each term is a polynomial in p² over R^k, so ν may be 0.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static Vector<double> Correction(Vector<double> order, Vector<double> radius, double[] coefficients)
    {
        ReadOnlySpan<double> c = coefficients.AsSpan(0, (DebyeTerms + 1) * (DebyeTerms + 2) / 2);
        Vector<double> r = Vector<double>.One / radius;
        Vector<double> p = order * r * (order * r);
        Vector<double> u8 = Step(Step(Step(Step(Step(Step(Step(Step(new(c[0]), p, c[1]), p, c[2]), p, c[3]), p, c[4]), p, c[5]), p, c[6]), p, c[7]), p, c[8]);
        Vector<double> u7 = Step(Step(Step(Step(Step(Step(Step(new(c[9]), p, c[10]), p, c[11]), p, c[12]), p, c[13]), p, c[14]), p, c[15]), p, c[16]);
        Vector<double> sum = Vector.FusedMultiplyAdd(u8, r, u7);
        sum = Vector.FusedMultiplyAdd(sum, r, Step(Step(Step(Step(Step(Step(new(c[17]), p, c[18]), p, c[19]), p, c[20]), p, c[21]), p, c[22]), p, c[23]));
        sum = Vector.FusedMultiplyAdd(sum, r, Step(Step(Step(Step(Step(new(c[24]), p, c[25]), p, c[26]), p, c[27]), p, c[28]), p, c[29]));
        sum = Vector.FusedMultiplyAdd(sum, r, Step(Step(Step(Step(new(c[30]), p, c[31]), p, c[32]), p, c[33]), p, c[34]));
        sum = Vector.FusedMultiplyAdd(sum, r, Step(Step(Step(new(c[35]), p, c[36]), p, c[37]), p, c[38]));
        sum = Vector.FusedMultiplyAdd(sum, r, Step(Step(new(c[39]), p, c[40]), p, c[41]));
        sum = Vector.FusedMultiplyAdd(sum, r, Step(new(c[42]), p, c[43]));
        return Step(sum, r, c[44]);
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

            all.AddRange(next);
            last = next;
        }

        all.Reverse();
        return [.. all];
    }

    /// <summary>Horner's rule on fractions, at both ends. The two sums have one denominator, so nothing is divided until the end, and D may be 0.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct HornerSums(Ratios list, int i)
    {
        private readonly Vector<double> shape = new(list.Order, i);
        private readonly Vector<double> lower = 0.25 * new Vector<double>(list.Lower, i);
        private readonly Vector<double> upper = 0.25 * new Vector<double>(list.Upper, i);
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
    private readonly struct Ratios(int lanes)
    {
        public double[] Order { get; } = new double[lanes + Group];

        public double[] Upper { get; } = new double[lanes + Group];

        public double[] Lower { get; } = new double[lanes + Group];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Set(int i, double order, double upper, double lower) => (Order[i], Upper[i], Lower[i]) = (order, upper, lower);

        /// <summary>Fills up the last group with ratios of 1, and gives the new count.</summary>
        public int Pad(int count, double order)
        {
            for (; count % Group != 0; count++)
            {
                Set(count, order, 0, 0);
            }

            return count;
        }
    }
}
