using ExactSim.Formulas;

namespace ExactSim.Inference.Envelopes;

/// <summary>
/// Bounds a logarithm from above on a whole range by branch and bound, out to infinite ends and up to poles.
/// The values that it meets at points only say when to stop: every piece has a certified bound at every stage.
/// </summary>
internal sealed class Supremum
{
    /// <summary>The tolerance grows by up to this as the budget is spent: slowly at first, and in proportion from this share of it on.</summary>
    private const double MostEasing = 2, EasingFrom = 0.1;

    // Among pieces with no bound the narrowest comes first, so that a pole is run to ground and not circled.
    private readonly PriorityQueue<BoxBound, (double Depth, double Width)> pieces = new();

    /// <summary>
    /// Searches until the bound is within the tolerance of a value that was met. The default wastes 1% of the proposals. It is eased
    /// as the budget is spent, since a tail that oscillates for ever has a bound that no cutting improves.
    /// </summary>
    public Supremum(Expr formula, Landmarks marks, CancellationToken cancellation, double tolerance = 0.01)
    {
        var bounder = new Bounder(formula, marks);
        Add(marks.Pieces().Select(box => bounder.Over(box)));
        bool IsLoose() => Top.Bound - bounder.Seen > tolerance + (MostEasing * bounder.Effort * Math.Min(1, bounder.Effort / EasingFrom));
        while (IsLoose() && !Enclosure.IsZero(Top.Bound) && !bounder.IsSpent && bounder.Split(Top) is [_, _] halves)
        {
            cancellation.ThrowIfCancellationRequested();
            pieces.Dequeue();
            Add(halves);
        }

        Seen = bounder.Seen;
    }

    /// <summary>The piece with the highest bound, which holds for the whole range.</summary>
    public BoxBound Top => pieces.Peek();

    /// <summary>A value that the formula certainly reaches.</summary>
    public double Seen { get; }

    private void Add(IEnumerable<BoxBound> more) =>
        pieces.EnqueueRange(more.Select(piece => (piece, (piece.IsUnbounded ? double.NegativeInfinity : -piece.Bound, piece.Box.Width))));
}
