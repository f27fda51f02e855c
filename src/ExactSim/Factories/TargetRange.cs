using System.Globalization;

namespace ExactSim.Factories;

/// <summary>The range of the number that is sought: [0, 1] for a probability, or [-M, M] in theorem 2.7.</summary>
internal readonly record struct TargetRange(double? Magnitude)
{
    public double Low => -Magnitude ?? 0;

    public double Width => 2 * Magnitude ?? 1;

    public double ToUnit(double value) => (value - Low) / Width;

    public double FromUnit(double share) => Low + (share * Width);

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"[{Low}, {Low + Width}]");
}
