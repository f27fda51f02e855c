using ExactSim.Distributions.Truncations;
using ExactSim.Inference.Envelopes;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// A certified cover of a density on one piece of its range. It is flat; or, in a tail and at a pole, a multiple of the proposal's density.
/// </summary>
/// <param name="Piece">The piece, with a bound on the logarithm of the density, or of its ratio to the proposal's.</param>
/// <param name="Shape">Unless the step is flat, the proposal truncated to the piece.</param>
internal sealed record EnvelopeStep(BoxBound Piece, Truncation? Shape = null)
{
    public double LogArea { get; } = Enclosure.IsZero(Piece.Bound) ? double.NegativeInfinity : Piece.Bound + (Shape?.LogChance ?? Math.Log(Piece.Box.Width));
}
