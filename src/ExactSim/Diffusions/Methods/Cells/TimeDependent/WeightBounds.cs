using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds on alpha's derivatives over a cell, each as a middle and a spread to either side.</summary>
/// <param name="Slope">dalpha/dy.</param>
/// <param name="SlopeSpread">How far it may be from that.</param>
/// <param name="Trend">dalpha/dt.</param>
/// <param name="TrendSpread">How far it may be from that.</param>
internal readonly record struct Gradient(double Slope, double SlopeSpread, double Trend, double TrendSpread);

/// <summary>
/// Bounds on Girsanov's weight for a vector of steps at once, from alpha at each step's start and its gradient's bounds.
/// With u the displacement, e = alpha - c, and phi the integral of e from 0 to u, the weight of a proposal with drift c
/// is exp(phi at the end - integral of psi dt), where psi = dphi/dt + c e + (e² + de/dy)/2: equations (5) and (6) of docs/cell-method.md.
/// </summary>
internal struct WeightBounds<T>
    where T : struct, ILanes<T>
{
    /// <summary>How many vectors it holds.</summary>
    public const int Size = 12;

    /// <summary>The proposal takes the drift that alpha will have after this share of the step. That flattens phi late, when the weight is largest.</summary>
    private const double Lateness = 0.9;

    private T alpha, slope, slopeSpread, trend, trendSpread;

    // e at the step's start; psi there, less e²/2; and psi's growth with the displacement.
    private T offset, start, inSpace, spaceSpread;

    private T psiLow, psiRange, ceiling;

    /// <summary>The proposal's drift c.</summary>
    public readonly T Drift => alpha - offset;

    public readonly T PsiLow => psiLow;

    public readonly T PsiRange => psiRange;

    /// <summary>The most that phi - PsiLow r can be where a proposal stops, after a time r.</summary>
    public readonly T Ceiling => ceiling;

    /// <summary>e at each step's start.</summary>
    public readonly T Offset => offset;

    /// <summary>Describes the steps. <see cref="Fit"/> must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(T alphaAtStart, (T Middle, T Spread) slopes, (T Middle, T Spread) trends)
    {
        alpha = alphaAtStart;
        (slope, slopeSpread) = slopes;
        (trend, trendSpread) = trends;
    }

    /// <summary>Works out the bounds, for walls at these distances and this longest time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fit(T below, T above, T limit)
    {
        offset = -Lateness * trend * limit;
        T drift = Drift;
        T speed = T.Abs(drift);
        T slack = trendSpread * limit;

        // psi less e²/2 is linear in the displacement and the time, to within spreads that are linear too.
        start = (drift * offset) + (0.5 * slope);
        inSpace = trend + (drift * slope);
        spaceSpread = trendSpread + (speed * slopeSpread);
        T rising = spaceSpread + inSpace;
        T falling = spaceSpread - inSpace;
        T inTime = drift * trend;
        T timeSpread = speed * trendSpread;
        T largest = T.Abs(offset) + slack + (T.Max(below, above) * (T.Abs(slope) + slopeSpread));
        psiLow = start - (0.5 * slopeSpread) - T.Max(T.Max(above * falling, below * rising), 0) - (limit * T.Max(timeSpread - inTime, 0));
        T linearHigh = start + (0.5 * slopeSpread) + T.Max(T.Max(above * rising, below * falling), 0) + (limit * T.Max(timeSpread + inTime, 0));
        psiRange = T.Max(linearHigh + (0.5 * largest * largest) - psiLow, 0);
    }

    /// <summary>Then the ceiling. The bound on phi - PsiLow r is linear in r, so it is largest at once, on a wall, or at the limit, anywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FitCeiling(T below, T above, T limit)
    {
        T slack = trendSpread * limit;
        T curve = 0.5 * (slope + slopeSpread);
        T early = T.Max(above * (offset + (curve * above)), below * ((curve * below) - offset));
        T lateOffset = offset + (trend * limit);
        T late = T.Max(Crest(slack + lateOffset, curve, above), Crest(slack - lateOffset, curve, below)) - (psiLow * limit);
        ceiling = T.Max(early, late);
    }

    /// <summary>Bounds on psi - PsiLow at a point of the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (T Low, T High) Psi(T u, T after)
    {
        T distance = T.Abs(u);
        T middle = start + (inSpace * u) + (Drift * trend * after) - psiLow;
        T spread = (spaceSpread * distance) + (T.Abs(Drift) * trendSpread * after) + (0.5 * slopeSpread);
        T e = T.Abs(offset + (slope * u) + (trend * after));
        T error = (slopeSpread * distance) + (trendSpread * after);
        T least = T.Max(e - error, 0), most = e + error;
        return (middle - spread + (0.5 * least * least), middle + spread + (0.5 * most * most));
    }

    /// <summary>Bounds on how far the logarithm of a stopped proposal's weight falls short of the ceiling: the least, and how much more it may be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (T Least, T Doubt) Shortfall(T u, T used)
    {
        T phi = u * (offset + (trend * used) + (0.5 * slope * u));
        T exposure = T.Abs(u) * ((trendSpread * used) + (0.5 * slopeSpread * T.Abs(u)));
        return (ceiling - phi + (psiLow * used) - exposure, exposure + exposure);
    }

    // The maximum of rise u + curve u² for u from 0 to reach.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Crest(T rise, T curve, T reach)
    {
        T u = T.Select(curve < 0, T.Min(reach, T.Max(rise / (-2 * curve), 0)), reach);
        return T.Max(u * (rise + (curve * u)), 0);
    }
}
