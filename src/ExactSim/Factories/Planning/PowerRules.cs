using ExactSim.Factories.Schemes;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>Carriers of powers, exponentials and logarithms, from a carrier of the argument.</summary>
internal static class PowerRules
{
    /// <summary>Whole powers up to this are also tried as products.</summary>
    private const int MaxFactors = 8;

    /// <summary>A series whose first term is smaller than this may have lost digits to underflow.</summary>
    private const double Tiny = 1e-250;

    public static IEnumerable<Carrier> Exp(Carrier x)
    {
        double rate = x.Width, top = Math.Exp(x.High);
        Factory drop = Affine.Not(x.Coin);
        yield return new(Math.Exp(x.Low), top, new PoissonThinning(rate, drop));
        if (rate / Elementary.ExpM1(rate) is var first and > Tiny)
        {
            yield return new(Math.Exp(x.Low), top, Positive(first, n => rate / n, x.Coin));
        }

        if (rate <= 1)
        {
            yield return new(0, top, Alternating(n => rate / n, drop));
        }
    }

    public static IEnumerable<Carrier> Log(Carrier x)
    {
        if (x.Low <= 0)
        {
            yield break;
        }

        // log(High (1 - s y)) = log(High) - the sum of (s y)^n / n, where y is the chance of tails.
        double fall = x.Width / x.High, rise = x.Width / x.Low, low = Math.Log(x.Low);
        yield return new(Math.Log(x.High), low, Positive(fall / Elementary.Log1P(rise), n => fall * (n - 1) / n, Affine.Not(x.Coin)));
        if (rise <= 1)
        {
            yield return (new Carrier(0, rise, x.Coin) * new Carrier(0, 1, Alternating(n => rise * n / (n + 1), x.Coin))).Map(1, low);
        }
    }

    public static IEnumerable<Carrier> Raise(Carrier x, double power)
    {
        bool isWhole = double.IsInteger(power);
        if (x.Low < 0)
        {
            return !isWhole ? []
                : x.High <= 0 ? Raise(x.Map(-1), power).Select(size => size.Map(double.IsOddInteger(power) ? -1 : 1))
                : Repeated(x, power);
        }

        IEnumerable<Carrier> direct = power > 0 ? [new(0, Math.Pow(x.High, power), new PowerFactory(power, x.Share()))] : [];
        return x.Low == 0 ? direct : direct.Concat(AwayFromZero(x, power)).Concat(isWhole ? Repeated(x, power) : []);
    }

    /// <summary>A series with no constant term, from its first coefficient and the ratio of coefficient n to the one before.</summary>
    public static PositiveSeries Positive(double first, Func<long, double> ratio, Factory coin, bool neverRises = false) =>
        new((n, previous) => n switch { 0 => 0, 1 => first, _ => previous * ratio(n) }, coin) { MostCoefficient = neverRises ? first : 1 };

    /// <summary>An alternating series that begins with 1.</summary>
    public static AlternatingSeries Alternating(Func<long, double> ratio, Factory coin) => new((n, previous) => n == 0 ? 1 : previous * ratio(n), coin);

    private static IEnumerable<Carrier> Repeated(Carrier x, double power) =>
        power is >= 2 and <= MaxFactors ? [Enumerable.Repeat(x, (int)power).Aggregate((product, factor) => product * factor)] : [];

    // The binomial series, about whichever end makes its coefficients all of one sign.
    private static IEnumerable<Carrier> AwayFromZero(Carrier x, double power)
    {
        double fall = x.Width / x.High;
        double rise = x.Width / x.Low;
        double atLow = Math.Pow(x.Low, power);
        double atHigh = Math.Pow(x.High, power);
        double span = power * Elementary.Log1P(rise);
        if (power < 1 && -power * fall / Elementary.ExpM1(-span) is var down and > Tiny)
        {
            yield return new(atHigh, atLow, Positive(down, n => fall * (n - 1 - power) / n, Affine.Not(x.Coin), neverRises: power >= -1));
        }

        if (power > 1 && double.IsInteger(power) && power * rise / Elementary.ExpM1(span) is var up and > Tiny)
        {
            yield return new(atLow, atHigh, Positive(up, n => rise * (power + 1 - n) / n, x.Coin));
        }

        if (power > 1 && !double.IsInteger(power))
        {
            foreach (Carrier whole in power < 2 ? [x] : AwayFromZero(x, Math.Floor(power)))
            {
                foreach (Carrier root in AwayFromZero(x, power % 1))
                {
                    yield return whole * root;
                }
            }
        }

        if (power < 0 && rise * Math.Max(1, -power) <= 1)
        {
            yield return new(0, atLow, Alternating(n => rise * (n - 1 - power) / n, x.Coin));
        }
    }
}
