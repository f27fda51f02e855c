using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Fisher and Snedecor's F law: a quotient of chi-squared variates, each over its degrees of freedom.</summary>
internal sealed class FisherF(double df1, double df2) : Distribution
{
    private readonly GammaRatio ratio = new(df1 / 2, df2 / 2, df2 / df1);

    public override double Mean => df2 > 2 ? df2 / (df2 - 2) : double.PositiveInfinity;

    public override double Variance => df2 > 4 ? 2 * Mean * Mean * (df1 + (df2 - 2)) / (df1 * (df2 - 4)) : double.PositiveInfinity;

    internal override double Draw(ref RandomStream random) => ratio.Draw(ref random);

    internal override void Fill(ref LaneStream lanes, Span<double> values) => ratio.Fill(ref lanes, values);

    private protected override double LogDensityAt(double x) => x == 0 ? LogDensityAtZero(df1 / 2, 0) : At(x).LogKernel - Math.Log(x);

    private protected override Tails TailsAt(double x) => x == 0 ? Tails.Before : At(x).Tails;

    private protected override Truncation Truncate(double low, double high)
    {
        double anchor = Math.Clamp(1, low, high);
        IncompleteBeta point = At(anchor);
        return new SmoothTruncation(low, high, () => point.LogKernel, new Hump(new Axis.Logarithmic(anchor, 1), Profile.LogOdds(point), low, high));
    }

    private IncompleteBeta At(double x) => IncompleteBeta.AtRatio(df1 / 2, df2 / 2, x, Math.Log(x));
}
