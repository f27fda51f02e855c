using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Weibull's law: a power of an exponential.</summary>
internal sealed class Weibull(double shape, double scale) : Distribution
{
    public override double Mean => Math.Exp(LogMean);

    public override double Variance
    {
        get
        {
            double excess = LogSecondMomentRatio(1 / shape);
            return Math.Exp((2 * LogMean) + excess) * -Elementary.ExpM1(-excess);
        }
    }

    private double LogMean => Math.Log(scale) + LogFactorial(1 / shape);

    internal override double Draw(ref RandomStream random) => ScaledExp.Of(scale, Math.Log(random.NextExponential()) / shape);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillExponential(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = ScaledExp.Of(new Vector<double>(scale), VectorMath.Log(value) / shape);
        }
    }

    private protected override double LogDensityAt(double x) =>
        x == 0 ? LogDensityAtZero(shape, -Math.Log(scale)) : Math.Log(shape) - Math.Log(x) + LogHazard(x) - Math.Exp(LogHazard(x));

    private protected override Tails TailsAt(double x) => Tails.FromHazard(Math.Exp(LogHazard(x)));

    private protected override double QuantileAt(Tails tails) => ScaledExp.Of(scale, Math.Log(Hazard(tails)) / shape);

    private protected override Truncation Truncate(double low, double high)
    {
        double anchor = Math.Clamp(scale, low, high), logHazard = LogHazard(anchor), hazard = Math.Exp(logHazard);
        var hump = new Hump(new Axis.Logarithmic(anchor, 1 / shape), Profile.Exponentials(-Elementary.ExpM1(logHazard), hazard, 0), low, high);
        return new SmoothTruncation(low, high, () => logHazard - hazard, hump);
    }

    private static double LogFactorial(double x) => -Saddlepoint.LogPoisson(x, 1, x - 1) - 1;

    /// <summary>log(Γ(1 + 2h) / Γ(1 + h)^2).</summary>
    private static double LogSecondMomentRatio(double h)
    {
        if (h > 0.25)
        {
            return LogFactorial(2 * h) - (2 * LogFactorial(h));
        }

        // That difference cancels for small h. Euler's product does not, and its factors beyond these make h^2 ψ'(z) + h^4 ψ'''(z) / 12.
        const int Factors = 500;
        double z = Factors + 1 + h, rest = h * h / z * (1 + (0.5 / z) + ((1 + (h * h)) / (6 * z * z)));
        return rest + Enumerable.Range(1, Factors).Sum(n => Elementary.Log1P(h * h / (n * (n + (2 * h)))));
    }

    private double LogHazard(double x) => shape * Saddlepoint.LogQuotient(x, scale, x - scale);
}
