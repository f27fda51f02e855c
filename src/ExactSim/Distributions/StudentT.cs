using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Student's law: a normal over the root of a chi-squared variate. Its square is F(1, df).</summary>
internal sealed class StudentT(double df) : Distribution
{
    private readonly GammaVariate gamma = new(df / 2);

    public override double Mean => df > 1 ? 0 : double.NaN;

    public override double Variance => df > 2 ? df / (df - 2) : df > 1 ? double.PositiveInfinity : double.NaN;

    private protected override (double Low, double High) Support => (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Truncates centre + scale × t. Twice asinh(t / √df) is the log odds of a beta variate with both shapes df / 2.</summary>
    internal static Truncation Truncate(double df, double centre, double scale, double low, double high)
    {
        double anchor = Math.Clamp(centre, low, high), unit = scale * Math.Sqrt(df);
        var axis = new Axis.Hyperbolic(anchor, centre, unit);
        var point = IncompleteBeta.AtLogOdds(df / 2, new Axis.Hyperbolic(centre, centre, unit).Offset(anchor));
        return new SmoothTruncation(low, high, () => point.LogKernel, new Hump(axis, Profile.LogOdds(point), low, high));
    }

    // The root is taken of the gamma variate's two factors apart, since their product underflows long before the draw overflows.
    internal override double Draw(ref RandomStream random) =>
        random.NextNormal() * Math.Sqrt(df / 2 / gamma.DrawCore(ref random)) * (df < 2 ? Math.Exp(-0.5 * gamma.DrawLogFactor(ref random)) : 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> divisors = stackalloc double[LaneStream.Block];
        Span<Vector<double>> draws = values.Vectors(), factors = divisors.Vectors();
        lanes.FillNormal(values);
        gamma.FillCore(ref lanes, divisors);
        for (int i = 0; i < draws.Length; i++)
        {
            draws[i] *= Vector.SquareRoot(new Vector<double>(df / 2) / factors[i]);
        }

        if (df < 2)
        {
            gamma.FillLogFactor(ref lanes, divisors);
            for (int i = 0; i < draws.Length; i++)
            {
                draws[i] *= VectorMath.Exp(-0.5 * factors[i]);
            }
        }
    }

    private protected override double LogDensityAt(double x)
    {
        double square = x * x / df, logSpread = double.IsFinite(square) ? Elementary.Log1P(square) : (2 * Math.Log(Math.Abs(x))) - Math.Log(df);
        return StandardNormal.LogDensity(0) + Saddlepoint.LogRise(df / 2, (df + 1) / 2, 0.5) - ((df + 1) / 2 * logSpread);
    }

    private protected override Tails TailsAt(double x)
    {
        double beyond = x == 0 ? 0.5 : 0.5 * IncompleteBeta.AtRatio(0.5, df / 2, x * x, 2 * Math.Log(Math.Abs(x))).Tails.Upper;
        return x < 0 ? Tails.FromLower(beyond) : Tails.FromUpper(beyond);
    }

    private protected override double QuantileAt(Tails tails) =>
        tails.Lower < tails.Upper ? -Search(tails.Swapped, fromAbove: true) : Search(tails, fromAbove: true);

    private protected override Truncation Truncate(double low, double high) => Truncate(df, 0, 1, low, high);
}
