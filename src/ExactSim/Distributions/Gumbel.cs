using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;
using MathNet.Numerics;

namespace ExactSim.Distributions;

/// <summary>Gumbel's law of maxima, whose long tail is the upper: minus the logarithm of an exponential.</summary>
internal sealed class Gumbel(double location, double scale) : Distribution
{
    public override double Mean => location + (Constants.EulerMascheroni * scale);

    public override double Variance => Math.PI * Math.PI / 6 * scale * scale;

    private protected override (double Low, double High) Support => (double.NegativeInfinity, double.PositiveInfinity);

    internal override double Draw(ref RandomStream random) => location - (scale * Math.Log(random.NextExponential()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillExponential(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = new Vector<double>(location) - (scale * VectorMath.Log(value));
        }
    }

    private protected override double LogDensityAt(double x) => LogStandardDensity(Score(x)) - Math.Log(scale);

    private protected override Tails TailsAt(double x) => Tails.FromHazard(Math.Exp(-Score(x))).Swapped;

    private protected override double QuantileAt(Tails tails) => location - (scale * Math.Log(Hazard(tails.Swapped)));

    private protected override Truncation Truncate(double low, double high)
    {
        double anchor = Math.Clamp(location, low, high), z = Score(anchor);
        var hump = new Hump(new Axis.Linear(anchor, scale), Profile.Exponentials(Elementary.ExpM1(-z), 0, Math.Exp(-z)), low, high);
        return new SmoothTruncation(low, high, () => LogStandardDensity(z), hump);
    }

    private static double LogStandardDensity(double z) => double.IsInfinity(z) ? double.NegativeInfinity : -z - Math.Exp(-z);

    private double Score(double x) => (x - location) / scale;
}
