using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds on alpha's derivatives over a cell, each as a middle and a spread to either side.</summary>
/// <param name="Slope">dalpha/dy.</param>
/// <param name="SlopeSpread">How far it may be from that.</param>
/// <param name="Trend">dalpha/dt.</param>
/// <param name="TrendSpread">How far it may be from that.</param>
internal readonly record struct Gradient(double Slope, double SlopeSpread, double Trend, double TrendSpread);

/// <summary>
/// Bounds on Girsanov's weight for four steps at once, from alpha at each step's start and its gradient's bounds.
/// With u the displacement, e = alpha - c, and phi the integral of e from 0 to u, the weight of a proposal with drift c
/// is exp(phi at the end - integral of psi dt), where psi = dphi/dt + c e + (e² + de/dy)/2: equations (5) and (6) of docs/cell-method.md.
/// </summary>
internal struct WeightBounds
{
    /// <summary>The proposal takes the drift that alpha will have after this share of the step. That flattens phi late, when the weight is largest.</summary>
    private const double Lateness = 0.9;

    private Four alpha, slope, slopeSpread, trend, trendSpread;

    // e at the step's start; psi there, less e²/2; and psi's growth with the displacement.
    private Four offset, start, inSpace, spaceSpread;

    /// <summary>The proposal's drift c.</summary>
    public Four Drift { get; private set; }

    public Four PsiLow { get; private set; }

    public Four PsiRange { get; private set; }

    /// <summary>The most that phi - PsiLow r can be where a proposal stops, after a time r.</summary>
    public Four Ceiling { get; private set; }

    /// <summary>Describes one of the four steps. <see cref="Fit"/> must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int lane, in Gradient gradient, double alphaAtStart)
    {
        Element(ref alpha, lane) = alphaAtStart;
        Element(ref slope, lane) = gradient.Slope;
        Element(ref slopeSpread, lane) = gradient.SlopeSpread;
        Element(ref trend, lane) = gradient.Trend;
        Element(ref trendSpread, lane) = gradient.TrendSpread;
    }

    /// <summary>Works out the bounds, for walls at these distances and this longest time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fit(Four below, Four above, Four limit)
    {
        offset = -Lateness * trend * limit;
        Drift = alpha - offset;
        Four speed = Vector256.Abs(Drift);
        Four slack = trendSpread * limit;

        // psi less e²/2 is linear in the displacement and the time, to within spreads that are linear too.
        start = (Drift * offset) + (0.5 * slope);
        inSpace = trend + (Drift * slope);
        spaceSpread = trendSpread + (speed * slopeSpread);
        Four rising = spaceSpread + inSpace;
        Four falling = spaceSpread - inSpace;
        Four inTime = Drift * trend;
        Four timeSpread = speed * trendSpread;
        Four largest = Vector256.Abs(offset) + slack + (Max(below, above) * (Vector256.Abs(slope) + slopeSpread));
        PsiLow = start - (0.5 * slopeSpread) - Positive(Max(above * falling, below * rising)) - (limit * Positive(timeSpread - inTime));
        Four linearHigh = start + (0.5 * slopeSpread) + Positive(Max(above * rising, below * falling)) + (limit * Positive(timeSpread + inTime));
        PsiRange = Positive(linearHigh + (0.5 * largest * largest) - PsiLow);

        // The bound on phi - PsiLow r is linear in r, so it is largest at once, on a wall, or at the limit, anywhere.
        Four curve = 0.5 * (slope + slopeSpread);
        Four early = Max(above * (offset + (curve * above)), below * ((curve * below) - offset));
        Four lateOffset = offset + (trend * limit);
        Four late = Max(Crest(slack + lateOffset, curve, above), Crest(slack - lateOffset, curve, below)) - (PsiLow * limit);
        Ceiling = Max(early, late);
    }

    /// <summary>Bounds on psi - PsiLow at a point of the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (Four Low, Four High) Psi(Four u, Four after)
    {
        Four distance = Vector256.Abs(u);
        Four middle = start + (inSpace * u) + (Drift * trend * after) - PsiLow;
        Four spread = (spaceSpread * distance) + (Vector256.Abs(Drift) * trendSpread * after) + (0.5 * slopeSpread);
        Four e = Vector256.Abs(offset + (slope * u) + (trend * after));
        Four error = (slopeSpread * distance) + (trendSpread * after);
        Four least = Positive(e - error);
        return (middle - spread + (0.5 * least * least), middle + spread + (0.5 * (e + error) * (e + error)));
    }

    /// <summary>Bounds on how far the logarithm of a stopped proposal's weight falls short of the ceiling: the least, and how much more it may be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (Four Least, Four Doubt) Shortfall(Four u, Four used)
    {
        Four phi = u * (offset + (trend * used) + (0.5 * slope * u));
        Four exposure = Vector256.Abs(u) * ((trendSpread * used) + (0.5 * slopeSpread * Vector256.Abs(u)));
        return (Ceiling - phi + (PsiLow * used) - exposure, exposure + exposure);
    }

    public readonly Gradient GradientOf(int lane) => new(slope[lane], slopeSpread[lane], trend[lane], trendSpread[lane]);

    /// <summary>One step's e at its start.</summary>
    public readonly double OffsetOf(int lane) => offset[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Element(ref Four vector, int lane) => ref Unsafe.Add(ref Unsafe.As<Four, double>(ref vector), (uint)lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Max(Four a, Four b) => Vector256.MaxNative(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Positive(Four a) => Vector256.MaxNative(a, Four.Zero);

    // The maximum of rise u + curve u² for u from 0 to reach.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Crest(Four rise, Four curve, Four reach)
    {
        Four u = Vector256.ConditionalSelect(Vector256.LessThan(curve, Four.Zero), Vector256.MinNative(reach, Positive(rise / (-2 * curve))), reach);
        return Positive(u * (rise + (curve * u)));
    }
}
