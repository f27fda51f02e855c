using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>One path's first passage. Its main number is <see cref="Time"/>.</summary>
/// <param name="Index">The number of the draw, from 0.</param>
/// <param name="Time">When a level was reached, or the horizon if none was.</param>
/// <param name="Value">The state then: the level, the overshoot of a jump, or wherever the path was at the horizon.</param>
/// <param name="Hit">Whether a level was reached.</param>
/// <param name="Boundary">Which level.</param>
/// <param name="ByJump">Whether a jump took the path there.</param>
/// <param name="Jumps">The number of jumps up to then, that one included.</param>
public sealed record FirstPassage(long Index, double Time, double Value, bool Hit, Boundary Boundary, bool ByJump, long Jumps) : NumericRecord
{
    private protected override double Number => Time;
}
