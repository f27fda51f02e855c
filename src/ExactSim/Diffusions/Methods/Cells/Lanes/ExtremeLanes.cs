using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The extremes of the proposals in all lanes. Whether a step is accepted depends on the ends of its moves alone, and between those the path is
/// a Brownian bridge that stays in the cell. So each move's extremes are drawn as it is made, and count once its step is accepted.
/// </summary>
/// <param name="map">The cells' coordinate z, which rises with x.</param>
/// <param name="levels">The levels.</param>
internal sealed class ExtremeLanes(LampertiMap map, Levels levels)
{
    private readonly double floor = levels.MovingLower is null ? levels.Lower : double.NegativeInfinity;
    private readonly double ceiling = levels.MovingUpper is null ? levels.Upper : double.PositiveInfinity;
    private PerLane<Lane> lanes;

    /// <summary>Notes the last move of each lane that has passed its test. Those that have also ended are accepted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Note<TKernel>(ref TKernel kernel, ref ProposalLanes proposals, uint passed, uint ended, Span<SamplePath> paths)
        where TKernel : struct, ICellKernel
    {
        while (passed != 0)
        {
            int number = ProposalLanes.Pop(ref passed);
            ref Lane lane = ref lanes[number];
            ref SamplePath path = ref proposals.PathOf(number, paths);
            Proposal proposal = proposals[number];
            if (proposal.Began == 0)
            {
                Begin(ref lane, path.State.Extremes);
            }

            double shift = kernel.Position(number, proposal, path).Y - proposal.Origin;
            double h = proposal.At == proposal.Low || proposal.At == proposal.High ? proposal.Used - proposal.Began : proposal.Length;
            (double low, double high) = (shift + proposal.Low, shift + proposal.High);
            BridgeExtremes.Widen(ref lane.Proposed, shift + proposal.From, shift + proposal.At, h, low, high, ref path.Random);
            if ((ended >> number & 1) != 0)
            {
                Accept(ref lane, ref path.State.Extremes);
            }
        }
    }

    private void Begin(ref Lane lane, Extremes own)
    {
        if (lane.InX != own)
        {
            lane.InX = own;
            double lowest = own.Lowest > floor ? map.TryToY(own.Lowest) : double.NaN;
            double highest = own.Highest < ceiling ? map.TryToY(own.Highest) : double.NaN;
            lane.InZ = new Extremes(lowest, highest).OrOutOfReach();
        }

        lane.Proposed = lane.InZ;
    }

    private void Accept(ref Lane lane, ref Extremes own)
    {
        if (lane.Proposed.Lowest < lane.InZ.Lowest)
        {
            own.Note(Math.Max(map.ToX(lane.Proposed.Lowest), floor));
        }

        if (lane.Proposed.Highest > lane.InZ.Highest)
        {
            own.Note(Math.Min(map.ToX(lane.Proposed.Highest), ceiling));
        }

        lane.InX = own;
        lane.InZ = lane.Proposed;
    }

    private struct Lane
    {
        /// <summary>The path's extremes when the lane last saw them; null before that.</summary>
        public Extremes? InX;

        /// <summary>The same in z; and with the present proposal's so far.</summary>
        public Extremes InZ, Proposed;
    }
}
