using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>
/// The noncentral chi-squared law: twice a gamma variate whose shape is df / 2 plus a Poisson count of rate lambda / 2. With df 0 it has an atom at 0.
/// </summary>
internal sealed class NoncentralChiSquared(double df, double lambda) : Distribution
{
    /// <summary>The mixture's sum ends at a term that is this share of it.</summary>
    private const double LeastTerm = 1e-18;

    private readonly double shape = df / 2, rate = lambda / 2;

    // From one degree of freedom on, one of them can carry all the noncentrality, and these are the others.
    private readonly GammaVariate others = df > 1 ? new((df - 1) / 2) : default;

    public override double Mean => df + lambda;

    public override double Variance => 2 * (df + (2 * lambda));

    private protected override (double Low, double High) Support => (0, Mean == 0 ? 0 : double.PositiveInfinity);

    /// <summary>The least count that leads to a value above 0.</summary>
    private int FirstCount => df == 0 ? 1 : 0;

    internal override double Draw(ref RandomStream random)
    {
        if (df >= 1)
        {
            double shifted = random.NextNormal() + Math.Sqrt(lambda);
            return (shifted * shifted) + (df > 1 ? others.Draw(0.5, ref random) : 0);
        }

        double mixed = shape + PoissonVariate.Draw(rate, ref random);
        return mixed == 0 ? 0 : 2 * new GammaVariate(mixed).Draw(ref random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        if (df < 1)
        {
            base.Fill(ref lanes, values);
            return;
        }

        Span<double> central = stackalloc double[LaneStream.Block];
        lanes.FillNormal(values);
        if (df > 1)
        {
            others.Fill(0.5, ref lanes, central);
        }

        Span<Vector<double>> draws = values.Vectors(), rest = central.Vectors();
        var root = new Vector<double>(Math.Sqrt(lambda));
        for (int i = 0; i < draws.Length; i++)
        {
            draws[i] = ((draws[i] + root) * (draws[i] + root)) + rest[i];
        }
    }

    private protected override double LogDensityAt(double x) =>
        x == 0 ? LogDensityAtZero(shape, -rate - Math.Log(2))
        : LogMixture(Math.Max(Peak(x), FirstCount), count => shape + count == 0 ? double.NegativeInfinity : At(count, x).LogKernel) - Math.Log(x);

    private protected override Tails TailsAt(double x)
    {
        if (x == 0)
        {
            return df == 0 ? Tails.FromHazard(rate).Swapped : Tails.Before;
        }

        double LogTail(bool lower, double count)
        {
            Tails tails = shape + count == 0 ? Tails.After : At(count, x).Tails;
            return Math.Log(lower ? tails.Lower : tails.Upper);
        }

        double Start(bool lower) => lower ? Math.Min(Peak(x), rate) : Math.Max(Math.Max(Peak(x), rate), FirstCount);
        return Tails.FromSmaller(x < Mean, lower => Math.Exp(LogMixture(Start(lower), count => LogTail(lower, count))));
    }

    private IncompleteGamma At(double count, double x) =>
        new(shape + count, x / 2, Math.Log(x) - Math.Log(2), Math.Max(shape, count) - (x / 2) + Math.Min(shape, count));

    /// <summary>The count that adds most to the density at x: the root of count (count + shape) = rate x / 2.</summary>
    private double Peak(double x)
    {
        double mean = Math.Sqrt(rate / 2) * Math.Sqrt(x);
        return mean == 0 ? 0 : mean * (mean / ((shape / 2) + double.Hypot(shape / 2, mean)));
    }

    /// <summary>The logarithm of the mean over the Poisson count of a function, given by its logarithm, summed outwards from about its largest term.</summary>
    private double LogMixture(double centre, Func<double, double> log)
    {
        if (rate == 0)
        {
            return log(0);
        }

        // The terms form a smooth bell at least √(centre / 2) wide. Taking only two to that width errs by exp(-8π^2), so the cost is bounded.
        double stride = centre < 256 ? 1 : Math.ScaleB(1, Math.ILogB(Math.Sqrt(centre / 8))), first = Math.Round(centre / stride) * stride;
        double Term(double count) => Saddlepoint.LogPoisson(count, rate, count - rate) + log(count);
        double top = Term(first), sum = 1;

        // So far out, the other terms change the logarithm by less than its rounding, and rounding would hide their fall.
        if (top < -1e15)
        {
            return top;
        }

        foreach (double step in (ReadOnlySpan<double>)[stride, -stride])
        {
            for (double count = first + step, term = 1; count >= 0 && term > LeastTerm * sum; count += step)
            {
                double logTerm = Term(count);
                (top, sum) = logTerm > top ? (logTerm, sum * Math.Exp(top - logTerm)) : (top, sum);
                sum += term = Math.Exp(logTerm - top);
            }
        }

        return top + Math.Log(stride * sum);
    }
}
