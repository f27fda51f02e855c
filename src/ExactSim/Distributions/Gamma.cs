using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The gamma law. The chi-squared law is its case of rate one half.</summary>
internal sealed class Gamma(double shape, double rate) : Distribution
{
    private readonly GammaVariate variate = new(shape);

    public override double Mean => shape / rate;

    public override double Variance => Mean / rate;

    internal override double Draw(ref RandomStream random) => variate.Draw(rate, ref random);

    internal override void Fill(ref LaneStream lanes, Span<double> values) => variate.Fill(rate, ref lanes, values);

    private protected override double LogDensityAt(double x) => x == 0 ? LogDensityAtZero(shape, Math.Log(rate)) : At(x).LogKernel - Math.Log(x);

    private protected override Tails TailsAt(double x) => x == 0 ? Tails.Before : At(x).Tails;

    private IncompleteGamma At(double x) => new(shape, rate * x, Math.Log(rate) + Math.Log(x), Math.FusedMultiplyAdd(-rate, x, shape));
}
