using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The law whose logarithm is normal.</summary>
internal sealed class LogNormal(double mu, double sigma) : Distribution
{
    public override double Mean => Math.Exp(mu + (0.5 * sigma * sigma));

    public override double Variance => Math.Exp((2 * (mu + (sigma * sigma))) + Math.Log(-Elementary.ExpM1(-sigma * sigma)));

    public Normal Logarithm => new(mu, sigma);

    internal override double Draw(ref RandomStream random) => Math.Exp(mu + (sigma * random.NextNormal()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillNormal(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = VectorMath.Exp(new Vector<double>(mu) + (sigma * value));
        }
    }

    private protected override double LogDensityAt(double x) =>
        x == 0 ? double.NegativeInfinity : StandardNormal.LogDensity((Math.Log(x) - mu) / sigma) - Math.Log(sigma) - Math.Log(x);

    private protected override Tails TailsAt(double x) => StandardNormal.Tails((Math.Log(x) - mu) / sigma);

    private protected override double QuantileAt(Tails tails) => Math.Exp(mu + (sigma * StandardNormal.Quantile(tails)));

    private protected override Truncation Truncate(double low, double high)
    {
        double logAnchor = Math.Clamp(mu, Math.Log(low), Math.Log(high)), z = (logAnchor - mu) / sigma;
        var axis = new Axis.Logarithmic(z > 0 ? low : z < 0 ? high : Math.Clamp(Math.Exp(mu), low, high), logAnchor, sigma);
        return new SmoothTruncation(low, high, () => StandardNormal.LogDensity(z), new Hump(axis, Profile.Parabola(z), low, high));
    }
}
