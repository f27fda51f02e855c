using System.Numerics;
using CsCheck;
using ExactSim.Numerics;

namespace ExactSim.Tests;

public class IntervalTests
{
    private static readonly Gen<double> Number = Gen.OneOf(
        Gen.Double[-10, 10], Gen.Int[-3, 3].Select(whole => (double)whole), Gen.Select(Gen.Double[-2, 2], Gen.Int[-1070, 500], Math.ScaleB));

    private static readonly Gen<Interval> Range = Gen.Select(Number, Number, Interval.Between);

    [Fact]
    public void ArithmeticEnclosesTheExactRationalResult() => Property.ForAll(Gen.Select(Range, Range), 5000, pair =>
    {
        (Interval a, Interval b) = pair;
        (Interval sum, Interval difference, Interval product, Interval quotient) = (a + b, a - b, a * b, a / b);
        foreach ((BigInteger x, BigInteger y) in from x in new[] { a.Low, a.High } from y in new[] { b.Low, b.High } select (Exact(x), Exact(y)))
        {
            Assert.InRange(x + y, Exact(sum.Low), Exact(sum.High));
            Assert.InRange(x - y, Exact(difference.Low), Exact(difference.High));
            Assert.InRange(x * y, Exact(product.Low) << 1074, Exact(product.High) << 1074);
            if (quotient.IsBounded)
            {
                Assert.InRange((x << 1074) * y.Sign, Exact(quotient.Low) * BigInteger.Abs(y), Exact(quotient.High) * BigInteger.Abs(y));
            }
        }
    });

    [Fact]
    public void ExactResultsStayExact() => Assert.Equal(new Interval(0, 1), 1 - (new Interval(0, 2) * 0.5));

    [Fact]
    public void DivisionByARangeWithZeroIsInDoubt() => Assert.False((1 / new Interval(0, 1)).IsBounded);

    [Fact]
    public void WavesReachTheirCrestsOnlyWhereTheyHaveThem()
    {
        Assert.Equal(1, IntervalMath.Sin(new Interval(1, 2)).High);
        Assert.Equal(Math.Sin(1.5), IntervalMath.Sin(new Interval(0, 1.5)).High, 1e-14);
        Assert.False(IntervalMath.Tan(new Interval(1, 2)).IsBounded);
    }

    // The number times 2^1074, which is whole for every double.
    private static BigInteger Exact(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(Math.Abs(value)), exponent = bits >> 52, fraction = bits & ((1L << 52) - 1);
        return Math.Sign(value) * (exponent == 0 ? fraction : new BigInteger(fraction | (1L << 52)) << (int)(exponent - 1));
    }
}
