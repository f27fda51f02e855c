using ExactSim.Numerics;

namespace ExactSim.Validation;

/// <summary>
/// Anderson and Darling's tests: of a continuous law up to a horizon (Pettitt and Stephens 1976), and of two samples with any ties (Scholz and Stephens 1987).
/// </summary>
internal static class AndersonDarling
{
    /// <summary>Fewer values than this are too far from the limit law.</summary>
    private const int Fewest = 8;

    /// <summary>The limit law's integral is a sum over about this many points. The error falls as its square.</summary>
    private const int Points = 500;

    private const string Instead = "Use -Method KolmogorovSmirnov, which is exact here.";

    public static FitResult Test(PlacedSample sample)
    {
        if (sample.HasAtoms)
        {
            throw ExactSimException.OutOfReach(
                $"-Method AndersonDarling needs a continuous law, but this one has atoms, so its p-value would be wrong.",
                $"Use -Method ChiSquare or KolmogorovSmirnov.");
        }

        if (sample.Count * sample.Reach < Fewest)
        {
            throw ExactSimException.OutOfReach(
                $"-Method AndersonDarling needs {Fewest} values before any horizon, but {sample.Count * sample.Reach:G3} are expected. {Instead}");
        }

        // n times the integral of (G - t)² / (t (1 - t)), which is G² / t + (1 - G)² / (1 - t) - 1, over the steps of G.
        double sum = 0, total = 0, from = 0;
        foreach ((double to, int count) in sample.Groups.Take(sample.Seen).Select(group => (group.Through, group.Count)).Append((sample.Reach, 0)))
        {
            double share = total / sample.Count, width = to - from;
            sum += (share > 0 ? Part(share, width, from) : 0) + (share < 1 ? Part(1 - share, width, 1 - to) : 0) - width;
            total = total + count;
            from = to;
        }

        double statistic = sample.Count * sum, p = Limit(sample.Reach).Tail(statistic);
        return new FitResult(FitMethod.AndersonDarling, statistic, (sample.Reach < 1 ? p : ForSize(p, sample.Count), PValueKind.Asymptotic));

        static double Part(double share, double width, double room) => width == 0 ? 0 : share * share * Elementary.Log1P(width / room);
    }

    public static FitResult Test(PooledSamples samples)
    {
        (double Place, double Weight)[] points = [.. samples.Groups.SkipLast(1)
            .Select(group => (group.Through / samples.Count, (group.Through - group.Below) / samples.Count))];
        double reach = points.Sum(point => point.Weight), smaller = Math.Min(samples.First, samples.Second);

        // The statistic is far from its limit if much of its weight is where few values lie on one side.
        if (smaller * reach < Fewest - 1 || points.Any(point => point.Weight > Math.Max(0.05, 1.5 / samples.Count) && smaller * (1 - point.Place) < 5))
        {
            throw ExactSimException.OutOfReach(
                $"-Method AndersonDarling needs {Fewest} values in each sample before any horizon, and 5 beyond any value that many share. {Instead}");
        }

        IEnumerable<double> terms = points.Zip(samples.Totals, (point, total) =>
            point.Weight * Math.Pow((double)samples.Lead(total) / samples.First / samples.Second, 2) / point.Place / (1 - point.Place));
        double statistic = terms.Sum() * samples.EffectiveCount;

        // Dealing without replacement makes every variance N / (N - 1) times the bridge's.
        double p = new BridgeSquares(Thinned(points, reach)).Tail(statistic * (1 - (1 / samples.Count)));
        return new FitResult(FitMethod.AndersonDarling, statistic, (p, PValueKind.Asymptotic));
    }

    /// <summary>The midpoint rule in the angle whose squared sine is t, in which the bridge decorrelates evenly.</summary>
    private static BridgeSquares Limit(double reach)
    {
        double Place(double i) => Math.Pow(Math.Sin(Math.Asin(Math.Sqrt(reach)) * i / Points), 2);
        return new BridgeSquares(Enumerable.Range(0, Points).Select(i => (Place(i + 0.5), Place(i + 1) - Place(i))));
    }

    /// <summary>Merges neighbours of small weight at their centre.</summary>
    private static IEnumerable<(double Place, double Weight)> Thinned((double Place, double Weight)[] points, double reach)
    {
        double moment = 0;
        double weight = 0;
        foreach ((double place, double own) in points)
        {
            if (weight > 0 && weight + own > reach / Points)
            {
                yield return (moment / weight, weight);
                moment = 0;
                weight = 0;
            }

            moment = moment + (own * place);
            weight = weight + own;
        }

        yield return (moment / weight, weight);
    }

    /// <summary>
    /// Marsaglia and Marsaglia's (2004) correction for the sample's size. Their fit does not vanish in the far tail, where its ratio is kept instead.
    /// </summary>
    private static double ForSize(double p, int count)
    {
        const double FarTail = 0.002;
        if (p < FarTail)
        {
            return p * ForSize(FarTail, count) / FarTail;
        }

        double x = 1 - p, n = count, knot = 0.01265 + (0.1757 / n), t = x < knot ? x / knot : (x - knot) / (0.8 - knot);
        return p - (x > 0.8 ? MathNet.Numerics.Polynomial.Evaluate(x, -130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844) / n
            : x < knot ? Math.Sqrt(Math.Max(t, 0)) * (1 - t) * ((49 * t) - 102) * ((0.0037 / (n * n)) + (0.00078 / n) + 0.00006) / n
            : MathNet.Numerics.Polynomial.Evaluate(t, -0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864) * (0.04213 + (0.01365 / n)) / n);
    }
}
