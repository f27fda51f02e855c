using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>
/// A piece of an envelope, whose logarithm is <paramref name="Top"/> at <paramref name="Anchor"/> and falls from there at a constant rate: flat on a
/// finite box, and exponential in a tail.
/// </summary>
internal readonly record struct HatSegment(Interval Box, double Top, double Anchor = 0, double Rate = 0)
{
    public double LogArea { get; } = Enclosure.IsZero(Top) ? double.NegativeInfinity : Top + Math.Log(Rate > 0 ? 1 / Rate : Box.Width);

    public double Draw(ref RandomStream random) =>
        Rate > 0 ? Anchor + (random.NextExponential() / (Anchor == Box.Low ? Rate : -Rate)) : Box.Low + (Box.Width * random.NextUniform());

    public double LogHeight(double x) => Top - (Rate * Math.Abs(x - Anchor));
}
