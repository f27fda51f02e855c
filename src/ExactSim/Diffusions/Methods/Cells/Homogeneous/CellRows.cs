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
}
