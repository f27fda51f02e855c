using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>A point of y, with bounds on its x and on alpha there.</summary>
internal readonly record struct Knot(double Y, Interval X, Interval Alpha);

/// <summary>Bounds over a short range of y.</summary>
/// <param name="Alpha">The drift.</param>
/// <param name="Slope">Its derivative in y.</param>
/// <param name="Gamma">Girsanov's potential.</param>
/// <param name="EventRate">The rate of events.</param>
/// <param name="ChordError">How far alpha can be from the line through the middles of its bounds at the two knots.</param>
internal readonly record struct Strip(Interval Alpha, Interval Slope, Interval Gamma, Interval EventRate, double ChordError)
{
    /// <summary>
    /// The range from which candidate events are thinned. Where a rate is not proved to stay above zero, every candidate evaluates it, and they come
    /// at least as fast as it can be negative. So a negative rate is met and refused at least as often as it would have altered a path.
    /// </summary>
    public static Interval ThinningRange(Interval rate) => rate.Low >= 0 ? rate : new Interval(0, rate.Magnitude);

    /// <summary>The bounds over both strips.</summary>
    public Strip Hull(in Strip other) => new(
        Alpha.Hull(other.Alpha), Slope.Hull(other.Slope), Gamma.Hull(other.Gamma), EventRate.Hull(other.EventRate), Math.Max(ChordError, other.ChordError));
}
