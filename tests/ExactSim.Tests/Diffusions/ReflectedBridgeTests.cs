using CsCheck;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Tests;

/// <summary>Brownian motion with a drift, reflected at 0 and stopped at 1, against the solutions of its differential equations.</summary>
public class ReflectedBridgeTests
{
    private const int Count = 300_000;

    [Theory]
    [InlineData(0, 0.01, 0.5)]
    [InlineData(0.6, -1.5, 0.5)]
    [InlineData(0.1, 3, 0.5)]
    [InlineData(0.9, -0.4, 0.12)]
    public void ThePassageTimeAndItsLocalTimeHaveTheirJointTransform(double start, double drift, double h)
    {
        RandomStream random = new StreamFamily(1)[0];
        (double Time, double LocalTime)[] passages = [.. Enumerable.Range(0, Count).Select(_ => Pass(start, drift, h, ref random))];
        foreach ((double inTime, double inLocalTime) in ((double, double)[])[(0.5, 0), (5, 0), (20, 0), (0, 3), (4, 2)])
        {
            // f''/2 + drift f' = inTime f, with f'(0) = inLocalTime f(0).
            double root = Math.Sqrt((drift * drift) + (2 * inTime));
            double F(double y) => Math.Exp(-drift * y) * ((root * Math.Cosh(root * y)) + ((drift + inLocalTime) * Math.Sinh(root * y)));
            Agree.Mean(F(start) / F(1), [.. passages.Select(passage => Math.Exp((-inTime * passage.Time) - (inLocalTime * passage.LocalTime)))]);
        }
    }

    [Fact]
    public void TheQuickBoundsAgreeWithTheSeries() => Property.ForAll(Gen.Double[0, 1].Array[4], 20_000, v =>
    {
        double start = v[0], h = 0.001 + (0.499 * v[1]), rise = (5 * v[2]) - 4;
        double span = Math.Sqrt((rise * rise) - (2 * h * Math.Log(1e-9 + (0.999 * v[3]))));
        double localTime = Math.Max(((span - rise) / 2) - start, 0);
        double fromEnd = 1 - (start + rise + localTime);
        for (double uniform = 0.999; uniform > 1e-10; uniform *= uniform > 0.01 ? 0.97 : 0.6)
        {
            (uint may, uint surely) = ReflectedBridge.BoundReach<FourLanes>(span, localTime, 1 - start, fromEnd, h, uniform);
            Assert.True(ReflectedBridge.Reaches(span, localTime, 1 - start, fromEnd, h, uniform) ? may != 0 : surely == 0);
        }
    });

    private static (double Time, double LocalTime) Pass(double y, double drift, double h, ref RandomStream random)
    {
        for (double time = 0, before = 0; ; time += h)
        {
            double rise = (drift * h) + (Math.Sqrt(h) * random.NextNormal());
            double span = Math.Sqrt((rise * rise) + (2 * h * random.NextExponential()));
            double localTime = Math.Max(((span - rise) / 2) - y, 0);
            double end = y + rise + localTime;
            if (ReflectedBridge.Reaches(span, localTime, 1 - y, 1 - end, h, random.NextUniform()))
            {
                (double taken, double spent) = ReflectedBridge.ReachTime(y, y + rise, 1, h, double.PositiveInfinity, ref random);
                return (time + taken, before + spent);
            }

            y = end;
            before += localTime;
        }
    }
}
