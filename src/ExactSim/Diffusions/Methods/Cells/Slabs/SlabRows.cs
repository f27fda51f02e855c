using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The rows that a kernel of <see cref="SlabCell"/>s keeps beside the proposals' own.</summary>
internal static class SlabRows
{
    // The clock's reading at the start of the path's cycle, which is 0 unless the model is periodic. The other readings count from there.
    public const Field CycleStart = Field.Own;

    // The reading at the step's start, when the path's time is up, and when that or the cell's is.
    public const Field Reading = CycleStart + 1, LastReading = Reading + 1, Stop = LastReading + 1;

    // The levels that stand still in the path's frame.
    public const Field LowLevel = Stop + 1, HighLevel = LowLevel + 1;

    // The share of the slab that has passed at the step's start, and its growth in a unit of time.
    public const Field Share = HighLevel + 1, SharePerTime = Share + 1;

    // After a time r the weight's logarithm has gained r (Gain + r GainBend), and it is tested against the ceiling.
    public const Field Gain = SharePerTime + 1, GainBend = Gain + 1, Ceiling = GainBend + 1;

    // Copied from the step's cell.
    public const Field Error = Ceiling + 1, Reference = Error + 1, BinOrigin = Reference + 1, BinsPerUnit = BinOrigin + 1, Bins = BinsPerUnit + 1;

    /// <summary>The address of what the test needs of the bin where the proposal is.</summary>
    public const Field Bin = Bins + 1;

    /// <summary>Once the bin is read: the height of a Poisson point, or what the weight leaves of the exponential variate at an end.</summary>
    public const Field Variate = Bin;
}
