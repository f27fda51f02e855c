using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The inverse Gaussian law, by Michael, Schucany and Haas (1976).</summary>
internal sealed class InverseGaussian(double mean, double shape) : Distribution
{
    private readonly double spread = mean / shape / 2;

    /// <summary>The roots' b, by which the quadratic is scaled so that it cannot overflow.</summary>
    private readonly double scale = 1 / (1 + (mean / shape / 2));

    public override double Mean => mean;

    public override double Variance => 2 * spread * mean * mean;

    internal override double Draw(ref RandomStream random)
    {
        double normal = random.NextNormal();
        double root = InverseGaussianRoots.Root(scale, scale * spread * normal * normal);
        double factor = root / scale;
        return InverseGaussianRoots.PicksLarger(root, scale, 1 - random.NextUniform()) ? mean * factor : mean / factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> uniforms = stackalloc double[LaneStream.Block];
        lanes.FillNormal(values);
        lanes.FillUniform(uniforms);
        Span<Vector<double>> draws = values.Vectors(), choices = uniforms.Vectors();
        Vector<double> b = new(scale), centre = new(mean);
        for (int i = 0; i < draws.Length; i++)
        {
            Vector<double> root = InverseGaussianRoots.Root(b, scale * spread * draws[i] * draws[i]);
            Vector<double> factor = root / b;
            Vector<long> isLarger = InverseGaussianRoots.PicksLarger(root, b, Vector<double>.One - choices[i]);
            draws[i] = Vector.ConditionalSelect(isLarger, centre * factor, centre / factor);
        }
    }

    private protected override double LogDensityAt(double x) =>
        x == 0 ? double.NegativeInfinity : StandardNormal.LogDensity(Root(x) * ((x - mean) / mean)) + (0.5 * Math.Log(shape)) - (1.5 * Math.Log(x));

    // The usual form, Φ(z) + exp(2 shape / mean) Φ(-z - 2r), overflows. In Mills's ratio M it is φ(z) (M(-z) + M(z + 2r)).
    private protected override Tails TailsAt(double x)
    {
        double r = Root(x), z = r * ((x - mean) / mean), density = Math.Exp(StandardNormal.LogDensity(z));
        return Tails.FromSmaller(z < 0, lower =>
            density == 0 ? 0
            : lower ? density * (StandardNormal.Mills(-z) + StandardNormal.Mills(z + (2 * r)))
            : 2 * r > Math.Max(1, z) ? density * (StandardNormal.Mills(z) - StandardNormal.Mills(z + (2 * r)))
            : density * StandardNormal.Mills(z, t => -Elementary.ExpM1(-2 * r * t)));
    }

    // In log x the density's logarithm is -log(x) / 2 - up - down, where up = shape x / (2 mean^2) and down = shape / (2 x).
    private protected override Truncation Truncate(double low, double high)
    {
        double mode = mean / (spread + double.Hypot(spread, 1)), anchor = Math.Clamp(mode, low, high);
        double up = anchor / mean / (4 * spread), down = shape / anchor / 2;
        double slope = ((mean - anchor) / mean * ((mean + anchor) / anchor) / (4 * spread)) - 0.5;

        // The mode is rounded, so the slope is held to the sign that it has on each side of the true one.
        slope = anchor > mode ? Math.Min(slope, 0) : anchor < mode ? Math.Max(slope, 0) : 0;
        var hump = new Hump(new Axis.Logarithmic(anchor, 1), Profile.Exponentials(slope, up, down), low, high);
        return new SmoothTruncation(low, high, () => LogDensityAt(anchor) + Math.Log(anchor), hump);
    }

    private double Root(double x) => Math.Sqrt(shape) / Math.Sqrt(x);
}
