using System.Collections.Concurrent;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>
/// Herrmann and Massin's algorithms, mended. Between jumps this is their SD (stopped diffusion): a passage time by HZ (Herrmann and
/// Zucca), and if that comes too late, the state given survival by CD (conditioned diffusion). With the schedule's jumps around it,
/// it is their SJD (stopped jump diffusion), or without a horizon their JD.
/// </summary>
internal sealed class HerrmannMassinSolver : PublishedSolver
{
    /// <summary>
    /// HZ makes up to exp(alpha times the distance) proposals, so after a long jump it would never finish.
    /// A passage with a larger exponent than this is made in stages, through levels in between, which the Markov property allows.
    /// </summary>
    private const double MaxExponent = 15;

    private readonly double level, stage, kappa;
    private readonly Boundary side;
    private readonly Compiled? beta;
    private readonly ConcurrentDictionary<double, double> betaPeaks = [];

    private HerrmannMassinSolver(StoppedProcess stopped, GlobalBounds global)
        : base(stopped, global)
    {
        side = double.IsFinite(Levels.Upper) ? Boundary.Upper : Boundary.Lower;
        level = global.ToY(LevelX);
        stage = MaxExponent / global.Alpha.Bounds.High;
        kappa = global.Gamma.Bounds.High;
        beta = global.Beta?.DependsOn(Coefficient.T) == true ? global.Beta.Compile() : null;
    }

    public override string Method => nameof(PathMethod.HerrmannMassin);

    protected override string Algorithm => (Process.HasEvents, double.IsFinite(Stopped.Duration)) switch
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
        const string Gamma = "gamma = dbeta/dt + (alpha^2 + dalpha/dy)/2 is bounded and not negative up to the level (assumption 1.6)";
        const string Alpha = "the drift alpha toward the level is bounded and not negative, so that beta is largest at the level (assumption 1.7) "
            + "and the diffusion is sure to get there";
        Levels levels = stopped.Levels;
        double level = double.IsFinite(levels.Upper) ? levels.Upper : levels.Lower;
        if (!checks.Add("there is one level, which does not move", !levels.IsOpen && !levels.IsClosed && !levels.IsMoving, $"that is not so")
            || GlobalBounds.TryCreate(stopped, checks) is not { } global
            || !checks.Add("the diffusion can reach the level", double.IsFinite(global.ToY(level)), $"the volatility vanishes before it")
            || !checks.AddBounds(Gamma, global.Gamma, 0)
            || !checks.AddBounds(Alpha, global.Alpha, 0))
        {
            return null;
        }

        bool isBetaBounded = global.Beta?.DependsOn(Coefficient.T) != true
            || checks.AddBounds("beta is bounded in time (assumption 1.7)", RangeFinder.Over(global.Beta, level, global.Times), null);
        return isBetaBounded ? new HerrmannMassinSolver(stopped, global) : null;
    }

    protected override Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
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
    private double PassageTime(ref PathState path, double y, double target, ref RandomStream random, in CancellationToken cancellation)
    {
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
                double along = first + (distance * at / time);
                double radius = Math.Sqrt((along * along) + (second * second) + (third * third));
                isRejected = kappa * random.NextUniform() < Global.GammaAt(target - radius, now + time - at);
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
    // As printed, each step is conditioned on its own survival, which favours paths near the level.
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
                    if (!Global.Clears(next, target, now + time, 0, ref random) || !PassesPeak(target, now + time, ref random))
                    {
                        break;
                    }

                    Accept(proposals);
                    return next;
                }

                y = next;
                used += h;
                if (kappa * random.NextUniform() < Global.GammaAt(y, now + used))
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
