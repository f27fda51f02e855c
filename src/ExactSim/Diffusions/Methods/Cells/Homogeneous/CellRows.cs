using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The rows that a kernel of <see cref="Cell"/>s keeps beside the proposals' own.</summary>
internal static class CellRows
{
    // The path's elapsed time, and the time that it is advanced to.
    public const Field Elapsed = Field.Own, Until = Elapsed + 1;

    // Copied from the step's cell.
    public const Field MaxTime = Until + 1, Gain = MaxTime + 1, Peak = Gain + 1, WallPeak = Peak + 1, ChordError = WallPeak + 1;
    public const Field BinOrigin = ChordError + 1, BinsPerUnit = BinOrigin + 1, Bins = BinsPerUnit + 1;

    /// <summary>The address of what the test needs of the bin where the proposal is.</summary>
    public const Field Bin = Bins + 1;

    /// <summary>Ends each lane's step when its hazard or its time is spent, if its cell allows it so long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void SetLimits<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T>
    {
        for (int lane = 0, count = ProposalLanes.Reach<T>(lanes); lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            T wait = vector.Vector<T>(Field.EventWait) = vector.Vector<T>(Field.Hazard) / vector.Vector<T>(Field.EventRate);
            T left = vector.Vector<T>(Until) - vector.Vector<T>(Elapsed);
            vector.Vector<T>(Field.Limit) = T.Min(T.Min(wait, left), vector.Vector<T>(MaxTime));
        }
    }
}
