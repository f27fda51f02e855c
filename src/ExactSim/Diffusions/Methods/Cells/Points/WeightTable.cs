using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Bounds over a short range of y beside a special point.</summary>
/// <param name="Excess">The drift less the proposal's, which is the slope of phi.</param>
/// <param name="Potential">psi, equation (6) of docs/cell-method.md, without dphi/dt.</param>
/// <param name="Trend">The rate of change of the excess.</param>
internal readonly record struct WeightStrip(Interval Excess, Interval Potential, Interval Trend)
{
    public WeightStrip Hull(WeightStrip other) => new(Excess.Hull(other.Excess), Potential.Hull(other.Potential), Trend.Hull(other.Trend));
}

/// <summary>Bounds on Girsanov's weight around a special point at y = 0, on equal strips. phi is taken as linear on each, with a remainder.</summary>
internal sealed class WeightTable
{
    private readonly Row[] rows;
    private readonly double perUnit, peakUpward, peakDownward;

    /// <param name="span">The range of y.</param>
    /// <param name="strips">The strips across it.</param>
    /// <param name="farthestStart">The most that a step starts from the point.</param>
    public WeightTable(Interval span, WeightStrip[] strips, double farthestStart)
    {
        Span = span;
        StripWidth = span.Width / strips.Length;
        perUnit = 1 / StripWidth;
        rows = new Row[strips.Length];
        Interval potential = strips[0].Potential;
        Interval trend = strips[0].Trend;
        double phi = 0, doubt = 0;
        for (int i = 0; i < strips.Length; i++)
        {
            WeightStrip strip = strips[i];
            rows[i] = new Row(span.Low + (i * StripWidth), phi, doubt, strip.Excess.Middle, strip.Excess.Width / 2, strip.Potential.Low, strip.Potential.High);
            phi += StripWidth * rows[i].Excess;
            doubt += StripWidth * rows[i].Error;
            peakUpward = Math.Max(peakUpward, phi + doubt);
            peakDownward = Math.Max(peakDownward, phi - doubt);
            potential = potential.Hull(strip.Potential);
            trend = trend.Hull(strip.Trend);
        }

        Trend = trend;
        Interval travel = new(span.Low - Math.Min(farthestStart, span.High), span.High + Math.Min(farthestStart, -span.Low));
        Interval psi = potential + (travel * trend);
        PsiLow = psi.Low;
        PsiRange = psi.Width;
        MeanGap = 1 / PsiRange;
    }

    public Interval Span { get; }

    public double StripWidth { get; }

    public Interval Trend { get; }

    public double PsiLow { get; }

    public double PsiRange { get; }

    /// <summary>The mean time between Poisson points.</summary>
    public double MeanGap { get; }

    /// <summary>The most that phi can rise from a start, where it has this linear part and this doubt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Rise(double phi, double doubt) => double.MaxNative(peakUpward - phi - doubt, peakDownward - phi + doubt);

    /// <summary>The same from y, or from the nearest place in the span.</summary>
    public double RiseFrom(double y) => At(Math.Clamp(y, Span.Low, Span.High)) is var (phi, doubt) ? Rise(phi, doubt) : 0;

    /// <summary>The linear part of phi at y, and the integral of the bound on its remainder's slope.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Phi, double Doubt) At(double y)
    {
        ref readonly Row row = ref RowAt(y);
        return (row.Phi + ((y - row.Start) * row.Excess), row.Doubt + ((y - row.Start) * row.Error));
    }

    /// <summary>The y at which that integral has this value.</summary>
    public double PlaceOf(double doubt)
    {
        int last = 0;
        for (int count = rows.Length; count > 1; count -= count / 2)
        {
            last += count / 2 * Branchless.One(rows[last + (count / 2)].Doubt < doubt);
        }

        ref readonly Row row = ref rows[last];
        return row.Start + Math.Min((doubt - row.Doubt) / row.Error, StripWidth * (1 - PathFaults.Rounding));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly Row RowAt(double y)
    {
        // Below the span, a place that is off by rounding is truncated to the first row.
        uint index = (uint)double.ConvertToIntegerNative<int>((y - Span.Low) * perUnit);
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(rows), Math.Min(index, (uint)rows.Length - 1));
    }

    /// <summary>One strip: where it starts, phi and its doubt there, their slopes, and the bounds on the potential.</summary>
    internal readonly record struct Row(double Start, double Phi, double Doubt, double Excess, double Error, double PotentialLow, double PotentialHigh);
}
