using ExactSim.Factories.Algebra;
using ExactSim.Factories.Schemes;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>Carriers of a rational function, from a carrier of its variable.</summary>
internal static class RatioRules
{
    /// <summary>A higher degree costs more flips but has a narrower range, so the first degree to meet each of these is kept.</summary>
    private static readonly Predicate<Interval>[] Goals =
    [
        _ => true,
        range => range.Low >= -Carrier.Rounding,
        range => range.Low > 0,
        IsProbability,
    ];

    public static IEnumerable<Carrier> Bernstein(Ratio ratio, Carrier x)
    {
        List<Predicate<Interval>> open = [.. Goals];
        foreach (BernsteinForm form in BernsteinForm.Of(ratio, x.Low, x.High))
        {
            if (form.Range() is { } range && open.RemoveAll(goal => goal(range)) > 0)
            {
                foreach (Factory scheme in range.Width == 0 ? [x.Coin] : Schemes(form, range, ratio.IsPolynomial, x.Coin))
                {
                    yield return new(range.Low, range.High, scheme);
                }
            }

            // No degree can mend the values at the ends.
            Interval ends = Interval.Between(form.Top[0] / form.Bottom[0], form.Top[^1] / form.Bottom[^1]);
            open.RemoveAll(goal => !goal(ends));
            if (open.Count == 0)
            {
                break;
            }
        }
    }

    /// <summary>The textbook scheme for a polynomial in p, which always flips as often as the degree.</summary>
    public static Factory? Polynomial(Ratio ratio) => !ratio.IsPolynomial ? null : BernsteinForm.Of(ratio, 0, 1)
        .Where(form => form.Range() is { } range && IsProbability(range))
        .Select(form => new BernsteinRatio(form.Top, null, InputCoin.First))
        .FirstOrDefault();

    /// <summary>A polynomial as a power series in p or in 1 - p, where its signs allow.</summary>
    public static IEnumerable<Carrier> Series(Ratio ratio) => !ratio.IsPolynomial || ratio.Degree < 1 ? [] : Series(ratio, InputCoin.First)
        .Concat(Series(ratio with { Top = ratio.Top.At(new(1, -1), new(1), ratio.Degree) }, Affine.Not(InputCoin.First)));

    private static IEnumerable<Carrier> Series(Ratio ratio, Factory coin)
    {
        double[] c = [.. Enumerable.Range(0, ratio.Degree + 1).Select(n => Ratio.Divide(ratio.Top[n], ratio.Bottom[0]))];
        double total = c.Skip(1).Sum();
        if (c.Skip(1).All(coefficient => coefficient * total >= 0) && total != 0)
        {
            yield return new(c[0], c[0] + total, new PositiveSeries((n, _) => n > 0 && n < c.Length ? c[n] / total : 0, coin));
        }

        double[] sizes = [.. c.Select((coefficient, n) => (n % 2 == 0 ? coefficient : -coefficient) / c[0]), 0];
        if (sizes.Zip(sizes.Skip(1)).All(pair => pair.First >= pair.Second))
        {
            yield return new(0, c[0], new AlternatingSeries((n, _) => n < sizes.Length ? sizes[n] : 0, coin));
        }
    }

    private static bool IsProbability(Interval range) => range.Low >= -Carrier.Rounding && range.High <= 1 + Carrier.Rounding;

    private static Factory[] Schemes(BernsteinForm form, Interval range, bool isPolynomial, Factory coin)
    {
        double most = form.Bottom.Max();
        double[] ones = [.. form.Top.Zip(form.Bottom, (top, bottom) => bottom == 0 ? 0 : ((top / bottom) - range.Low) / range.Width * (bottom / most))];
        if (isPolynomial)
        {
            return [ones.Length == 2 ? Affine.Of(ones[0], ones[1], coin) : new BernsteinRatio(ones, null, coin)];
        }

        // A ratio of lines is also the two-coin factory, on the coin and its complement.
        double[] zeros = [.. form.Bottom.Zip(ones, (bottom, one) => (bottom / most) - one)];
        Factory general = new BernsteinRatio(ones, zeros, coin), winner = ones[0] == 0 ? coin : Affine.Not(coin);
        return ones.Length > 2 ? [general] : [general, new TwoCoin(ones.Sum() / (ones.Sum() + zeros.Sum()), winner, Affine.Not(winner))];
    }
}
