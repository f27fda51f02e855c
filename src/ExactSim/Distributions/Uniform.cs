using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The uniform law.</summary>
internal sealed class Uniform(double low, double high) : Distribution
{
    private readonly double width = high - low;

    public override double Mean => (0.5 * low) + (0.5 * high);

    public override double Variance => width / 12 * width;

    private protected override (double Low, double High) Support => (low, high);

    internal override double Draw(ref RandomStream random) => low + (width * random.NextUniform());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillUniform(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = new Vector<double>(low) + (width * value);
        }
    }

    private protected override double LogDensityAt(double x) => -Math.Log(width);

    private protected override Tails TailsAt(double x) => new((x - low) / width, (high - x) / width);

    private protected override double QuantileAt(Tails tails) => tails.Lower < 0.5 ? low + (width * tails.Lower) : high - (width * tails.Upper);

    private protected override Truncation Truncate(double from, double to) =>
        new SmoothTruncation(from, to, () => Math.Log(to - from) - Math.Log(width), new Hump(new Axis.Linear(from, to - from), Profile.Line(0), from, to));
}
