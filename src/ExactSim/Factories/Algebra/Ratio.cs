using System.Numerics;

namespace ExactSim.Factories.Algebra;

/// <summary>A rational function in exact arithmetic, so that no arrangement of a formula loses digits. An operation past the limits gives null.</summary>
internal sealed record Ratio(IntegerPolynomial Top, IntegerPolynomial Bottom)
{
    /// <summary>A power within this share of a whole number is that number.</summary>
    private const double PowerRounding = 1e-15;

    public const int MaxDegree = 128;

    public static readonly Ratio Variable = new(new IntegerPolynomial(0, 1), IntegerPolynomial.One);

    private const int MaxBits = 4096;

    /// <summary>Cancelling is optional, and is left out where degree times bits passes this.</summary>
    private const int MaxCancelling = 4096;

    public int Degree => Math.Max(Top.Degree, Bottom.Degree);

    public bool IsPolynomial => Bottom.Degree == 0;

    /// <summary>The first continued fraction that is within rounding of a number, so that 0.3 + 0.7 is 1.</summary>
    public static Ratio Constant(double value)
    {
        int shift = value == 0 ? 0 : 52 - Math.ILogB(value);
        BigInteger top = new BigInteger(Math.ScaleB(Math.Abs(value), shift)) << Math.Max(-shift, 0), bottom = BigInteger.One << Math.Max(shift, 0);
        BigInteger h = 1;
        BigInteger k = 0;
        BigInteger lastH = 0;
        BigInteger lastK = 1;
        for ((BigInteger a, BigInteger b) = (top, bottom); k.IsZero || BigInteger.Abs((h * bottom) - (k * top)) << 52 > k * top; (a, b) = (b, a % b))
        {
            (h, k, lastH, lastK) = ((a / b * h) + lastH, (a / b * k) + lastK, h, k);
        }

        return new(new IntegerPolynomial(value < 0 ? -h : h), new IntegerPolynomial(k));
    }

    /// <summary>The quotient of two whole numbers of any size.</summary>
    public static double Divide(BigInteger top, BigInteger bottom)
    {
        int shift = (int)(100 + bottom.GetBitLength() - top.GetBitLength());
        BigInteger quotient = shift > 0 ? (top << shift) / bottom : top / (bottom << -shift);
        return Math.ScaleB((double)(Int128)quotient, -shift);
    }

    public Ratio? Plus(Ratio other, int sign = 1) => Reduced((Top * other.Bottom) + (sign * (other.Top * Bottom)), Bottom * other.Bottom);

    public Ratio? Times(Ratio other) => Reduced(Top * other.Top, Bottom * other.Bottom);

    public Ratio? Over(Ratio other) => Reduced(Top * other.Bottom, Bottom * other.Top);

    public Ratio? Raise(double power)
    {
        double count = Math.Abs(Math.Round(power));
        if (Math.Abs(Math.Abs(power) - count) > PowerRounding * count
            || count * Math.Max(Degree, 1) > MaxDegree || count * Math.Max(Top.Bits, Bottom.Bits) > MaxBits)
        {
            return null;
        }

        IntegerPolynomial top = IntegerPolynomial.One, bottom = IntegerPolynomial.One;
        for (int i = 0; i < count; i++)
        {
            top = top * Top;
            bottom = bottom * Bottom;
        }

        return power < 0 ? Reduced(bottom, top) : new(top, bottom);
    }

    private static Ratio? Reduced(IntegerPolynomial top, IntegerPolynomial bottom)
    {
        if (bottom.Degree < 0)
        {
            return null;
        }

        if (bottom.Degree > 0 && (top.Degree + bottom.Degree) * Math.Max(top.Bits, bottom.Bits) <= MaxCancelling)
        {
            var factor = IntegerPolynomial.CommonFactor(top, bottom);
            top = top / factor;
            bottom = bottom / factor;
        }

        var content = new IntegerPolynomial(BigInteger.GreatestCommonDivisor(top.Content, bottom.Content));
        var ratio = new Ratio(top / content, bottom / content);
        return ratio.Degree <= MaxDegree && Math.Max(ratio.Top.Bits, ratio.Bottom.Bits) <= MaxBits ? ratio : null;
    }
}
