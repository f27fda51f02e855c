using System.Numerics;

namespace ExactSim.Factories.Algebra;

/// <summary>A polynomial with whole coefficients, lowest power first. Its arithmetic is exact.</summary>
internal sealed class IntegerPolynomial
{
    public static readonly IntegerPolynomial One = new(1);

    private readonly BigInteger[] coefficients;

    public IntegerPolynomial(params BigInteger[] coefficients) => this.coefficients = coefficients[..(Array.FindLastIndex(coefficients, c => !c.IsZero) + 1)];

    /// <summary>It is -1 for zero.</summary>
    public int Degree => coefficients.Length - 1;

    public long Bits => coefficients.Select(c => c.GetBitLength()).DefaultIfEmpty().Max();

    /// <summary>The greatest common divisor of the coefficients.</summary>
    public BigInteger Content => coefficients.Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor);

    public BigInteger this[int power] => power <= Degree ? coefficients[power] : BigInteger.Zero;

    public static IntegerPolynomial operator +(IntegerPolynomial a, IntegerPolynomial b) =>
        new([.. Enumerable.Range(0, Math.Max(a.Degree, b.Degree) + 1).Select(i => a[i] + b[i])]);

    public static IntegerPolynomial operator *(BigInteger factor, IntegerPolynomial a) => new(Array.ConvertAll(a.coefficients, c => factor * c));

    public static IntegerPolynomial operator *(IntegerPolynomial a, IntegerPolynomial b)
    {
        var product = new BigInteger[a.coefficients.Length + b.coefficients.Length];
        for (int i = 0; i <= a.Degree; i++)
        {
            for (int j = 0; j <= b.Degree; j++)
            {
                product[i + j] += a[i] * b[j];
            }
        }

        return new(product);
    }

    /// <summary>The quotient by a polynomial that divides this one.</summary>
    public static IntegerPolynomial operator /(IntegerPolynomial a, IntegerPolynomial divisor)
    {
        var quotient = new BigInteger[Math.Max(0, a.Degree - divisor.Degree + 1)];
        for (int i = quotient.Length - 1; i >= 0; i--)
        {
            BigInteger rest = a[i + divisor.Degree];
            for (int j = 1; j <= divisor.Degree && i + j < quotient.Length; j++)
            {
                rest -= quotient[i + j] * divisor[divisor.Degree - j];
            }

            quotient[i] = rest / divisor[divisor.Degree];
        }

        return new(quotient);
    }

    /// <summary>The common factor of highest degree, with content 1, by Euclid's algorithm on pseudo-remainders.</summary>
    public static IntegerPolynomial CommonFactor(IntegerPolynomial a, IntegerPolynomial b)
    {
        while (b.Degree >= 0)
        {
            while (a.Degree >= b.Degree)
            {
                a = (b[b.Degree] * a) + (-a[a.Degree] * new IntegerPolynomial([.. new BigInteger[a.Degree - b.Degree], .. b.coefficients]));
            }

            (a, b) = (b, a / new IntegerPolynomial(BigInteger.Max(a.Content, 1)));
        }

        return a / new IntegerPolynomial(a.Content);
    }

    /// <summary>The sum of c(j) top^j bottom^(degree - j): the value at top / bottom, cleared of fractions.</summary>
    public IntegerPolynomial At(IntegerPolynomial top, IntegerPolynomial bottom, int degree)
    {
        IntegerPolynomial sum = new(this[degree]), power = One;
        for (int j = degree - 1; j >= 0; j--)
        {
            power *= bottom;
            sum = (sum * top) + (this[j] * power);
        }

        return sum;
    }
}
