using System.Numerics;
using System.Runtime.CompilerServices;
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
            // log(Γ(1 + 2h) / Γ(1 + h)^2), by its series in zeta values where the difference would cancel.
            double h = 1 / shape, excess = h < 1e-3
                ? h * h * (1.6449340668482264 - (h * (2.4041138063191885 - (h * (3.7881313179889835 - (h * 6.22156653086022))))))
                : LogFactorial(2 * h) - (2 * LogFactorial(h));
            return Math.Exp((2 * LogMean) + excess) * -Elementary.ExpM1(-excess);
        }
    }

    private double LogMean => Math.Log(scale) + LogFactorial(1 / shape);

    internal override double Draw(ref RandomStream random) => scale * Math.Exp(Math.Log(random.NextExponential()) / shape);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillExponential(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            value = scale * VectorMath.Exp(VectorMath.Log(value) / shape);
        }
    }

    private protected override double LogDensityAt(double x) =>
        x == 0 ? LogDensityAtZero(shape, -Math.Log(scale)) : Math.Log(shape) - Math.Log(x) + LogHazard(x) - Math.Exp(LogHazard(x));

    private protected override Tails TailsAt(double x) => Tails.FromHazard(Math.Exp(LogHazard(x)));

    private protected override double QuantileAt(Tails tails) => scale * Math.Pow(Hazard(tails), 1 / shape);

    private static double LogFactorial(double x) => -Saddlepoint.LogPoisson(x, 1, x - 1) - 1;

    private double LogHazard(double x) => shape * Saddlepoint.LogQuotient(x, scale, x - scale);
}
