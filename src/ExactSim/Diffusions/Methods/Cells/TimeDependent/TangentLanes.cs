using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;
using static ExactSim.Diffusions.Methods.Cells.Proposal;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Moves several Brownian paths, each between two parallel lines that stay inside the levels' curves: equation (33) of docs/cell-method.md.
/// The near line starts on the nearer curve. Within a move, distances count toward that curve.
/// </summary>
internal struct TangentLanes
{
    /// <summary>The longest move, as a share of the lines' distance squared. Longer ones need the bridge's full series too often.</summary>
    private const double LongestShare = 0.5;

    /// <summary>With a larger exponent than this in equation (15), the chance that the far line came first is below the smallest uniform variate.</summary>
    private const double LastExponent = 50;

    /// <summary>The generators and their variates. With no Poisson points, the gap's row holds a second normal variate.</summary>
    public ProposalLanes Proposals;

    // What a move starts from: the distances to the curves, their slopes and their bends, and the time that is left.
    private PerLane<double> toUpper, toLower, upperSlopes, lowerSlopes, upperBends, lowerBends, timesLeft;

    // The move: 1 if the upper curve is nearer, or else -1; the lines' slope and distances; its length; and its rise against the lines.
    private PerLane<double> sides, slopes, nears, fars, lengths, rises;

    // Its result.
    private PerLane<double> times, travels;

    /// <summary>The time that a lane's last move took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double TimeOf(int lane) => times[lane];

    /// <summary>How far up that move went.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double TravelOf(int lane) => travels[lane];

    /// <summary>Sets up a lane's move from a position between these curves, as <see cref="CurveSegment.LevelsAt"/> gives them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(int lane, double position, Four curves, in CurveWindow window, double timeLeft)
    {
        toUpper[lane] = curves[0] - position;
        upperSlopes[lane] = curves[1];
        toLower[lane] = position - curves[2];
        lowerSlopes[lane] = curves[3];
        upperBends[lane] = window.UpperBend;
        lowerBends[lane] = window.LowerBend;
        timesLeft[lane] = timeLeft;
    }

    /// <summary>Moves these lanes. Others within their <see cref="ProposalLanes.Reach"/> must be idle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Move(uint lanes, Span<SamplePath> paths)
    {
        Proposals.Draw<ZigguratLanes.Normal>(lanes, paths);
        int count = ProposalLanes.Reach(lanes);
        for (int lane = 0; lane < count; lane += 4)
        {
            DrawLines(lane);
        }

        uint settled = 0;
        for (int lane = 0; lane < count; lane += 4)
        {
            settled |= MoveFour(lane) << lane;
        }

        for (uint open = lanes & ~settled; open != 0;)
        {
            int lane = ProposalLanes.Pop(ref open);
            Settle(lane, ref Proposals.PathOf(lane, paths).Random);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DrawLines(int lane)
    {
        Four isUpper = Vector256.LessThanOrEqual(toUpper.Four(lane), toLower.Four(lane));
        Four near = Vector256.MinNative(toUpper.Four(lane), toLower.Four(lane));
        Four room = Vector256.MaxNative(toUpper.Four(lane), toLower.Four(lane));
        Four nearBend = Vector256.ConditionalSelect(isUpper, upperBends.Four(lane), lowerBends.Four(lane));
        Four bend = upperBends.Four(lane) + lowerBends.Four(lane);
        Four closing = lowerSlopes.Four(lane) - upperSlopes.Four(lane);

        // The near line's allowance for its curve's bend may use up the distance to it, and the far line's may use up half of its own.
        Four speed = Vector256.Abs(Vector256.MaxNative(closing, Four.Zero));
        Four width = near + (0.5 * room);
        Four h = Vector256.MinNative(timesLeft.Four(lane), LongestShare * width * width);
        h = Vector256.MinNative(h, Vector256.Sqrt((near + near) / nearBend));
        h = Vector256.MinNative(h, room / (speed + Vector256.Sqrt((speed * speed) + (bend * room))));
        sides.Four(lane) = Vector256.ConditionalSelect(isUpper, Four.One, -Four.One);
        slopes.Four(lane) = Vector256.ConditionalSelect(isUpper, upperSlopes.Four(lane), -lowerSlopes.Four(lane)) - (0.5 * nearBend * h);
        nears.Four(lane) = near;
        fars.Four(lane) = room - Vector256.MaxNative(h * (closing + (0.5 * bend * h)), Four.Zero);
        lengths.Four(lane) = h;
    }

    // Gives the lanes that surely stayed between their lines, or surely met the near one first. For all but the former, the time is that of touching it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint MoveFour(int lane)
    {
        Proposal variates = Proposals[lane];
        Four near = nears.Four(lane), far = fars.Four(lane), h = lengths.Four(lane), slope = slopes.Four(lane);
        Four exponential = variates.Four(Field.Crossing);
        Four free = Vector256.Sqrt(h) * variates.Four(Field.Normal);
        Four rise = free - (slope * h);
        Four touch = Bridge.TouchTime(near, Vector256.Abs(near - rise), h, variates.Four(Field.Gap), variates.Four(Field.Height));
        Four stays = Bridge.StaysInside(near, near - rise, far, far + rise, h, exponential);
        Four threshold = 0.5 * h * exponential;
        Four touches = Vector256.LessThan(near * (near - rise), threshold) & Vector256.GreaterThan(far * (far + rise), threshold);
        Four isFirst = Vector256.GreaterThan(2 * far * (far + near), LastExponent * touch);
        rises.Four(lane) = rise;
        times.Four(lane) = Vector256.ConditionalSelect(stays, h, touch);
        travels.Four(lane) = sides.Four(lane) * Vector256.ConditionalSelect(stays, free, near + (slope * touch));
        return (stays | (touches & isFirst)).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Settle(int lane, ref RandomStream random)
    {
        double near = nears[lane], far = fars[lane], h = lengths[lane], rise = rises[lane], time = times[lane];
        int exit = Bridge.ExitSide(near, near - rise, far, far + rise, h, Proposals[lane].Crossing);
        if (exit == 0)
        {
            time = h;
        }
        else if (exit < 0 || !Bridge.IsFirstTouch(near, near + far, time, random.NextExponential()))
        {
            time = Bridge.ExitTime(exit > 0 ? near : far, Math.Abs(exit > 0 ? near - rise : far + rise), near + far, h, ref random);
        }

        double against = Branchless.Select(exit == 0, rise, Branchless.Select(exit > 0, near, -far));
        times[lane] = time;
        travels[lane] = sides[lane] * (against + (slopes[lane] * time));
    }
}
