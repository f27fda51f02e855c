using System.Collections.Concurrent;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>
/// Herrmann and Massin's algorithms, mended. Between jumps this is their SD (stopped diffusion): a passage time by HZ (Herrmann and
/// Zucca), and if that comes too late, the state given survival by CD (conditioned diffusion). With the schedule's jumps around it,
/// it is their SJD (stopped jump diffusion), or without a horizon their JD. A level that moves is held still by a <see cref="LevelShift"/>.
/// </summary>
internal sealed class HerrmannMassinSolver : PublishedSolver
{
    /// <summary>
    /// HZ makes up to exp(alpha times the distance) proposals, so after a long jump it would never finish.
    /// A passage with a larger exponent than this is made in stages, through levels in between, which the Markov property allows.
    /// </summary>
    private const double MaxExponent = 15;

    /// <summary>The same under a shift, which may add much to alpha. The paper gives no costs to compare with there, so stages are short.</summary>
    private const double MaxShiftedExponent = 2;

    private readonly double level;
    private readonly Boundary side;
    private readonly Compiled? beta;
    private readonly ConcurrentDictionary<double, double> betaPeaks = [];

    /// <summary>The bounds for each later window of a shift, by the window's end. Each ends twice as late as the one before.</summary>
    private readonly ConcurrentDictionary<double, GlobalBounds> windows = [];

    private HerrmannMassinSolver(StoppedProcess stopped, GlobalBounds global)
        : base(stopped, global)
    {
        side = double.IsFinite(Levels.Upper) ? Boundary.Upper : Boundary.Lower;
        level = global.ToY(LevelX);
        beta = global.Shift is null && global.Beta?.DependsOn(Coefficient.T) == true ? global.Beta.Compile() : null;
    }

    public override string Method => nameof(PathMethod.HerrmannMassin);

    protected override string Algorithm => Global.Shift is { } shift ? $"{Name}, after {shift}" : Name;

    private string Name => (Process.HasEvents, double.IsFinite(Stopped.Duration)) switch
    {
        (false, false) => "algorithm HZ",
        (false, true) => "algorithm SD",
        (true, false) => "algorithm JD",
        (true, true) => "algorithm SJD",
    };

    private double LevelX => side == Boundary.Upper ? Levels.Upper : Levels.Lower;

    /// <summary>The solver, if the checks pass.</summary>
    public static HerrmannMassinSolver? TryCreate(StoppedProcess stopped, Checklist checks) =>
        PassageAssumptions.Check(stopped, checks) is { } global ? new HerrmannMassinSolver(stopped, global) : null;

    protected override Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        if (Global.Shift is null)
        {
            return MoveInStages(ref path, stop, ref random, cancellation);
        }

        for (GlobalBounds window = Global; ; window = windows.GetOrAdd(2 * window.Shift!.Until, BoundsUntil))
        {
            double end = window.Shift!.Until < Stopped.Duration ? Math.Min(stop, window.Shift.Until) : stop;
            Boundary reached = path.Elapsed < end ? MoveShifted(window, ref path, end, ref random, cancellation) : Boundary.None;
            if (reached != Boundary.None || end == stop)
            {
                return reached;
            }
        }
    }

    private GlobalBounds BoundsUntil(double end)
    {
        var checks = new Checklist(Method);
        return PassageAssumptions.WithinLines(Stopped with { Duration = end }, Global.Shift!.Level, checks) ?? throw checks.Refusal();
    }

    // Each pass is SD to a curve that starts on the level, or a stage short of it, and goes with the shift. A line has fallen behind the level by the
    // time that it is met, so the next pass starts from there. A pass from a gap g takes about g², and so the gaps soon round to 0.
    private Boundary MoveShifted(GlobalBounds global, ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        double stage = MaxShiftedExponent / global.Alpha.Bounds.High;
        double y = global.ToY(path.X);
        for (bool hasArrived = false; !hasArrived;)
        {
            Tick(ref path, cancellation);
            double now = Process.InitialTime + path.Elapsed;
            double place = global.LevelAt(now);
            double target = double.IsNaN(place + y) ? throw PathFaults.Overflow(Process) : Math.Min(place, y + stage);
            if (place <= y)
            {
                break;
            }

            double time = PassageTime(global, ref path, y, target, ref random, cancellation);
            if (path.Elapsed + time > stop)
            {
                double left = stop - path.Elapsed;
                path.X = global.ToX(Survivor(global, ref path, y, target, left, ref random, cancellation) + global.Rise(now, left));
                path.Elapsed = stop;
                return Boundary.None;
            }

            y = target + global.Rise(now, time);
            path.X = global.ToX(y);
            path.Elapsed += time;
            hasArrived = global.Shift!.IsLevel && target == place;
        }

        path.X = global.Shift!.Level.At(0, Process.InitialTime + path.Elapsed);
        return side;
    }

    private Boundary MoveInStages(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        double stage = MaxExponent / Global.Alpha.Bounds.High;
        double y = Global.ToY(path.X);
        for (double stages = Math.Floor((level - y) / stage); stages >= 0; stages--)
        {
            double target = stages > 0 ? level - (stages * stage) : level;
            double time = target > y ? PassageTime(Global, ref path, y, target, ref random, cancellation) : 0;
            if (path.Elapsed + time > stop)
            {
                double survivor = Survivor(Global, ref path, y, target, stop - path.Elapsed, ref random, cancellation);
                path.X = Global.ToX(survivor);
                path.Elapsed = stop;
                return Boundary.None;
            }

            y = Math.Max(y, target);
            path.Elapsed += time;
        }

        path.X = LevelX;
        return side;
    }

    // HZ. Read backward from its passage, a Brownian path's distance from the level is a three-dimensional Bessel bridge.
    // The bridge's variance, the backward time in gamma, the factor in beta and the rejection at any one point correct the printed steps.
    // Under a shift the same bridge is read forward, so that a proposal of a vast time is rejected before the shift is followed that far.
    private double PassageTime(GlobalBounds global, ref PathState path, double y, double target, ref RandomStream random, in CancellationToken cancellation)
    {
        double kappa = global.Gamma.Bounds.High;
        bool isForward = global.Shift is not null;
        double distance = target - y;
        double now = Process.InitialTime + path.Elapsed;
        for (long proposals = 1; ; proposals++)
        {
            double root = distance / random.NextNormal();
            double time = root * root;
            double first = 0, second = 0, third = 0, before = 0;
            bool isRejected = false;
            for (double at = random.NextExponential() / kappa; at < time && !isRejected; at += random.NextExponential() / kappa)
            {
                Tick(ref path, cancellation);
                double kept = (time - at) / (time - before);
                double spread = Math.Sqrt(kept * (at - before));
                first = (kept * first) + (spread * random.NextNormal());
                second = (kept * second) + (spread * random.NextNormal());
                third = (kept * third) + (spread * random.NextNormal());
                double along = first + (distance * (isForward ? time - at : at) / time);
                double radius = Math.Sqrt((along * along) + (second * second) + (third * third));
                double curve = target + global.Rise(now, at);
                isRejected = kappa * random.NextUniform() < global.GammaAt(curve - radius, curve, isForward ? now + at : now + time - at);
                before = at;
            }

            if (!isRejected && PassesPeak(target, now + time, ref random))
            {
                Accept(proposals);
                return time;
            }
        }
    }

    // CD. Each step is a free Gaussian one, and failing the test of CBM (conditioned Brownian motion) restarts the whole path.
    // As printed, each step is conditioned on its own survival, which favours paths near the level. Places are as seen from the shift.
    private double Survivor(
        GlobalBounds global, ref PathState path, double start, double target, double time, ref RandomStream random, in CancellationToken cancellation)
    {
        double kappa = global.Gamma.Bounds.High;
        double now = Process.InitialTime + path.Elapsed;
        for (long proposals = 1; ; proposals++)
        {
            for (double y = start, used = 0; ;)
            {
                Tick(ref path, cancellation);
                double gap = random.NextExponential() / kappa;
                double h = Math.Min(gap, time - used);
                double next = y + (Math.Sqrt(h) * random.NextNormal());
                if (next >= target || random.NextExponential() > 2 * (target - y) * (target - next) / h)
                {
                    break;
                }

                if (gap >= time - used)
                {
                    double whole = global.Rise(now, time);
                    if (!global.Clears(next + whole, target + whole, now + time, 0, ref random) || !PassesPeak(target, now + time, ref random))
                    {
                        break;
                    }

                    Accept(proposals);
                    return next;
                }

                y = next;
                used += h;
                double rise = global.Rise(now, used);
                if (kappa * random.NextUniform() < global.GammaAt(y + rise, target + rise, now + used))
                {
                    break;
                }
            }
        }
    }

    // An event of probability exp(beta(t, target) - its largest value at any time).
    private bool PassesPeak(double target, double t, ref RandomStream random)
    {
        if (beta is null)
        {
            return true;
        }

        double x = Global.ToX(target);
        double peak = betaPeaks.GetOrAdd(x, LargestRise, Global);
        return random.NextExponential() > peak - (beta(x, t, 0) - beta(x, Global.Times.Low, 0));

        static double LargestRise(double x, GlobalBounds global) =>
            RangeFinder.Over(global.Beta! - global.Beta!.Substitute(Coefficient.T, global.Times.Low), x, global.Times).Bounds.High;
    }
}
