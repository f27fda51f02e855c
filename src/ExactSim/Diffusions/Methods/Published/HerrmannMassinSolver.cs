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

    private readonly double level, stage, kappa;
    private readonly Boundary side;
    private readonly Compiled? beta;
    private readonly ConcurrentDictionary<double, double> betaPeaks = [];

    private HerrmannMassinSolver(StoppedProcess stopped, GlobalBounds global)
        : base(stopped, global)
    {
        side = double.IsFinite(Levels.Upper) ? Boundary.Upper : Boundary.Lower;
        level = global.ToY(LevelX);
        stage = (global.Shift is null ? MaxExponent : MaxShiftedExponent) / global.Alpha.Bounds.High;
        kappa = global.Gamma.Bounds.High;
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
    public static HerrmannMassinSolver? TryCreate(StoppedProcess stopped, Checklist checks)
    {
        Levels levels = stopped.Levels;
        if (!checks.Add("there is one level", !levels.IsOpen && !levels.IsClosed, $"there {(levels.IsOpen ? "is none" : "are two")}"))
        {
            return null;
        }

        if (levels.Moving.SingleOrDefault() is not { } moving)
        {
            return TryCreate(stopped, null, checks);
        }

        // What keeps the level from being followed is no refusal, so it is tried on a list of its own.
        LevelShift? own = LevelShift.Following(stopped, moving);
        LevelShift? shift = own is not null && TryCreate(stopped, own, new Checklist("")) is not null ? own : LevelShift.Inside(stopped, moving, checks);
        return shift is null ? null : TryCreate(stopped, shift, checks);
    }

    protected override Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation) =>
        Global.Shift is { } shift ? MoveShifted(shift, ref path, stop, ref random, cancellation) : MoveInStages(ref path, stop, ref random, cancellation);

    private static HerrmannMassinSolver? TryCreate(StoppedProcess stopped, LevelShift? shift, Checklist checks)
    {
        const string Gamma = "gamma = dbeta/dt + (alpha^2 + dalpha/dy)/2 is bounded and not negative up to the level (assumption 1.6)";
        const string Alpha = "the drift alpha toward the level is bounded and not negative, so that beta is largest at the level (assumption 1.7) "
            + "and the diffusion is sure to get there";
        string shifted = shift is null ? "" : $"after {shift}, ";
        double level = double.IsFinite(stopped.Levels.Upper) ? stopped.Levels.Upper : stopped.Levels.Lower;
        if (GlobalBounds.TryCreate(stopped, checks, shift) is not { } global
            || !checks.Add("the diffusion can reach the level", double.IsFinite(global.ToY(level)), $"the volatility vanishes before it")
            || !checks.AddBounds(shifted + Gamma, global.Gamma, 0)
            || !checks.AddBounds(shifted + Alpha, global.Alpha, 0))
        {
            return null;
        }

        bool isBetaBounded = shift is not null || global.Beta?.DependsOn(Coefficient.T) != true
            || checks.AddBounds("beta is bounded in time (assumption 1.7)", RangeFinder.Over(global.Beta, level, global.Times), null);
        return isBetaBounded ? new HerrmannMassinSolver(stopped, global) : null;
    }

    // Each pass is SD to a curve that starts on the level, or a stage short of it, and goes with the shift. A line has fallen behind the level by the
    // time that it is met, so the next pass starts from there. A pass from a gap g takes about g², and so the gaps soon round to 0.
    private Boundary MoveShifted(LevelShift shift, ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        double y = Global.ToY(path.X);
        for (bool hasArrived = false; !hasArrived;)
        {
            Tick(ref path, cancellation);
            double now = Process.InitialTime + path.Elapsed;
            double place = Global.LevelAt(now);
            double target = double.IsNaN(place + y) ? throw PathFaults.Overflow(Process) : Math.Min(place, y + stage);
            if (place <= y)
            {
                break;
            }

            double time = PassageTime(ref path, y, target, ref random, cancellation);
            if (path.Elapsed + time > stop)
            {
                double left = stop - path.Elapsed;
                path.X = Global.ToX(Survivor(ref path, y, target, left, ref random, cancellation) + Global.Rise(now, left));
                path.Elapsed = stop;
                return Boundary.None;
            }

            y = target + Global.Rise(now, time);
            path.X = Global.ToX(y);
            path.Elapsed += time;
            hasArrived = shift.IsLevel && target == place;
        }

        path.X = shift.Level.At(0, Process.InitialTime + path.Elapsed);
        return side;
    }

    private Boundary MoveInStages(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        double y = Global.ToY(path.X);
        for (double stages = Math.Floor((level - y) / stage); stages >= 0; stages--)
        {
            double target = stages > 0 ? level - (stages * stage) : level;
            double time = target > y ? PassageTime(ref path, y, target, ref random, cancellation) : 0;
            if (path.Elapsed + time > stop)
            {
                double survivor = Survivor(ref path, y, target, stop - path.Elapsed, ref random, cancellation);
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
    private double PassageTime(ref PathState path, double y, double target, ref RandomStream random, in CancellationToken cancellation)
    {
        bool isForward = Global.Shift is not null;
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
                double curve = target + Global.Rise(now, at);
                isRejected = kappa * random.NextUniform() < Global.GammaAt(curve - radius, curve, isForward ? now + at : now + time - at);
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
    private double Survivor(ref PathState path, double start, double target, double time, ref RandomStream random, in CancellationToken cancellation)
    {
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
                    double whole = Global.Rise(now, time);
                    if (!Global.Clears(next + whole, target + whole, now + time, 0, ref random) || !PassesPeak(target, now + time, ref random))
                    {
                        break;
                    }

                    Accept(proposals);
                    return next;
                }

                y = next;
                used += h;
                double rise = Global.Rise(now, used);
                if (kappa * random.NextUniform() < Global.GammaAt(y + rise, target + rise, now + used))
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
