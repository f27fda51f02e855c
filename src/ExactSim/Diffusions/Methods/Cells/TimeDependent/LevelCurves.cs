using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Where alpha depends on time alone, z less alpha's integral is plain Brownian motion, and the levels are two curves.
/// This holds them up to the horizon, as polynomials whose error is proved to be rounding.
/// </summary>
internal sealed class LevelCurves
{
    /// <summary>The place of a level that is absent. Its square is finite.</summary>
    private const double Far = 1e100;

    /// <summary>The proved bound on a segment's error, relative to the drift. It takes the worst of a high derivative everywhere.</summary>
    private const double Tolerance = 1e-13;

    /// <summary>A segment is at most the first part of the horizon, and its error may halve it so many times. Rougher models go to the cells.</summary>
    private const int FewestSegments = 16, MaxHalvings = 5, MaxSegments = 512;

    /// <summary>A window grows while the curves' bend over it is less than this many times the noise.</summary>
    private const double MostBend = 4;

    /// <summary>A segment that is longer than its age is halved too, if its drift grows to this many times both its first value and the noise.</summary>
    private const double MostGrowth = 16;

    private const int Slots = 512;

    private readonly TimeChangedDiffusion diffusion;
    private readonly List<CurveSegment> segments = [];

    // By Boundary; null for a level that stands still.
    private readonly Drift?[] drifts;
    private readonly int[] firstInSlot = new int[Slots + 1];
    private readonly double slotsPerReading;

    private LevelCurves(TimeChangedDiffusion diffusion)
    {
        this.diffusion = diffusion;
        slotsPerReading = Slots / diffusion.Duration;
        Drift? upper = diffusion.Levels.MovingUpper is null ? null : new Drift(diffusion, Boundary.Upper);
        Drift? lower = diffusion.Levels.MovingLower is null ? null : new Drift(diffusion, Boundary.Lower);
        drifts = [new Drift(diffusion, Boundary.None), upper, lower];
    }

    /// <summary>Null unless the problem is of this kind, has a horizon, and is smooth between its breaks.</summary>
    public static LevelCurves? For(StoppedProcess stopped, TimeChangedDiffusion diffusion)
    {
        // Only a volatility that is linear in x maps the states onto the whole line.
        bool isBrownian = diffusion.IsProduct && diffusion.Factor.Derivative(Coefficient.X).IsConstant && !diffusion.Anchors.Any(anchor => anchor.NeedsX);
        bool hasHorizon = double.IsFinite(stopped.Duration) && diffusion.Duration is > 0 and < double.PositiveInfinity;
        if (!isBrownian || !hasHorizon || diffusion.MayLeap || stopped.Process.VaryingRate is not null)
        {
            return null;
        }

        var curves = new LevelCurves(diffusion);
        return curves.TryBuild() ? curves : null;
    }

    /// <summary>The segment that holds a reading from 0 to the horizon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CurveSegment SegmentAt(double reading)
    {
        int number = firstInSlot[SlotOf(reading)];
        while (reading >= segments[number].Readings.High && number < segments.Count - 1)
        {
            number++;
        }

        return segments[number];
    }

    // The integral of a series in a time from -1 to 1, as one in a time from 0 to 1 that starts with this value.
    private static double[] Integrate(double[] slope, double length, double atStart)
    {
        double[] shifted = [.. slope];
        for (int first = 0; first < shifted.Length; first++)
        {
            for (int k = shifted.Length - 2; k >= first; k--)
            {
                shifted[k] -= shifted[k + 1];
            }
        }

        double[] integral = new double[CurveSegment.Terms];
        integral[0] = atStart;
        for (int k = 0; k < shifted.Length; k++)
        {
            integral[k + 1] = length * Math.ScaleB(shifted[k], k) / (k + 1);
        }

        return integral;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(double reading) => double.ConvertToIntegerNative<int>(reading * slotsPerReading);

    private bool TryBuild()
    {
        double duration = diffusion.Duration;
        for (double from = 0; from < duration;)
        {
            double to = diffusion.Clock.NextBreak(from, duration);
            int parts = (int)Math.Ceiling(FewestSegments * (to - from) / duration);
            double Edge(int k) => k == parts ? to : from + ((to - from) * k / parts);
            if (!(to > from) || !Enumerable.Range(0, parts).All(k => TryAdd(new Interval(Edge(k), Edge(k + 1)), endsAtBreak: k == parts - 1, MaxHalvings)))
            {
                return false;
            }

            from = to;
        }

        for (int number = segments.Count - 1; number >= 0; number--)
        {
            segments[number].Window = WindowFrom(number);
            firstInSlot.AsSpan(0, SlotOf(Math.BitDecrement(segments[number].Readings.High)) + 1).Fill(number);
        }

        firstInSlot[Slots] = Math.Max(firstInSlot[Slots], firstInSlot[Slots - 1]);
        return true;
    }

    private bool TryAdd(Interval readings, bool endsAtBreak, int halvings)
    {
        if (segments.Count == MaxSegments || !(readings.Width > 0))
        {
            return false;
        }

        Interval times = diffusion.Clock.Between(readings.Low, readings.High);
        bool isResolved = Array.TrueForAll(drifts, drift => drift?.IsResolved(readings, times) != false);
        if (!isResolved || Array.Exists(drifts, drift => drift?.DwarfsItsStart(readings, times) == true))
        {
            int left = isResolved ? halvings : halvings - 1;
            return left >= 0
                && TryAdd(new Interval(readings.Low, readings.Middle), endsAtBreak: false, left)
                && TryAdd(new Interval(readings.Middle, readings.High), endsAtBreak, left);
        }

        // Each curve starts from its level's own place, so that errors do not add up in it.
        double shift = segments.Count == 0 ? 0 : segments[^1].ShiftAt(readings.Low);
        double t = diffusion.Clock.TimeAt(readings.Low);
        double[] alpha = drifts[(int)Boundary.None]!.Fit(readings, times);
        double[] Curve(double level, Drift? own) => double.IsInfinity(level) && own is null
            ? Integrate([], 0, Math.CopySign(Far, level))
            : Integrate(own?.Fit(readings, times) ?? alpha, -readings.Width, level - shift);
        double[] upper = Curve(diffusion.UpperAt(t), drifts[(int)Boundary.Upper]);
        double[] lower = Curve(diffusion.LowerAt(t), drifts[(int)Boundary.Lower]);
        segments.Add(new CurveSegment(readings, Integrate(alpha, readings.Width, shift), upper, lower) { EndsAtBreak = endsAtBreak });
        return Math.Abs(upper[0]) <= Far && Math.Abs(lower[0]) <= Far;
    }

    // It takes in the next segment at least, so that a step from a segment's end is not cut short.
    private CurveWindow WindowFrom(int first)
    {
        CurveWindow window = segments[first].Own;
        for (int next = first + 1; !segments[next - 1].EndsAtBreak; next++)
        {
            CurveWindow own = segments[next].Own;
            CurveWindow wider = new(own.End, Math.Max(window.UpperBend, own.UpperBend), Math.Max(window.LowerBend, own.LowerBend));
            double length = wider.End - segments[first].Readings.Low;
            if (next > first + 1 && Math.Max(wider.UpperBend, wider.LowerBend) * length * length / 2 > MostBend * Math.Sqrt(length))
            {
                break;
            }

            window = wider;
        }

        return window;
    }

    /// <summary>alpha as it is seen from one anchor, as a function of the clock's reading.</summary>
    private sealed class Drift(TimeChangedDiffusion diffusion, Boundary side)
    {
        private readonly Tape value = new(diffusion.Anchors[(int)side].Drift.Alpha);
        private readonly TaylorTape series = new(diffusion.Anchors[(int)side].Drift.Alpha, 0, 1 / diffusion.Pace);

        // Equation (19) of docs/cell-method.md. A drift of less than the noise over the horizon counts as that much.
        public bool IsResolved(Interval readings, Interval times)
        {
            if (!times.IsBounded || series.Expand(ChebyshevPowers.Nodes, readings.Width / 2, 0, times) is not [.., var last])
            {
                return false;
            }

            double size = Math.Max(SizeAt(times.Low), SizeAt(times.High));
            return Math.ScaleB(last.Magnitude, 1 - ChebyshevPowers.Nodes) <= Tolerance * Math.Max(size, 1 / Math.Sqrt(diffusion.Duration));
        }

        // Errors are relative to the largest drift in a segment, and must not swamp the little that happens early in the first.
        public bool DwarfsItsStart(Interval readings, Interval times) => readings.Width > readings.Low
            && value.Enclose(0, times).Magnitude > MostGrowth * Math.Max(SizeAt(times.Low), 1 / Math.Sqrt(readings.Width));

        public double[] Fit(Interval readings, Interval times) => ChebyshevPowers.Fit(Array.ConvertAll(ChebyshevPowers.Points, point =>
            value.Evaluate(0, Math.Clamp(diffusion.Clock.TimeAt(readings.Middle + (readings.Width / 2 * point)), times.Low, times.High))));

        private double SizeAt(double t) => Math.Abs(value.Evaluate(0, t));
    }
}
