using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The inverse Gaussian law, by Michael, Schucany and Haas (1976).</summary>
internal sealed class InverseGaussian(double mean, double shape) : Distribution
{
    private readonly double spread = mean / shape / 2;

    public override double Mean => mean;

    public override double Variance => 2 * spread * mean * mean;

    internal override double Draw(ref RandomStream random)
    {
        // The two roots are the mean over this factor and times it. The usual difference cancels when q is large.
        double normal = random.NextNormal(), q = spread * normal * normal, factor = 1 + q + (Math.Sqrt(q) * Math.Sqrt(q + 2));
        return random.NextUniform() * (1 + factor) > 1 ? mean / factor : mean * factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> uniforms = stackalloc double[LaneStream.Block];
        lanes.FillNormal(values);
        lanes.FillUniform(uniforms);
        Span<Vector<double>> draws = values.Vectors(), choices = uniforms.Vectors();
        Vector<double> one = Vector<double>.One, centre = new(mean);
        for (int i = 0; i < draws.Length; i++)
        {
            Vector<double> q = spread * draws[i] * draws[i], factor = one + q + (Vector.SquareRoot(q) * Vector.SquareRoot(q + new Vector<double>(2)));
            draws[i] = Vector.ConditionalSelect(Vector.GreaterThan(choices[i] * (one + factor), one), centre / factor, centre * factor);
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

    private double Root(double x) => Math.Sqrt(shape) / Math.Sqrt(x);
}
