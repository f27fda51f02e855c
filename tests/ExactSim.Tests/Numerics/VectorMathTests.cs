using System.Numerics;
using ExactSim.Numerics;

namespace ExactSim.Tests.Numerics;

public class VectorMathTests
{
    private static readonly double[] Edges =
    [
        0, -0.0, 1, -1, double.Epsilon, 1e-310, double.MaxValue, double.MinValue,
        709.78, 709.79, -745.1, -745.2, double.PositiveInfinity, double.NegativeInfinity, double.NaN,
    ];

    [Fact]
    public void ExpIsWithinOneUnitOfTheLibrarys() =>
        Compare(VectorMath.Exp, Math.Exp, random => (random.NextDouble() - 0.5) * Math.ScaleB(1500, -random.Next(12)));

    [Fact]
    public void LogIsWithinOneUnitOfTheLibrarys()
    {
        Compare(VectorMath.Log, Math.Log, random => BitConverter.Int64BitsToDouble(random.NextInt64()));
        Compare(VectorMath.Log, Math.Log, random => 1 + Math.ScaleB(random.NextDouble() - 0.5, -random.Next(12)));
    }

    private static void Compare(Func<Vector<double>, Vector<double>> own, Func<double, double> library, Func<Random, double> argument)
    {
        var random = new Random(12);
        Assert.All(Edges.Concat(Enumerable.Range(0, 300_000).Select(_ => argument(random))), x =>
        {
            double expected = library(x), actual = own(new Vector<double>(x))[0];
            if (!expected.Equals(actual))
            {
                Assert.True(double.IsFinite(expected));
                Assert.InRange(actual, Math.BitDecrement(expected), Math.BitIncrement(expected));
            }
        });
    }
}
