using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A stretch of the clock over which the noise-free path, and each level less that, are polynomials: equation (32) of docs/cell-method.md.
/// They are in powers of a time that runs from 0 to 1, so that they keep their digits at the start however long the stretch is.
/// </summary>
internal sealed class CurveSegment
{
    public const int Terms = ChebyshevPowers.Nodes + 1;

    /// <summary>The place of a level that is absent. Its square is finite.</summary>
    public const double Far = 1e100;

    /// <summary>A bend is bounded on this many equal parts.</summary>
    private const int BendParts = 32;

    private readonly double start, perReading;
    private LevelTerms levels;
    private ShiftTerms shift;

    /// <param name="readings">The stretch.</param>
    /// <param name="reversion">kappa, of equation (34).</param>
    /// <param name="shift">The noise-free path.</param>
    /// <param name="upper">The upper level less that; null if there is none.</param>
    /// <param name="lower">The lower level, likewise.</param>
    public CurveSegment(Interval readings, double reversion, double[] shift, double[]? upper, double[]? lower)
    {
        shift.CopyTo(this.shift);
        Readings = readings;
        start = readings.Low;
        perReading = 1 / readings.Width;

        // In a move's own frame, a curve f starts with the slope f' + kappa f, and has the second derivative f'' - kappa² f.
        double[] Slope(double[] curve, double kappa) =>
            [.. curve.Select((term, k) => (k + 1 < Terms ? (k + 1) * curve[k + 1] * perReading : 0) + (kappa * term))];
        double[] upperSlope = upper is null ? new double[Terms] : Slope(upper, reversion);
        double[] lowerSlope = lower is null ? new double[Terms] : Slope(lower, reversion);
        for (int k = 0; k < Terms; k++)
        {
            double far = k == 0 ? Far : 0;
            levels[k] = Vector256.Create(upper?[k] ?? far, upperSlope[k], lower?[k] ?? -far, lowerSlope[k]);
        }

        Own = new CurveWindow(readings.High, Most(Slope(upperSlope, -reversion), -1), Most(Slope(lowerSlope, -reversion), 1));
    }

    public Interval Readings { get; }

    /// <summary>Whether the curves may have a kink at its end.</summary>
    public required bool EndsAtBreak { get; init; }

    /// <summary>The bounds over the segment alone.</summary>
    public CurveWindow Own { get; }

    /// <summary>Those for steps that start in it, and may run on into later ones.</summary>
    public CurveWindow Window { get; set; }

    /// <summary>The one that follows; null for the last.</summary>
    public CurveSegment? Next { get; set; }

    /// <summary>The upper curve, its slope in the frame of a move that starts now, the lower curve and its slope.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Four LevelsAt(double reading)
    {
        var time = Vector256.Create((reading - start) * perReading);
        Four square = time * time;
        ref Four terms = ref levels[0];
        Four early = Sum(ref terms, time, square);
        Four late = Sum(ref Unsafe.Add(ref terms, Terms / 2), time, square);
        return Vector256.FusedMultiplyAdd(late, square * square * (square * square), early);
    }

    /// <summary>The noise-free path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ShiftAt(double reading)
    {
        double time = (reading - start) * perReading;
        double square = time * time;
        var fourth = Vector256.Create(square * square);
        ref Four terms = ref Unsafe.As<double, Four>(ref shift[0]);
        Four late = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 3), fourth, Unsafe.Add(ref terms, 2));
        Four sums = Vector256.FusedMultiplyAdd(Vector256.FusedMultiplyAdd(late, fourth, Unsafe.Add(ref terms, 1)), fourth, terms);
        return sums[0] + (time * sums[1]) + (square * (sums[2] + (time * sums[3])));
    }

    // The most that a polynomial has this sign: its value in the middle of each part, and what its derivative can add within one.
    private static double Most(double[] terms, int sign)
    {
        double most = 0;
        for (int part = 0; part < BendParts; part++)
        {
            double middle = (part + 0.5) / BendParts, end = (part + 1.0) / BendParts;
            double value = 0, slope = 0;
            for (int k = Terms - 1; k > 0; k--)
            {
                value = (value * middle) + terms[k];
                slope = (slope * end) + (k * Math.Abs(terms[k]));
            }

            most = Math.Max(most, (sign * ((value * middle) + terms[0])) + (slope / (2 * BendParts)));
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

    [InlineArray(Terms)]
    private struct LevelTerms
    {
        private Four term;
    }

    [InlineArray(Terms)]
    private struct ShiftTerms
    {
        private double term;
    }
}

/// <summary>Bounds on how fast each level's curve turns toward the path.</summary>
/// <param name="End">The reading up to which they hold.</param>
/// <param name="UpperBend">The most that the upper curve's second derivative is below zero.</param>
/// <param name="LowerBend">The most that the lower curve's is above zero.</param>
internal readonly record struct CurveWindow(double End, double UpperBend, double LowerBend);
