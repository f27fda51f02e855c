using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The exponential law.</summary>
internal sealed class Exponential(double rate) : Distribution
{
    public override double Mean => 1 / rate;

    public override double Variance => Mean * Mean;

    internal override double Draw(ref RandomStream random) => random.NextExponential() / rate;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillExponential(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value /= rate;
        }
    }

    private protected override double LogDensityAt(double x) => Math.Log(rate) - (rate * x);

    private protected override Tails TailsAt(double x) => Tails.FromHazard(rate * x);

    private protected override double QuantileAt(Tails tails) => Hazard(tails) / rate;

    private protected override Truncation Truncate(double low, double high) =>
        new SmoothTruncation(low, high, () => -rate * low, new Hump(new Axis.Linear(low, 1 / rate), Profile.Line(-1), low, high));
}
