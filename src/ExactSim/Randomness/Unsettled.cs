using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Randomness;

/// <summary>
/// The places in a block that a vector loop could not settle. Noting them takes no branch and no call, so
/// the loop keeps its registers; scalar code then visits them in order, which is the same at every vector width.
/// </summary>
internal ref struct Unsettled(Span<short> starts)
{
    /// <summary>The room needed for the narrowest vectors.</summary>
    public const int Capacity = LaneStream.Block / 2;

    private readonly Span<short> starts = starts;
    private int count;

    /// <summary>Where each vector with a doubtful lane starts.</summary>
    public readonly ReadOnlySpan<short> Starts => starts[..count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(int start, bool isDoubtful)
    {
        starts[count] = (short)start;
        count += Branchless.One(isDoubtful);
    }
}
