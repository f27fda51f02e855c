using System.Collections.Concurrent;
using ExactSim.Diffusions.Walking;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Papers;

/// <summary>
/// Herrmann and Massin's algorithms, mended. Between jumps this is their SD: a passage time by HZ, and if that comes too late,
/// the state given survival by CD. With the jumps around it, it is their SJD, or without a horizon their JD.
/// </summary>
internal sealed class HerrmannMassinWalker : PaperWalker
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

    private HerrmannMassinWalker(Course course, GlobalFrame frame)
        : base(course, frame)
    {
        side = double.IsFinite(Corridor.Upper) ? Boundary.Upper : Boundary.Lower;
        (level, stage, kappa) = (frame.ToY(LevelX), MaxExponent / frame.Alpha.Bounds.High, frame.Gamma.Bounds.High);
        beta = frame.Beta?.DependsOn(Coefficient.T) == true ? frame.Beta.Compile() : null;
    }

    public override string Method => nameof(PathMethod.HerrmannMassin);

    protected override string Algorithm => Model.Jumps is null ? (double.IsFinite(Course.Duration) ? "algorithm SD" : "algorithm HZ") : double.IsFinite(Course.Duration) ? "algorithm SJD" : "algorithm JD";

    private double LevelX => side == Boundary.Upper ? Corridor.Upper : Corridor.Lower;

    /// <summary>The walker, if the checks pass.</summary>
    public static HerrmannMassinWalker? TryCreate(Course course, Checklist checks)
    {
        Corridor corridor = course.Corridor;
        double level = double.IsFinite(corridor.Upper) ? corridor.Upper : corridor.Lower;
        return checks.Add("there is one level, which does not move", !corridor.IsOpen && !corridor.IsClosed && !corridor.IsMoving, $"that is not so")
            && GlobalFrame.TryCreate(course, checks) is { } frame
            && checks.Add("the diffusion can reach the level", double.IsFinite(frame.ToY(level)), $"the volatility vanishes before it")
            && checks.AddBounds("gamma = dbeta/dt + (alpha^2 + dalpha/dy)/2 is bounded and not negative up to the level (assumption 1.6)", frame.Gamma, 0)
            && checks.AddBounds("the drift alpha toward the level is bounded and not negative, so that beta is largest at the level (assumption 1.7) and the diffusion is sure to get there", frame.Alpha, 0)
            && (frame.Beta?.DependsOn(Coefficient.T) != true || checks.AddBounds("beta is bounded in time (assumption 1.7)", RangeFinder.Over(frame.Beta, level, frame.Times), null))
                ? new HerrmannMassinWalker(course, frame)
                : null;
    }

    protected override Boundary Diffuse(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        double y = Frame.ToY(path.X);
        for (double stages = Math.Floor((level - y) / stage); stages >= 0; stages--)
        {
            double target = stages > 0 ? level - (stages * stage) : level;
            double time = target > y ? PassageTime(ref path, y, target, ref random, cancellation) : 0;
            if (path.Elapsed + time > until)
            {
                (path.X, path.Elapsed) = (Frame.ToX(Survivor(ref path, y, target, until - path.Elapsed, ref random, cancellation)), until);
                return Boundary.None;
            }

            (y, path.Elapsed) = (Math.Max(y, target), path.Elapsed + time);
        }

        path.X = LevelX;
        return side;
    }

    // HZ. Read backward from its passage, a Brownian path's distance from the level is a three-dimensional Bessel bridge.
    // The bridge's variance, the backward time in gamma, the factor in beta and the rejection at any one point correct the printed steps.
    private double PassageTime(ref PathState path, double y, double target, ref RandomStream random, in CancellationToken cancellation)
    {
        double distance = target - y, now = Model.InitialTime + path.Elapsed;
        for (long proposals = 1; ; proposals++)
        {
            double root = distance / random.NextNormal(), time = root * root, first = 0, second = 0, third = 0;
            bool isRejected = false;
            for (double before = 0, at = random.NextExponential() / kappa; at < time && !isRejected; (before, at) = (at, at + (random.NextExponential() / kappa)))
            {
                Tick(ref path, cancellation);
                double kept = (time - at) / (time - before), spread = Math.Sqrt(kept * (at - before));
                (first, second, third) = ((kept * first) + (spread * random.NextNormal()), (kept * second) + (spread * random.NextNormal()), (kept * third) + (spread * random.NextNormal()));
                double along = first + (distance * at / time), radius = Math.Sqrt((along * along) + (second * second) + (third * third));
                isRejected = kappa * random.NextUniform() < Frame.GammaAt(target - radius, now + time - at);
            }

            if (!isRejected && PassesPeak(target, now + time, ref random))
            {
                Accept(proposals);
                return time;
            }
        }
    }

    // CD. Each step is a free Gaussian one, and failing CBM's test restarts the whole path.
    // As printed, each step is conditioned on its own survival, which favours paths near the level.
    private double Survivor(ref PathState path, double start, double target, double time, ref RandomStream random, in CancellationToken cancellation)
    {
        double now = Model.InitialTime + path.Elapsed;
        for (long proposals = 1; ; proposals++)
        {
            for (double y = start, used = 0; ;)
            {
                Tick(ref path, cancellation);
                double gap = random.NextExponential() / kappa, h = Math.Min(gap, time - used), next = y + (Math.Sqrt(h) * random.NextNormal());
                if (next >= target || random.NextExponential() > 2 * (target - y) * (target - next) / h)
                {
                    break;
                }

                if (gap >= time - used)
                {
                    if (!Frame.Clears(next, target, now + time, 0, ref random) || !PassesPeak(target, now + time, ref random))
                    {
                        break;
                    }

                    Accept(proposals);
                    return next;
                }

                (y, used) = (next, used + h);
                if (kappa * random.NextUniform() < Frame.GammaAt(y, now + used))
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

        double x = Frame.ToX(target), peak = betaPeaks.GetOrAdd(x, static (x, frame) => RangeFinder.Over(frame.Beta! - frame.Beta!.Substitute(Coefficient.T, frame.Times.Low), x, frame.Times).Bounds.High, Frame);
        return random.NextExponential() > peak - (beta(x, t, 0) - beta(x, Frame.Times.Low, 0));
    }
}
