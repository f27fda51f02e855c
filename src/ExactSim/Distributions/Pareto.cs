using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Pareto's law, from its scale upwards: the exponential of an exponential.</summary>
internal sealed class Pareto(double scale, double shape) : Distribution
{
    public override double Mean => shape > 1 ? scale * (shape / (shape - 1)) : double.PositiveInfinity;

    public override double Variance => shape > 2 ? Math.Pow(scale / (shape - 1), 2) * (shape / (shape - 2)) : double.PositiveInfinity;

    private protected override (double Low, double High) Support => (scale, double.PositiveInfinity);

    internal override double Draw(ref RandomStream random) => ScaledExp.Of(scale, random.NextExponential() / shape);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillExponential(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = ScaledExp.Of(new Vector<double>(scale), value / shape);
        }
    }

    private protected override double LogDensityAt(double x) => Math.Log(shape) - Math.Log(x) - HazardAt(x);

    private protected override Tails TailsAt(double x) => Tails.FromHazard(HazardAt(x));

    private protected override double QuantileAt(Tails tails) => ScaledExp.Of(scale, Hazard(tails) / shape);

    private protected override Truncation Truncate(double low, double high) =>
        new SmoothTruncation(low, high, () => -HazardAt(low), new Hump(new Axis.Logarithmic(low, 1 / shape), Profile.Line(-1), low, high));

    private double HazardAt(double x) => shape * Saddlepoint.LogQuotient(x, scale, x - scale);
}
