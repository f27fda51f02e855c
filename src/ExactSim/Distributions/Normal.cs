using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The normal law.</summary>
internal sealed class Normal(double mean, double sd) : Distribution
{
    public override double Mean => mean;

    public override double Variance => sd * sd;

    public double Deviation => sd;

    private protected override (double Low, double High) Support => (double.NegativeInfinity, double.PositiveInfinity);

    internal override double Draw(ref RandomStream random) => mean + (sd * random.NextNormal());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillNormal(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = new Vector<double>(mean) + (sd * value);
        }
    }

    private protected override double LogDensityAt(double x) => StandardNormal.LogDensity((x - mean) / sd) - Math.Log(sd);

    private protected override Tails TailsAt(double x) => StandardNormal.Tails((x - mean) / sd);

    private protected override double QuantileAt(Tails tails) => mean + (sd * StandardNormal.Quantile(tails));

    private protected override Truncation Truncate(double low, double high)
    {
        double anchor = Math.Clamp(mean, low, high), z = (anchor - mean) / sd;
        return new SmoothTruncation(low, high, () => StandardNormal.LogDensity(z), new Hump(new Axis.Linear(anchor, sd), Profile.Parabola(z), low, high));
    }
}
