using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>How a move ended, for each lane. One that is in no set has neither met a Poisson point nor ended.</summary>
/// <param name="AtPoint">At a Poisson point in time.</param>
/// <param name="AtLimit">At the step's limit.</param>
/// <param name="AtEdge">It has met the cell's edge, at a time that is not yet drawn.</param>
/// <param name="AtCandidate">On the special point, at a Poisson point in local time.</param>
internal readonly record struct ReflectedMoves(uint AtPoint, uint AtLimit, uint AtEdge, uint AtCandidate);

/// <summary>
/// The reflected proposals of several paths. A Brownian bridge drives each move of |y|, and how far it sinks below zero is the local time.
/// A lane's upper wall is the cell's radius, which stands on both sides of the point.
/// </summary>
internal struct ReflectedLanes
{
    public ProposalLanes Proposals;

    // Uniform variates: for the side of a fresh excursion, and for reaching the edge.
    private PerLane<double> sides, chances;

    // Of the last move: the driving bridge's rise, its way down to its minimum and up again, and its local time.
    private PerLane<double> rises, spans, localLengths;

    // The local time before that move.
    private PerLane<double> localBefore;

    // The rate of Poisson points in local time; the local time to the next, from the last move's start; and the lanes in which there are any.
    private PerLane<double> localRates, localGaps;
    private uint killing;

    /// <summary>The lanes that start again from their origin.</summary>
    private uint again;

    /// <summary>The chance that an excursion goes upward.</summary>
    public double Upward { get; set; }

    /// <summary>Sets up a lane's proposals for a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(int lane, in PointStep step)
    {
        PointCell cell = step.Cell;
        Proposals[lane].Begin(step.Position, -step.Radius, step.Radius, step.Limit);
        Proposals[lane].Steer(cell.Tilt, cell.Weights.PsiRange, cell.Weights.MeanGap);
        Restart(1u << lane);
        localRates[lane] = cell.Varying.Width;
        killing = (killing & ~(1u << lane)) | ((uint)Branchless.One(cell.Varying.Width > 0) << lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Restart(uint lanes) => again |= lanes;

    /// <summary>A proposal's local time so far; for one whose time at the edge is not yet drawn, that before its last move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double LocalTime(int lane) => localBefore[lane] + localLengths[lane];

    /// <summary>Moves these lanes. Others within their <see cref="ProposalLanes.Reach"/> must be idle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public ReflectedMoves Move<T>(uint lanes, Span<SamplePath> paths)
        where T : struct, ILanes<T>
    {
        Proposals.Draw<T>(lanes, paths);
        Proposals.DrawUniforms<T>(lanes, ref sides, ref chances);
        uint atPoint = 0, atLimit = 0, atEdge = 0, atCandidate = 0;
        int count = ProposalLanes.Reach<T>(lanes);
        for (int lane = 0; lane < count; lane += T.Count)
        {
            (uint isAtPoint, uint isLast) = MoveFreely<T>(lane);
            atPoint |= isAtPoint << lane;
            atLimit |= isLast << lane;
        }

        again &= ~lanes;
        (uint nearEdge, uint pastEdge) = BoundReach<T>(count);

        for (uint open = (nearEdge | killing) & lanes; open != 0;)
        {
            int lane = ProposalLanes.Pop(ref open);
            bool? reaches = (pastEdge >> lane & 1) != 0 ? true : (nearEdge >> lane & 1) != 0 ? null : false;
            (bool isAtEdge, bool isAtCandidate) = Settle(lane, reaches, ref Proposals.PathOf(lane, paths).Random);
            atEdge |= (uint)Branchless.One(isAtEdge) << lane;
            atCandidate |= (uint)Branchless.One(isAtCandidate) << lane;
        }

        uint whole = lanes & ~(atEdge | atCandidate);
        return new ReflectedMoves(atPoint & ~atLimit & whole, atLimit & whole, atEdge, atCandidate);
    }

    /// <summary>Stops a lane's proposal where it first met the edge.</summary>
    public void StopOnEdge(int lane, ref RandomStream random)
    {
        Proposal proposal = Proposals[lane];
        double distance = Math.Abs(proposal.From);
        double end = distance + rises[lane];
        (double time, localLengths[lane]) = ReflectedBridge.ReachTime(distance, end, proposal.High, proposal.Length, localGaps[lane], ref random);
        proposal.StopAt(Math.CopySign(proposal.High, localLengths[lane] > 0 ? Upward - sides[lane] : proposal.From), time);
    }

    // Moves as if the cell had no edge. The masks say which lanes are at a Poisson point, and which are at their limit.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (uint AtPoint, uint Last) MoveFreely<T>(int lane)
        where T : struct, ILanes<T>
    {
        Proposal vector = Proposals[lane];
        T isFresh = T.Mask(again >> lane);
        T start = T.Select(isFresh, vector.Vector<T>(Field.Origin), vector.Vector<T>(Field.At)), used = T.Select(isFresh, 0, vector.Vector<T>(Field.Used));
        T limit = vector.Vector<T>(Field.Limit), radius = vector.Vector<T>(Field.High);
        T wait = vector.Vector<T>(Field.Gap) * vector.Vector<T>(Field.MeanGap);
        T longest = T.Min(wait, ReflectedBridge.LongestShare * radius * radius);
        T h = T.Min(longest, limit - used);
        T now = T.Min(used + longest, limit);
        T rise = (vector.Vector<T>(Field.Drift) * h) + (T.Sqrt(h) * vector.Vector<T>(Field.Normal));
        T span = T.Sqrt((rise * rise) + (2 * h * vector.Vector<T>(Field.Crossing)));
        T depth = 0.5 * (span - rise);
        T distance = T.Abs(start);
        T end = rise + T.Max(depth, distance);
        T side = T.Select(depth >= distance, Upward - sides.At<T>(lane), start);
        vector.Vector<T>(Field.From) = start;
        vector.Vector<T>(Field.Began) = used;
        vector.Vector<T>(Field.Length) = h;
        vector.Vector<T>(Field.At) = T.Abs(end) | (side & -0.0);
        vector.Vector<T>(Field.Used) = now;
        rises.At<T>(lane) = rise;
        spans.At<T>(lane) = span;
        localBefore.At<T>(lane) = T.Select(isFresh, 0, localBefore.At<T>(lane) + localLengths.At<T>(lane));
        localLengths.At<T>(lane) = T.Max(depth - distance, 0);
        return (T.Bits(wait <= longest), T.Bits(now >= limit));
    }

    // The lanes that may have reached the edge, and those that surely have. In a loop of its own, this does not wait for the moves' square roots.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (uint May, uint Surely) BoundReach<T>(int count)
        where T : struct, ILanes<T>
    {
        uint nearEdge = 0, pastEdge = 0;
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = Proposals[lane];
            T fromStart = vector.Vector<T>(Field.High) - T.Abs(vector.Vector<T>(Field.From));
            T fromEnd = vector.Vector<T>(Field.High) - T.Abs(vector.Vector<T>(Field.At));
            T h = vector.Vector<T>(Field.Length);
            (uint may, uint surely) = ReflectedBridge.BoundReach(spans.At<T>(lane), localLengths.At<T>(lane), fromStart, fromEnd, h, chances.At<T>(lane));
            nearEdge |= may << lane;
            pastEdge |= surely << lane;
        }

        return (nearEdge, pastEdge);
    }

    // Whether the last move met the edge, or before that a Poisson point in local time, at which the proposal then stops.
    // Quick bounds may have told already whether the whole move reaches the edge.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (bool IsAtEdge, bool IsAtCandidate) Settle(int lane, bool? reaches, ref RandomStream random)
    {
        Proposal proposal = Proposals[lane];
        double radius = proposal.High, h = proposal.Length, rise = rises[lane];
        double distance = Math.Abs(proposal.From);
        double localTime = localLengths[lane];
        double gap = localRates[lane] > 0 ? random.NextExponential() / localRates[lane] : double.PositiveInfinity;
        localGaps[lane] = gap;
        bool isAtEdge;
        if (localTime <= gap)
        {
            isAtEdge = reaches ?? ReflectedBridge.Reaches(spans[lane], localTime, radius - distance, radius - Math.Abs(proposal.At), h, chances[lane]);
        }
        else
        {
            double way = distance + gap;
            double touch = Bridge.TouchTime(way, Math.Abs(way + rise), h, random.NextNormal(), random.NextUniform());
            isAtEdge = ReflectedBridge.Reaches(way, gap, radius - distance, radius, touch, chances[lane]);
            proposal.StopAt(0, touch);
        }

        localLengths[lane] = Branchless.Select(isAtEdge, 0, double.MinNative(localTime, gap));
        return (isAtEdge, !isAtEdge && localTime > gap);
    }
}
