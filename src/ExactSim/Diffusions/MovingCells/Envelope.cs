using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>Bounds on alpha's derivatives over a cell, each as a middle and a spread to either side.</summary>
/// <param name="Slope">dalpha/dy.</param>
/// <param name="SlopeSpread">How far it may be from that.</param>
/// <param name="Trend">dalpha/dt.</param>
/// <param name="TrendSpread">How far it may be from that.</param>
internal readonly record struct Gradient(double Slope, double SlopeSpread, double Trend, double TrendSpread);

/// <summary>
/// Bounds on Girsanov's weight for one step, from alpha at the step's start and its gradient's bounds.
/// With u the displacement, e = alpha - c, and phi the integral of e from 0 to u, the weight of a proposal with drift c
/// is exp(phi at the end - integral of psi dt), where psi = dphi/dt + c e + (e² + de/dy)/2.
/// </summary>
internal readonly struct Envelope
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Envelope(in Gradient gradient, double alpha, double below, double above, double limit)
    {
        (double slope, double slopeSpread, double trend, double trendSpread) = gradient;

        // A drift that alpha will have late in the step flattens phi then, when the weight is largest.
        Offset = -0.9 * trend * limit;
        Drift = alpha - Offset;
        double speed = Math.Abs(Drift), lateOffset = Offset + (trend * limit);
        (Base, InSpace, SpaceSpread) = ((Drift * Offset) + (slope / 2), trend + (Drift * slope), trendSpread + (speed * slopeSpread));
        double rising = SpaceSpread + InSpace, falling = SpaceSpread - InSpace, inTime = Drift * trend, timeSpread = speed * trendSpread;
        double largest = Math.Abs(Offset) + (trendSpread * limit) + (Max(below, above) * (Math.Abs(slope) + slopeSpread));
        PsiLow = Base - (slopeSpread / 2) - Max(0, Max(above * falling, below * rising)) - (limit * Max(0, timeSpread - inTime));
        PsiRange = Base + (slopeSpread / 2) + Max(0, Max(above * rising, below * falling)) + (limit * Max(0, timeSpread + inTime)) + (largest * largest / 2) - PsiLow;

        // The bound on phi - PsiLow r is linear in the time r, so it is largest at once, on a wall, or at the limit, anywhere.
        double curve = (slope + slopeSpread) / 2, slack = trendSpread * limit;
        double early = Max(above * (Offset + (curve * above)), below * ((curve * below) - Offset));
        Ceiling = Max(early, Max(Crest(slack + lateOffset, curve, above), Crest(slack - lateOffset, curve, below)) - (PsiLow * limit));
    }

    /// <summary>The proposal's drift c.</summary>
    public double Drift { get; }

    /// <summary>e at the step's start.</summary>
    public double Offset { get; }

    /// <summary>psi at the step's start, less e²/2.</summary>
    public double Base { get; }

    /// <summary>psi's growth with the displacement.</summary>
    public double InSpace { get; }

    public double SpaceSpread { get; }

    public double PsiLow { get; }

    public double PsiRange { get; }

    /// <summary>The most that phi - PsiLow r can be where a proposal stops.</summary>
    public double Ceiling { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Max(double a, double b) => double.MaxNative(a, b);

    // The maximum of rise u + curve u² for u from 0 to reach.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Crest(double rise, double curve, double reach)
    {
        double u = curve < 0 ? double.MinNative(reach, Max(0, rise / (-2 * curve))) : reach;
        return Max(0, u * (rise + (curve * u)));
    }
}
