using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Cauchy's law: a quotient of two normals, which are never 0. It has no mean.</summary>
internal sealed class Cauchy(double location, double scale) : Distribution
{
    public override double Mean => double.NaN;

    public override double Variance => double.NaN;

    private protected override (double Low, double High) Support => (double.NegativeInfinity, double.PositiveInfinity);

    internal override double Draw(ref RandomStream random) => location + (scale * (random.NextNormal() / random.NextNormal()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> divisors = stackalloc double[LaneStream.Block];
        lanes.FillNormal(values);
        lanes.FillNormal(divisors);
        Span<Vector<double>> draws = values.Vectors(), below = divisors.Vectors();
        for (int i = 0; i < draws.Length; i++)
        {
            draws[i] = new Vector<double>(location) + (scale * (draws[i] / below[i]));
        }
    }

    private protected override double LogDensityAt(double x) => Math.Log(scale) - Math.Log(Math.PI) - (2 * Math.Log(double.Hypot(x - location, scale)));

    private protected override Tails TailsAt(double x) => new(Math.Atan2(scale, location - x) / Math.PI, Math.Atan2(scale, x - location) / Math.PI);

    private protected override double QuantileAt(Tails tails)
    {
        double beyond = Math.Min(tails.Lower, tails.Upper);
        double distance = beyond < 0.25 ? scale / Math.Tan(Math.PI * beyond) : scale * Math.Tan(Math.PI * (0.5 - beyond));
        return tails.Lower < tails.Upper ? location - distance : location + distance;
    }

    private protected override Truncation Truncate(double low, double high) => StudentT.Truncate(1, location, scale, low, high);
}
