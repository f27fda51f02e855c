using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The dimension at a zero of the volatility, and what its changes in time add to a move: equation (27) of docs/cell-method.md.</summary>
internal sealed class VaryingDimension(BesselForm form, TimeChangedDiffusion diffusion)
{
    /// <summary>It is bounded on so many slices of the time to the horizon. A move that spans more than the second many does without them.</summary>
    private const int Slices = 256, MostSlices = 48;

    /// <summary>A move that ends within this share of a slice from the next may reach that one, by rounding.</summary>
    private const double SliceRounding = 1e-6;

    /// <summary>A term with a mean below this share of the sum, or below the second, cannot change it.</summary>
    private const double LastTermShare = 1e-17, LastTerm = 1e-300;

    /// <summary>Where a move's range is wider than this, its last part, of the second share, is given a range of its own.</summary>
    private const double WideRange = 0.1, LastPart = 1.0 / 16;

    private readonly Compiled dimension = form.Dimension.Compile();
    private readonly double slicesPerUnit = Slices / diffusion.Duration;
    private Interval[]? slices;

    public double At(double t) => dimension(0, t, 0);

    /// <summary>Bounds over a move in a cell. The narrower they are, the fewer terms it has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval Over(PointCell cell, double reading, double time)
    {
        int first = Math.Min(double.ConvertToIntegerNative<int>((reading * slicesPerUnit) - SliceRounding), Slices - 1);
        int last = Math.Min(double.ConvertToIntegerNative<int>(((reading + time) * slicesPerUnit) + SliceRounding), Slices - 1);
        if (slicesPerUnit == 0 || last - first >= MostSlices)
        {
            return cell.Varying;
        }

        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        foreach (ref readonly Interval slice in (slices ??= BoundSlices()).AsSpan(first, last - first + 1))
        {
            low = double.MinNative(low, slice.Low);
            high = double.MaxNative(high, slice.High);
        }

        return cell.Varying.Within(low, high);
    }

    /// <summary>Adds to S what the dimension has above the least of its range: exponential terms, which shrink toward the end of the move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AddInflow(PointCell cell, Interval range, double square, double reading, in SquaredBessel.Stride stride, ref RandomStream random)
    {
        double end = reading + stride.Time, clock = stride.Clock;
        if (range.Width > WideRange)
        {
            // Most terms fall in the last part. Those that its own least dimension brings add up to a gamma variate.
            SquaredBessel.Stride part = SquaredBessel.Over(LastPart * stride.Time, cell.Tilt);
            Interval late = Over(cell, end - part.Time, part.Time).Within(range.Low, range.High);
            square += late.Low > range.Low ? 2 * part.Clock * new GammaVariate((late.Low - range.Low) / 2).Draw(ref random) : 0;
            square = AddTerms(cell, range, square, end, new Interval(part.Clock, clock), ref random);
            (range, clock) = (late, part.Clock);
        }

        return range.Width > 0 ? AddTerms(cell, range, square, end, new Interval(0, clock), ref random) : square;
    }

    // Adds the terms that lie within these readings of the stride's clock before its end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddTerms(PointCell cell, Interval range, double square, double end, Interval clocks, ref RandomStream random)
    {
        double clock = clocks.High;
        double shrink = -2 / range.Width;
        while (true)
        {
            clock *= Math.Exp(shrink * random.NextExponential());
            if (clock < clocks.Low || clock < LastTermShare * square || clock < LastTerm)
            {
                return square;
            }

            double now = At(cell.Hold(diffusion.Clock.TimeAt(end - SquaredBessel.Lag(clock, cell.Tilt))));
            if (!(Math.Abs(now - range.Middle) <= (range.Width / 2) + PathFaults.Rounding))
            {
                throw PathFaults.BrokenBound("the Bessel dimension", diffusion.Process, form.Place);
            }

            square += Branchless.Select(range.Width * random.NextUniform() < now - range.Low, 2 * clock * random.NextExponential(), 0);
        }
    }

    private Interval[] BoundSlices()
    {
        var bounds = new Tape(form.Dimension);
        return
        [
            .. from slice in Enumerable.Range(0, Slices)
               let times = diffusion.Clock.Between(diffusion.Duration * slice / Slices, diffusion.Duration * (slice + 1) / Slices)
               let range = bounds.Enclose(0, times, 0)
               select times.IsBounded && range.IsBounded ? range : Interval.Whole,
        ];
    }
}
