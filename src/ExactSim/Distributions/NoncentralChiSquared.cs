using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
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

    /// <summary>From this count on, a sum takes only some of its terms.</summary>
    private const double StrideFrom = 256;

    /// <summary>A tail from here on, and well beyond the mean, lies within rounding of its start.</summary>
    private const double SharpFrom = 1e20;

    /// <summary>A point that misses the mode by this share of its bracket has the mode's density, to rounding.</summary>
    private const double PeakTolerance = 1e-14;

    /// <summary>So does one that misses it by this share of the law's scale there, since the loss is of the second order.</summary>
    private const double PeakStep = 1e-8;

    /// <summary>Logarithms of the density that differ by less than this share may do so by rounding alone.</summary>
    private const double LogRounding = 1e-13;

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

    private protected override bool MayHaveAtom(double x) => df == 0 && x == 0;

    // From two degrees of freedom on, the density is log-concave. With fewer, the count 0 is a hump of its own. The others add up to a power of x times
    // exp(-x / 2) Σ c(m) (rate x / 2)^m / m!, where c(m) = 1 / ((m + 1) Γ(shape + m + 1)) is log-concave in m, which makes that sum log-concave in x.
    private protected override Truncation Truncate(double low, double high)
    {
        if (high == 0 || low > Math.Max(SharpFrom, 4 * Mean))
        {
            return new SmoothTruncation(low, high, () => high == 0 ? -rate : LogDensity(low), Hump.Atom(low));
        }

        if (rate == 0)
        {
            return new Gamma(shape, 0.5).Within(low, high)!;
        }

        int least = df < 2 ? 1 : 0;
        double origin = Math.Clamp(Mean + (2 * least), low, high), originCount = Math.Max(least, Math.Round(Peak(origin)));
        double LogRest(double x, double step) => LogDensitySum(x, least, LogTermRatio(origin, originCount, x, step));

        // A mode is within √3 standard deviations of the mean, and the count's being above 0 adds at most 2 to the mean and 4 to the variance.
        double spread = Math.Sqrt(Variance + 4), reach = 2 + (2 * spread);
        (double from, double to) = (Math.Clamp(Mean - reach, low, high), Math.Clamp(Mean + reach, low, high));
        double AtPlace(double x) => LogRest(x, x - origin);
        double anchor = ModeBetween(AtPlace, from, to, spread), top = AtPlace(anchor);
        var profile = new Profile(s => LogRest(anchor + s, anchor - origin + s) - top, 1 / spread);
        double LogUnit() =>
            Saddlepoint.LogPoisson(originCount, rate, originCount - rate) + At(originCount, origin).LogKernel - Math.Log(origin) + top;
        if (least == 0 || (df == 0 && low > 0))
        {
            return new SmoothTruncation(low, high, LogUnit, new Hump(new Axis.Linear(anchor, 1), profile, low, high));
        }

        // The count 0 has the gamma law of this shape, or else the atom: 2 / rate times what the count 1 has for its density at 0.
        double firstAnchor = Math.Clamp(df, low, high);
        double lead = LogTermRatio(origin, originCount, firstAnchor, firstAnchor - origin)(df == 0 ? 1 : 0) - top
            + (df == 0 ? Math.Log(2) - Math.Log(rate) : Math.Log(firstAnchor));
        double firstHeight = Math.Exp(Math.Min(lead, 0));
        return new SmoothTruncation(
            low,
            high,
            () => LogUnit() + Math.Max(lead, 0),
            df == 0 ? Hump.Atom(0, firstHeight) : new Gamma(shape, 0.5).HumpWithin(low, high, firstHeight).Hump,
            new Hump(new Axis.Linear(anchor, 1), profile, low, high, Math.Exp(-Math.Max(lead, 0))));
    }

    // Most windows lie to one side of the mode, which their ends show at a small part of a search's cost.
    private static double ModeBetween(Func<double, double> logDensity, double from, double to, double spread)
    {
        double StepAt(double x) => PeakStep * Math.Min(x, spread);
        bool RisesInto(double end, double direction) =>
            logDensity(end) is var top && top - logDensity(end - (direction * StepAt(end))) > LogRounding * (1 + Math.Abs(top));
        double tolerance = Math.Max(Math.Max(StepAt(from), PeakTolerance * (to - from)), 8 * (Math.BitIncrement(to) - to));
        return from == to || RisesInto(to, 1) ? to
            : RisesInto(from, -1) ? from
            : ((double[])[from, GoldenSection.Peak(logDensity, from, to, tolerance), to]).MaxBy(logDensity);
    }

    /// <summary>
    /// As a function of the count, the logarithm of its term in the density at x over that of the origin's count at the origin. The step is x - origin.
    /// Far from the law's body the terms themselves are too small for their logarithms to keep these digits.
    /// </summary>
    private Func<double, double> LogTermRatio(double origin, double originCount, double x, double step)
    {
        double rise = Saddlepoint.LogQuotient(Math.Max(x, double.Epsilon), origin, step), power = shape + (originCount - 1);
        double common = Math.Abs(rise) < 1 ? ((power - (origin / 2)) * rise) - (origin / 2 * TailIntegral.ExpExcess(rise)) : (power * rise) - (step / 2);
        double quotient = rate / (originCount + 1) * (origin / 2 / (shape + originCount));
        double slope = rise + (double.IsNormal(quotient)
            ? Math.Log(quotient)
            : Math.Log(rate) - Math.Log(originCount + 1) + Math.Log(origin) - Math.Log(2 * (shape + originCount)));
        return count => common + ((count - originCount) * slope)
            - Saddlepoint.LogRise(originCount + 1, count + 1, count - originCount)
            - Saddlepoint.LogRise(shape + originCount, shape + count, count - originCount);
    }

    /// <summary>The logarithm of the sum of the density's terms at x, from the least count on. Where each is needed, it follows from its neighbour.</summary>
    private double LogDensitySum(double x, int least, Func<double, double> logTermAt)
    {
        double centre = Math.Max(Math.Round(Peak(x)), least), product = rate * x / 2, sum = 1;
        if (centre >= StrideFrom)
        {
            return LogSum(centre, least, logTermAt);
        }

        for (double count = centre, term = 1; term > LeastTerm * sum; count++)
        {
            sum += term *= product / ((count + 1) * (shape + count));
        }

        for (double count = centre, term = 1; count > least && term > LeastTerm * sum; count--)
        {
            sum += term *= count * (shape + (count - 1)) / product;
        }

        return logTermAt(centre) + Math.Log(sum);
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
    private double LogMixture(double centre, Func<double, double> log) =>
        rate == 0 ? log(0) : LogSum(centre, 0, count => Saddlepoint.LogPoisson(count, rate, count - rate) + log(count));

    /// <summary>The logarithm of the sum of such terms, from the least count on.</summary>
    private static double LogSum(double centre, int least, Func<double, double> logTermAt)
    {
        // The terms form a smooth bell at least √(centre / 2) wide. Taking only two to that width errs by exp(-8π^2), so the cost is bounded.
        double stride = centre < StrideFrom ? 1 : Math.ScaleB(1, Math.ILogB(Math.Sqrt(centre / 8))), first = Math.Round(centre / stride) * stride;
        double top = logTermAt(first), sum = 1;

        // So far out, the other terms change the logarithm by less than its rounding, and rounding would hide their fall.
        if (Math.Abs(top) > 1e15)
        {
            return top;
        }

        foreach (double step in (ReadOnlySpan<double>)[stride, -stride])
        {
            for (double count = first + step, term = 1; count >= least && term > LeastTerm * sum; count += step)
            {
                double logTerm = logTermAt(count);
                (top, sum) = logTerm > top ? (logTerm, sum * Math.Exp(top - logTerm)) : (top, sum);
                sum += term = Math.Exp(logTerm - top);
            }
        }

        return top + Math.Log(stride * sum);
    }
}
