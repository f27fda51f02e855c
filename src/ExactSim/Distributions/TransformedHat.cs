using System.Runtime.CompilerServices;

namespace ExactSim.Distributions;

/// <summary>
/// The hat of Hörmann's (1993) transformed rejection. A uniform u on (-1/2, 1/2) proposes the mean plus <see cref="Offset"/>,
/// rounded down, which is kept if a second uniform v times <see cref="Height"/> is below its probability.
/// </summary>
internal readonly struct TransformedHat(double a, double b, double centre, double scale, double squeeze)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Offset(double u) => (((2 * a / (0.5 - Math.Abs(u))) + b) * u) + centre;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Height(double u)
    {
        double margin = 0.5 - Math.Abs(u);
        return scale / ((a / (margin * margin)) + b);
    }

    /// <summary>Whether the pair lies in a box where every proposal is kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSure(double u, double v) => (Math.Abs(u) <= 0.43) & (v <= squeeze);
}
