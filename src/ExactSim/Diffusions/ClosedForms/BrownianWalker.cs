using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Walking;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.ClosedForms;

/// <summary>Brownian or geometric motion between constant levels and jumps. There is nothing to reject: each move only asks whether its bridge left.</summary>
internal sealed class BrownianWalker : JumpingWalker
{
    /// <summary>The longest move between two levels, as a share of their distance squared. Longer ones need the bridge's full series too often.</summary>
    private const double LongestMove = 0.3;

    private readonly GaussianTransition motion;
    private readonly double sigma, drift;
    private readonly (double Low, double High) wallsAtStart;

    /// <summary>Null unless the start is midway between two levels, to rounding.</summary>
    private readonly BrownianPassage? midway;

    public BrownianWalker(Course course, GaussianTransition motion)
        : base(course)
    {
        (this.motion, sigma, drift) = (motion, Math.Abs(motion.Sigma), motion.Drift / Math.Abs(motion.Sigma));
        wallsAtStart = WallsAround(Model.InitialValue);
        midway = Math.Abs((wallsAtStart.Low / wallsAtStart.High) + 1) < 1e-15 && Math.Abs(drift * wallsAtStart.High) < 1e100 ? new BrownianPassage(wallsAtStart.High, drift) : null;
    }

    public override string Description => $"the closed form of {motion.Name}, with its bridges watched";

    /// <summary>Whether there are two levels within reach, or no jumps and one that the drift does not lead away from by more than rounding.</summary>
    public bool IsSureToArrive
    {
        get
        {
            double x = Model.InitialValue, rise = motion.IsGeometric && x < 0 ? -drift : drift, rounding = motion.IsGeometric ? 1e-15 * sigma : 0;
            bool above = double.IsFinite(Distance(x, Corridor.Upper)), below = double.IsFinite(Distance(x, Corridor.Lower));
            return (above && below) || (Model.Jumps is null && (above ? rise >= -rounding : below && rise <= rounding));
        }
    }

    public override bool TryResume(ref PathState path) => motion.Admits(path.X);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Boundary Diffuse(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        // y is a unit Brownian motion from 0. For a negative geometric state, it rises as the state falls.
        double x = path.X, y = 0;
        bool isMirrored = motion.IsGeometric && x < 0;
        (double low, double high) = x == Model.InitialValue ? wallsAtStart : WallsAround(x);
        double width = high - low, longest = width * width * LongestMove;
        int side = 0;
        if (midway is not null && x == Model.InitialValue && double.IsInfinity(until))
        {
            (double time, bool isUpward) = midway.FromMidway(ref random);
            (path.Elapsed, side) = (path.Elapsed + time, (2 * Branchless.One(isUpward)) - 1);
        }

        while (side == 0 && path.Elapsed < until)
        {
            double h = double.MinNative(until - path.Elapsed, longest);
            if (double.IsInfinity(h))
            {
                side = double.IsFinite(high) ? 1 : -1;
                path.Elapsed += PassageTime(double.MinNative(high, -low), side * drift, ref random);
                break;
            }

            double to = y + (drift * h) + (Math.Sqrt(h) * random.NextNormal());
            side = Bridge.ExitSide(high - y, high - to, y - low, to - low, h, random.NextExponential());
            double wall = Branchless.Select(side > 0, high, low), taken = side == 0 ? h : Bridge.ExitTime(Math.Abs(wall - y), Math.Abs(wall - to), width, h, ref random);
            (y, path.Elapsed) = (to, taken < until - path.Elapsed ? path.Elapsed + taken : until);
            Tick(ref path, cancellation);
        }

        if (side == 0)
        {
            double moved = motion.IsGeometric ? x * Math.Exp(sigma * y) : x + (sigma * y);
            path.X = moved >= Corridor.Upper ? Math.BitDecrement(Corridor.Upper) : moved <= Corridor.Lower ? Math.BitIncrement(Corridor.Lower) : moved;
            return double.IsFinite(moved) ? Boundary.None : throw PathFaults.Overflow(Model);
        }

        bool isUpper = side > 0 != isMirrored;
        path.X = Branchless.Select(isUpper, Corridor.Upper, Corridor.Lower);
        return Boundary.Lower - Branchless.One(isUpper);
    }

    // Against the drift, a path that does arrive takes as long as with it.
    private static double PassageTime(double distance, double speed, ref RandomStream random) =>
        double.IsInfinity(distance) || (speed < 0 && random.NextExponential() < -2 * speed * distance)
            ? throw PathFaults.Escape()
            : BrownianPassage.ToOneLevel(distance, Math.Abs(speed), ref random);

    private (double Low, double High) WallsAround(double x) =>
        motion.IsGeometric && x < 0 ? (-Distance(x, Corridor.Upper), Distance(x, Corridor.Lower)) : (-Distance(x, Corridor.Lower), Distance(x, Corridor.Upper));

    // In y, to a level; infinite where the motion cannot get there.
    private double Distance(double x, double level) =>
        !motion.IsGeometric || double.IsInfinity(level) ? Math.Abs(level - x) / sigma
        : level / x > 0 ? Math.Abs(level / x > 0.5 ? Elementary.Log1P((level - x) / x) : Math.Log(level / x)) / sigma
        : double.PositiveInfinity;
}
