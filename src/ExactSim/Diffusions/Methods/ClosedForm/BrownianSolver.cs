using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Brownian or geometric motion between constant levels. There is nothing to reject: each move only asks whether its bridge left.</summary>
internal sealed class BrownianSolver : EventToEventSolver
{
    /// <summary>The longest move between two levels, as a share of their distance squared. Longer ones need the bridge's full series too often.</summary>
    private const double LongestMove = 0.3;

    /// <summary>A relative difference below this is rounding.</summary>
    private const double Rounding = 1e-15;

    /// <summary>Above this product of drift and distance, its square would overflow.</summary>
    private const double StrongestDrift = 1e100;

    private readonly GaussianTransition motion;
    private readonly double sigma, drift;
    private readonly (double Low, double High) wallsAtStart;

    /// <summary>Null unless the start is midway between two levels, to rounding.</summary>
    private readonly BrownianPassage? midway;

    public BrownianSolver(StoppedProcess stopped, GaussianTransition motion)
        : base(stopped)
    {
        this.motion = motion;
        sigma = Math.Abs(motion.Sigma);
        drift = motion.Drift / sigma;
        wallsAtStart = WallsAround(Process.InitialValue);
        bool isMidway = Math.Abs((wallsAtStart.Low / wallsAtStart.High) + 1) < Rounding;
        midway = isMidway && Math.Abs(drift * wallsAtStart.High) < StrongestDrift ? new BrownianPassage(wallsAtStart.High, drift) : null;
    }

    public override string Description => $"the closed form of {motion.Name}, with its bridges watched";

    /// <summary>Whether two levels are within reach.</summary>
    public bool IsEnclosed => double.IsFinite(wallsAtStart.Low) && double.IsFinite(wallsAtStart.High);

    /// <summary>Whether a level is within reach, and the drift does not lead away from it by more than rounding.</summary>
    public bool IsDrawnToLevel
    {
        get
        {
            double rounding = motion.IsGeometric ? Rounding * sigma : 0;
            return (double.IsFinite(wallsAtStart.High) && drift >= -rounding) || (double.IsFinite(wallsAtStart.Low) && drift <= rounding);
        }
    }

    public override bool TryResume(ref PathState path) => motion.Admits(path.X);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        // y is a unit Brownian motion from 0. For a negative geometric state, it rises as the state falls.
        double x = path.X, y = 0;
        bool isMirrored = motion.IsGeometric && x < 0;
        (double low, double high) = x == Process.InitialValue ? wallsAtStart : WallsAround(x);
        double width = high - low;
        double longest = width * width * LongestMove;
        int side = 0;
        if (midway is not null && x == Process.InitialValue && double.IsInfinity(stop))
        {
            (double time, bool isUpward) = midway.FromMidway(ref random);
            path.Elapsed += time;
            side = (2 * Branchless.One(isUpward)) - 1;
        }

        while (side == 0 && path.Elapsed < stop)
        {
            double h = double.MinNative(stop - path.Elapsed, longest);
            if (double.IsInfinity(h))
            {
                side = double.IsFinite(high) ? 1 : -1;
                path.Elapsed += PassageTime(double.MinNative(high, -low), side * drift, ref random);
                break;
            }

            double to = y + (drift * h) + (Math.Sqrt(h) * random.NextNormal());
            side = Bridge.ExitSide(high - y, high - to, y - low, to - low, h, random.NextExponential());
            double wall = Branchless.Select(side > 0, high, low);
            double taken = side == 0 ? h : Bridge.ExitTime(Math.Abs(wall - y), Math.Abs(wall - to), width, h, ref random);
            y = to;
            path.AdvanceBy(taken, limit: stop);
            Tick(ref path, cancellation);
        }

        if (side == 0)
        {
            double moved = motion.IsGeometric ? x * Math.Exp(sigma * y) : x + (sigma * y);
            path.X = moved >= Levels.Upper ? Math.BitDecrement(Levels.Upper) : moved <= Levels.Lower ? Math.BitIncrement(Levels.Lower) : moved;
            return double.IsFinite(moved) ? Boundary.None : throw PathFaults.Overflow(Process);
        }

        bool isUpper = side > 0 != isMirrored;
        path.X = Branchless.Select(isUpper, Levels.Upper, Levels.Lower);
        return Boundary.Lower - Branchless.One(isUpper);
    }

    // Against the drift, a path that does arrive takes as long as with it.
    private static double PassageTime(double distance, double speed, ref RandomStream random) =>
        double.IsInfinity(distance) || (speed < 0 && random.NextExponential() < -2 * speed * distance)
            ? throw PathFaults.Escape()
            : BrownianPassage.ToOneLevel(distance, Math.Abs(speed), ref random);

    private (double Low, double High) WallsAround(double x) => motion.IsGeometric && x < 0
        ? (-Distance(x, Levels.Upper), Distance(x, Levels.Lower))
        : (-Distance(x, Levels.Lower), Distance(x, Levels.Upper));

    // In y, to a level; infinite where the motion cannot get there.
    private double Distance(double x, double level) =>
        !motion.IsGeometric || double.IsInfinity(level) ? Math.Abs(level - x) / sigma
        : level / x > 0 ? Math.Abs(level / x > 0.5 ? Elementary.Log1P((level - x) / x) : Math.Log(level / x)) / sigma
        : double.PositiveInfinity;
}
