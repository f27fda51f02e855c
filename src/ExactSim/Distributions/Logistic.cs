using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The logistic law: the logarithm of a quotient of two exponentials.</summary>
internal sealed class Logistic(double location, double scale) : Distribution
{
    public override double Mean => location;

    public override double Variance => Math.PI * Math.PI / 3 * scale * scale;

    private protected override (double Low, double High) Support => (double.NegativeInfinity, double.PositiveInfinity);

    internal override double Draw(ref RandomStream random) => location + (scale * Math.Log(random.NextExponential() / random.NextExponential()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> divisors = stackalloc double[LaneStream.Block];
        lanes.FillExponential(values);
        lanes.FillExponential(divisors);
        Span<Vector<double>> draws = values.Vectors(), below = divisors.Vectors();
        for (int i = 0; i < draws.Length; i++)
        {
            draws[i] = new Vector<double>(location) + (scale * VectorMath.Log(draws[i] / below[i]));
        }
    }

    private protected override double LogDensityAt(double x) => LogStandardDensity(Score(x)) - Math.Log(scale);

    private protected override Tails TailsAt(double x) => new(Elementary.Logistic(Score(x)), Elementary.Logistic(-Score(x)));

    private protected override double QuantileAt(Tails tails) =>
        location + (scale * Saddlepoint.LogQuotient(tails.Lower, tails.Upper, tails.Lower - tails.Upper));

    // The standard variate is the log odds of a uniform one.
    private protected override Truncation Truncate(double low, double high)
    {
        double anchor = Math.Clamp(location, low, high), z = Score(anchor);
        var hump = new Hump(new Axis.Linear(anchor, scale), Profile.LogOdds(IncompleteBeta.AtLogOdds(1, z)), low, high);
        return new SmoothTruncation(low, high, () => LogStandardDensity(z), hump);
    }

    private static double LogStandardDensity(double z) => -Elementary.Softplus(z) - Elementary.Softplus(-z);

    private double Score(double x) => (x - location) / scale;
}
