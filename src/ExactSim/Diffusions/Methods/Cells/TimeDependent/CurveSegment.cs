using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A stretch of the clock over which the drift's integral, and each level less that, are polynomials: equation (32) of docs/cell-method.md.
/// They are in powers of a time that runs from 0 to 1, so that they keep their digits at the start however long the stretch is.
/// </summary>
internal sealed class CurveSegment
{
    public const int Terms = ChebyshevPowers.Nodes + 1;

    /// <summary>A second derivative is bounded on this many equal parts.</summary>
    private const int BendParts = 32;

    private readonly Four[] levels = new Four[Terms];
    private readonly double[] shift;
    private readonly double start, perReading;

    /// <param name="readings">The stretch.</param>
    /// <param name="shift">The drift's integral.</param>
    /// <param name="upper">The upper level less that.</param>
    /// <param name="lower">The lower level, likewise.</param>
    public CurveSegment(Interval readings, double[] shift, double[] upper, double[] lower)
    {
        this.shift = shift;
        Readings = readings;
        start = readings.Low;
        perReading = 1 / readings.Width;
        double Slope(double[] curve, int k) => k + 1 < Terms ? (k + 1) * curve[k + 1] * perReading : 0;
        for (int k = 0; k < Terms; k++)
        {
            levels[k] = Vector256.Create(upper[k], Slope(upper, k), lower[k], Slope(lower, k));
        }

        Own = new CurveWindow(readings.High, Bend(upper, -1) * perReading * perReading, Bend(lower, 1) * perReading * perReading);
    }

    public Interval Readings { get; }

    /// <summary>Whether the curves may have a kink at its end.</summary>
    public required bool EndsAtBreak { get; init; }

    /// <summary>The bounds over the segment alone.</summary>
    public CurveWindow Own { get; }

    /// <summary>Those for steps that start in it, and may run on into later ones.</summary>
    public CurveWindow Window { get; set; }

    /// <summary>The upper curve, its slope, the lower curve and its slope.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Four LevelsAt(double reading)
    {
        var time = Vector256.Create((reading - start) * perReading);
        Four square = time * time;
        ref Four terms = ref MemoryMarshal.GetArrayDataReference(levels);
        Four early = Sum(ref terms, time, square);
        Four late = Sum(ref Unsafe.Add(ref terms, Terms / 2), time, square);
        return Vector256.FusedMultiplyAdd(late, square * square * (square * square), early);
    }

    /// <summary>The drift's integral since the start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ShiftAt(double reading)
    {
        double time = (reading - start) * perReading;
        double square = time * time;
        double sum = 0;
        for (int k = Terms - 2; k >= 0; k -= 2)
        {
            sum = (sum * square) + (shift[k] + (time * shift[k + 1]));
        }

        return sum;
    }

    // The most that the second derivative has this sign: its value in the middle of each part, and what the third can add within one.
    private static double Bend(double[] curve, int sign)
    {
        double most = 0;
        for (int part = 0; part < BendParts; part++)
        {
            double middle = (part + 0.5) / BendParts, end = (part + 1.0) / BendParts;
            double second = 0, third = 0;
            for (int k = Terms - 1; k > 2; k--)
            {
                second = (second * middle) + (k * (k - 1) * curve[k]);
                third = (third * end) + (k * (k - 1) * (k - 2) * Math.Abs(curve[k]));
            }

            second = (second * middle) + (2 * curve[2]);
            most = Math.Max(most, (sign * second) + (third / (2 * BendParts)));
        }

        return most;
    }

    // Eight terms, by Estrin's scheme.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Sum(ref Four terms, Four time, Four square)
    {
        Four first = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 1), time, terms);
        Four second = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 3), time, Unsafe.Add(ref terms, 2));
        Four third = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 5), time, Unsafe.Add(ref terms, 4));
        Four fourth = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 7), time, Unsafe.Add(ref terms, 6));
        Four early = Vector256.FusedMultiplyAdd(second, square, first);
        Four late = Vector256.FusedMultiplyAdd(fourth, square, third);
        return Vector256.FusedMultiplyAdd(late, square * square, early);
    }
}

/// <summary>Bounds on how fast each level's curve turns toward the path.</summary>
/// <param name="End">The reading up to which they hold.</param>
/// <param name="UpperBend">The most that the upper curve's second derivative is below zero.</param>
/// <param name="LowerBend">The most that the lower curve's is above zero.</param>
internal readonly record struct CurveWindow(double End, double UpperBend, double LowerBend);
