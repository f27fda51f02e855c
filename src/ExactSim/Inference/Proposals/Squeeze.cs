using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// Certified bounds on the chance of accepting a proposal, for equal bins across the bulk of the proposals. They decide most proposals, so the density
/// is worked out for few. A bin in which the density may be negative or have no value decides none, and nor do the two tails.
/// </summary>
internal sealed class Squeeze
{
    /// <summary>There are so many bins, or fewer if they would take more steps of interval arithmetic than the second number.</summary>
    private const int MostBins = 512, MostSteps = 50_000;

    /// <summary>A bin's bounds hold this share of its width beyond it, and a few units in the last place, since a point's bin is found with rounding.</summary>
    private const double Overlap = 1e-6;

    private static readonly Chances Undecided = new(0, 1);

    private readonly Chances[] bins;
    private readonly double start, perBin;

    /// <param name="target">The density and its proposal.</param>
    /// <param name="logConstant">The logarithm of the multiple of the proposal that covers the density.</param>
    /// <param name="bulk">Where most proposals fall.</param>
    public Squeeze(Weighting target, double logConstant, Interval bulk)
    {
        int count = double.IsNormal(MostBins / bulk.Width) ? Math.Min(MostBins, MostSteps / Expr.InOrder(target.Ratio).Count) : 0;
        (start, perBin) = count > 0 ? (bulk.Low, count / bulk.Width) : (0, 1);
        bins = [Undecided, .. Enumerable.Range(0, count).Select(Bounds), Undecided];

        Chances Bounds(int bin) =>
            target.EncloseWeight((start + (new Interval(bin - Overlap, bin + 1 + Overlap) / perBin)).Widen(4)) is { } log
            && IntervalMath.Exp(log - logConstant) is var chance ? new(chance.Low, chance.High) : Undecided;
    }

    /// <summary>Gives each point of a block a lower bound on its chance; and where its uniform is not below that, an upper bound, and otherwise 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(Span<double> points, Span<double> uniforms, Span<double> least, Span<double> most)
    {
        Span<Vector256<double>> x = points.Fours(), u = uniforms.Fours(), lows = least.Fours(), highs = most.Fours();
        Span<long> places = MemoryMarshal.Cast<double, long>(most);
        Vector256<double> origin = Vector256.Create(start), scale = Vector256.Create(perBin), last = Vector256.Create(bins.Length - 1.0);
        for (int i = 0; i < x.Length; i++)
        {
            // The comparison sends a point that has no value to the first bin. Adding 2^52 leaves a whole number in the low bits.
            Vector256<double> place = Vector256.Floor((x[i] - origin) * scale) + Vector256<double>.One;
            place = Vector256.MinNative(place & Vector256.GreaterThan(place, Vector256<double>.Zero), last);
            highs[i] = (place + Vector256.Create((double)(1L << 52))) ^ Vector256.Create((double)(1L << 52));
        }

        for (int i = 0; i < x.Length; i++)
        {
            Span<long> four = places.Slice(i * Vector256<double>.Count, Vector256<double>.Count);
            (Vector256<double> low, Vector256<double> high) =
                VectorMath.LoadPairs(ref bins[four[0]].Least, ref bins[four[1]].Least, ref bins[four[2]].Least, ref bins[four[3]].Least);
            lows[i] = low;
            highs[i] = high & Vector256.GreaterThanOrEqual(u[i], low);
        }
    }

    /// <summary>The two lie side by side, so that one load has both.</summary>
    private struct Chances(double least, double most)
    {
        public double Least = least, Most = most;
    }
}
