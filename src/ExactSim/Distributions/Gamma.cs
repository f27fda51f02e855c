using ExactSim.Distributions.Truncations;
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

    /// <summary>The law of log x within a window, and the point that is its anchor.</summary>
    internal (Hump Hump, IncompleteGamma Anchor) HumpWithin(double low, double high, double height = 1)
    {
        // The slope at the ends tells where the mode is, even if that is no double.
        double? end = Math.FusedMultiplyAdd(-rate, low, shape) <= 0 ? low : Math.FusedMultiplyAdd(-rate, high, shape) >= 0 ? high : null;
        IncompleteGamma anchor = end is { } x ? At(x) : new(shape, shape, 0);
        Axis.Logarithmic axis = end is { } place ? new(place, 1) : new(shape / rate, Math.Log(shape) - Math.Log(rate), 1);
        return (new Hump(axis, Profile.Exponentials(anchor.Gap, anchor.X, 0), low, high, height), anchor);
    }

    private protected override double LogDensityAt(double x) => x == 0 ? LogDensityAtZero(shape, Math.Log(rate)) : At(x).LogKernel - Math.Log(x);

    private protected override Tails TailsAt(double x) => x == 0 ? Tails.Before : At(x).Tails;

    private protected override Truncation Truncate(double low, double high)
    {
        (Hump hump, IncompleteGamma anchor) = HumpWithin(low, high);
        return new SmoothTruncation(low, high, () => anchor.LogKernel, hump);
    }

    private IncompleteGamma At(double x) => new(shape, rate * x, Math.Log(rate) + Math.Log(x), Math.FusedMultiplyAdd(-rate, x, shape));
}
