using ExactSim.Numerics;

namespace ExactSim.Tests;

public class ChebyshevSeriesTests
{
    private static IEnumerable<double> Places => Enumerable.Range(-50, 101).Select(k => k / 50.0);

    [Fact]
    public void SmoothFunctionAndItsIntegralAreRightToRounding()
    {
        var series = ChebyshevSeries.Fit(Math.Exp, -1, 1);
        ChebyshevSeries integral = series.Integrate(from: -1);
        Assert.All(Places, x => Assert.Equal(Math.Exp(x), series.At(x), 1e-14));
        Assert.All(Places, x => Assert.Equal(Math.Exp(x) - Math.Exp(-1), integral.At(x), 1e-14));
    }

    // In plain powers, this polynomial has terms of some millions.
    [Fact]
    public void TermsThatWouldCancelKeepTheirDigits()
    {
        static double Wave(double x) => Math.Cos(19 * Math.Acos(x));
        var series = ChebyshevSeries.Fit(Wave, -1, 1);
        Assert.All(Places, x => Assert.Equal(Wave(x), series.At(x), 2e-13));
    }
}
