using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Where alpha is a(t) - kappa z, z less a noise-free path is an Ornstein-Uhlenbeck process about zero, or plain Brownian motion if kappa is 0.
/// The levels are then two curves. This holds them up to the horizon, as polynomials whose error is proved to be rounding.
/// </summary>
internal sealed class LevelCurves
{
    /// <summary>The proved bound on a segment's error, relative to the drift. It takes the worst of a high derivative everywhere.</summary>
    private const double Tolerance = 1e-13;

    /// <summary>A segment is at most the first part of the horizon, and its error may halve it so many times. Rougher models go to the cells.</summary>
    private const int FewestSegments = 16, MaxHalvings = 5, MaxSegments = 8192;

    /// <summary>A segment spans at most this many times of relaxation; and so does the horizon, if paths are driven apart.</summary>
    private const double MostRelaxations = 2;

    /// <summary>The noise-free path's series has this many terms more than the drift's, by which time they are rounding.</summary>
    private const int FurtherTerms = 24;

    /// <summary>A window grows while the curves' bend over it is less than this many times the noise.</summary>
    private const double MostBend = 4;

    /// <summary>No move has use for a window of more times of relaxation than this.</summary>
    private const double WidestWindow = 16;

    /// <summary>A segment that is longer than its age is halved too, if its drift grows to this many times both its first value and the noise.</summary>
    private const double MostGrowth = 16;

    /// <summary>The horizon is cut into this many equal slots, or one for each segment, and each remembers its first segment.</summary>
    private const int FewestSlots = 512;

    private readonly TimeChangedDiffusion diffusion;
    private readonly List<CurveSegment> segments = [];

    // By Boundary; null for a level that stands still.
    private readonly Drift?[] drifts;
    private CurveSegment[] firstInSlot = [];
    private double slotsPerReading;

    private LevelCurves(TimeChangedDiffusion diffusion)
    {
        this.diffusion = diffusion;
        Reversion = 0 - diffusion.Anchors[(int)Boundary.None].Drift.Slope.Value;
        Drift? upper = diffusion.Levels.MovingUpper is null ? null : new Drift(diffusion, Boundary.Upper);
        Drift? lower = diffusion.Levels.MovingLower is null ? null : new Drift(diffusion, Boundary.Lower);
        drifts = [new Drift(diffusion, Boundary.None), upper, lower];
    }

    /// <summary>kappa.</summary>
    public double Reversion { get; }

    /// <summary>Null unless the problem is of this kind, and is smooth between its breaks. One that depends on time needs a horizon.</summary>
    public static LevelCurves? For(StoppedProcess stopped, TimeChangedDiffusion diffusion)
    {
        // Only a volatility that is linear in x maps the states onto the whole line.
        bool isLinear = diffusion.IsProduct && diffusion.Factor.Derivative(Coefficient.X).IsConstant
            && Array.TrueForAll(diffusion.Anchors, anchor => anchor.Drift.Slope.IsConstant)
            && !SwitchingFunction.StepsOf(diffusion.Process.Drift.Expr).Any(step => step.DependsOn(Coefficient.X));
        if (!isLinear || diffusion.MayLeap || !(diffusion.Duration > 0))
        {
            return null;
        }

        var curves = new LevelCurves(diffusion);
        bool isSteady = curves.Reversion > 0 && stopped.Process.TimeDependent is null && !stopped.Levels.IsMoving;
        bool isBuilt = isSteady ? curves.TryAddSteady() : double.IsFinite(stopped.Duration) && curves.TryBuild();
        return isBuilt ? curves : null;
    }

    /// <summary>The segment that holds a reading from 0 to the horizon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CurveSegment SegmentAt(double reading)
    {
        CurveSegment segment = firstInSlot[SlotOf(reading)];
        while (reading >= segment.Readings.High && segment.Next is { } next)
        {
            segment = next;
        }

        return segment;
    }

    // The solution of y' = slope - decay y that starts with this value. The slope is a series in a time from -1 to 1, and y in one from 0 to 1.
    private static double[] Integrate(double[] slope, double length, double atStart, double decay = 0, int terms = CurveSegment.Terms)
    {
        double[] shifted = [.. slope];
        for (int first = 0; first < shifted.Length; first++)
        {
            for (int k = shifted.Length - 2; k >= first; k--)
            {
                shifted[k] -= shifted[k + 1];
            }
        }

        double[] solution = new double[terms];
        solution[0] = atStart;
        for (int k = 0; k + 1 < terms; k++)
        {
            solution[k + 1] = length * ((k < shifted.Length ? Math.ScaleB(shifted[k], k) : 0) - (decay * solution[k])) / (k + 1);
        }

        return solution;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(double reading) => double.ConvertToIntegerNative<int>(reading * slotsPerReading);

    // Where nothing depends on time, the noise-free path rests where the drift is zero.
    private bool TryAddSteady()
    {
        double rest = diffusion.Start + (drifts[(int)Boundary.None]!.At(diffusion.Process.InitialTime) / Reversion);
        double[]? Curve(double level) => double.IsInfinity(level) ? null : Integrate([], 0, level - rest);
        var always = new Interval(0, double.PositiveInfinity);
        segments.Add(new(always, Reversion, Integrate([], 0, rest), Curve(diffusion.UpperAt(0)), Curve(diffusion.LowerAt(0))) { EndsAtBreak = true });
        segments[0].Window = segments[0].Own;
        firstInSlot = [segments[0]];
        return Math.Abs(rest) < CurveSegment.Far;
    }

    private bool TryBuild()
    {
        double duration = diffusion.Duration;
        double relaxations = Reversion * duration / MostRelaxations;
        if (!(relaxations is >= -1 and <= MaxSegments))
        {
            return false;
        }

        for (double from = 0; from < duration;)
        {
            double to = diffusion.Clock.NextBreak(from, duration);
            int parts = (int)Math.Ceiling(Math.Max(FewestSegments, relaxations) * (to - from) / duration);
            double Edge(int k) => k == parts ? to : from + ((to - from) * k / parts);
            if (!(to > from) || !Enumerable.Range(0, parts).All(k => TryAdd(new Interval(Edge(k), Edge(k + 1)), endsAtBreak: k == parts - 1, MaxHalvings)))
            {
                return false;
            }

            from = to;
        }

        int slots = Math.Max(FewestSlots, segments.Count);
        slotsPerReading = slots / duration;
        firstInSlot = [.. Enumerable.Repeat(segments[^1], slots + 1)];
        for (int number = segments.Count - 1; number >= 0; number--)
        {
            segments[number].Window = WindowFrom(number);
            segments[number].Next = segments.ElementAtOrDefault(number + 1);
            firstInSlot.AsSpan(0, SlotOf(Math.BitDecrement(segments[number].Readings.High)) + 1).Fill(segments[number]);
        }

        return true;
    }

    private bool TryAdd(Interval readings, bool endsAtBreak, int halvings)
    {
        if (segments.Count == MaxSegments || !(readings.Width > 0))
        {
            return false;
        }

        Interval times = diffusion.Clock.Between(readings.Low, readings.High);
        double shift = segments.Count == 0 ? diffusion.Start : segments[^1].ShiftAt(readings.Low);
        bool isResolved = drifts[(int)Boundary.None]!.IsResolved(readings, times, Reversion, shift - diffusion.Start)
            && drifts.Skip(1).All(drift => drift?.IsResolved(readings, times, reversion: 0, way: 0) != false);
        if (!isResolved || Array.Exists(drifts, drift => drift?.DwarfsItsStart(readings, times) == true))
        {
            int left = isResolved ? halvings : halvings - 1;
            return left >= 0
                && TryAdd(new Interval(readings.Low, readings.Middle), endsAtBreak: false, left)
                && TryAdd(new Interval(readings.Middle, readings.High), endsAtBreak, left);
        }

        // Each curve starts from its level's own place, so that errors do not add up in it.
        double t = diffusion.Clock.TimeAt(readings.Low);
        double[] alpha = drifts[(int)Boundary.None]!.Fit(readings, times);
        double[] pull = Pull(alpha, readings.Width, shift - diffusion.Start);
        double[] OnPath(double[] atStart) => [.. atStart.Select((term, k) => term - pull[k])];
        double[]? Curve(double level, Drift? own) =>
            double.IsInfinity(level) && own is null ? null : Integrate(OnPath(own?.Fit(readings, times) ?? alpha), -readings.Width, level - shift);
        double[]? upper = Curve(diffusion.UpperAt(t), drifts[(int)Boundary.Upper]);
        double[]? lower = Curve(diffusion.LowerAt(t), drifts[(int)Boundary.Lower]);
        segments.Add(new CurveSegment(readings, Reversion, Integrate(OnPath(alpha), readings.Width, shift), upper, lower) { EndsAtBreak = endsAtBreak });
        return Math.Abs(upper?[0] ?? 0) <= CurveSegment.Far && Math.Abs(lower?[0] ?? 0) <= CurveSegment.Far;
    }

    // What the drift at the start's z loses on the noise-free path, which has come this way from there: kappa times the way.
    private double[] Pull(double[] alpha, double length, double way)
    {
        if (Reversion == 0)
        {
            return new double[ChebyshevPowers.Nodes];
        }

        double[] series = Integrate(alpha, length, way, Reversion, CurveSegment.Terms + FurtherTerms);
        double PullAt(double point) => Reversion * MathNet.Numerics.Polynomial.Evaluate((1 + point) / 2, series);
        return ChebyshevPowers.Fit(Array.ConvertAll(ChebyshevPowers.Points, PullAt));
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
            bool isBent = Math.Max(wider.UpperBend, wider.LowerBend) * length * length / 2 > MostBend * Math.Sqrt(length);
            if (next > first + 1 && (isBent || Reversion * length > WidestWindow))
            {
                break;
            }

            window = wider;
        }

        return window;
    }

    /// <summary>alpha at the start's x, as it is seen from one anchor, as a function of the clock's reading.</summary>
    private sealed class Drift(TimeChangedDiffusion diffusion, Boundary side)
    {
        private readonly Tape value = new(diffusion.Anchors[(int)side].Drift.Alpha);
        private readonly TaylorTape series = new(diffusion.Anchors[(int)side].Drift.Alpha, 0, 1 / diffusion.Pace);
        private readonly double x = diffusion.Process.InitialValue;

        public double At(double t) => value.Evaluate(x, t);

        // Equation (19) of docs/cell-method.md, for the drift and for the pull on a noise-free path that has come this way.
        // A drift of less than the noise over the horizon counts as that much.
        public bool IsResolved(Interval readings, Interval times, double reversion, double way)
        {
            if (!times.IsBounded || series.Expand(ChebyshevPowers.Nodes, readings.Width / 2, x, times) is not [var first, .., var last] terms)
            {
                return false;
            }

            // The pull P has P' = kappa (drift - P), which bounds each of its Taylor coefficients by the one before.
            double relaxations = Math.Abs(reversion) * readings.Width;
            double pull = (Math.Abs(reversion * way) + (relaxations * first.Magnitude)) * Math.Exp(relaxations);
            for (int k = 0; k < ChebyshevPowers.Nodes && reversion != 0; k++)
            {
                pull = relaxations / 2 * (terms[k].Magnitude + pull) / (k + 1);
            }

            double size = Math.Max(Math.Max(Math.Abs(At(times.Low)), Math.Abs(At(times.High))), Math.Abs(reversion * way));
            return Math.ScaleB(last.Magnitude + pull, 1 - ChebyshevPowers.Nodes) <= Tolerance * Math.Max(size, 1 / Math.Sqrt(diffusion.Duration));
        }

        // Errors are relative to the largest drift in a segment, and must not swamp the little that happens early in the first.
        public bool DwarfsItsStart(Interval readings, Interval times) => readings.Width > readings.Low
            && value.Enclose(x, times).Magnitude > MostGrowth * Math.Max(Math.Abs(At(times.Low)), 1 / Math.Sqrt(readings.Width));

        public double[] Fit(Interval readings, Interval times) => ChebyshevPowers.Fit(Array.ConvertAll(ChebyshevPowers.Points, point =>
            At(Math.Clamp(diffusion.Clock.TimeAt(readings.Middle + (readings.Width / 2 * point)), times.Low, times.High))));
    }
}
