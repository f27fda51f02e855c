using ExactSim.Diffusions;
using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;
using MathNet.Numerics;

namespace ExactSim.Tests;

/// <summary>The branches that well-planned cells rarely take, forced by badly planned ones.</summary>
public class CellTests
{
    [Theory]
    [InlineData(0.5)]
    [InlineData(0.03)]
    public void BridgesLeaveAsBrownianMotionDoes(double start)
    {
        // One move as long as the interval allows, against the eigenfunction series for the exit through the lower wall of (0, 1).
        const int Count = 2_000_000;
        double[] times = [0.01, 0.1, 0.3, 1];
        List<double> exits = [];
        RandomStream random = new StreamFamily(1)[0];
        for (int i = 0; i < Count; i++)
        {
            double end = start + random.NextNormal();
            if (Bridge.ExitSide(1 - start, 1 - end, start, end, 1, random.NextExponential()) < 0)
            {
                exits.Add(Bridge.ExitTime(start, Math.Abs(end), 1, 1, ref random));
            }
        }

        double Exited(double t) => 1 - start - Enumerable.Range(1, 200).Sum(n => 2 / (n * Math.PI) * double.SinPi(n * start) * Math.Exp(-n * n * Math.PI * Math.PI * t / 2));
        Assert.All(times, t => Agree.Share(Exited(t), exits.Count(exit => exit <= t), Count));
    }

    [Fact]
    public void TheRemainderOfPhiIsExact()
    {
        // The drift is zero at every knot, so the chords know nothing of it and the remainder carries it all.
        const int Count = 200_000;
        var frame = new Frame(new JumpDiffusionModel(new() { Drift = "0.6*sin(4*pi*x)^2", InitialValue = 0.4 }), new Corridor(0, 1));
        var profile = new Profile(frame, -0.4, 1);
        Assert.True(profile.Extend(0));
        var cell = new Cell(profile, new CellPlan(0, 4, Drift: 0, MaxTime: 0.2));
        RandomStream random = new StreamFamily(2)[0];
        int upward = 0;
        for (int i = 0; i < Count; i++)
        {
            double y = 0;
            while (y > cell.Low && y < cell.High)
            {
                cell.Step(frame, ref y, cell.MaxTime, ref random);
            }

            upward += y > 0 ? 1 : 0;
        }

        static double Scale(double to) => Integrate.GaussLegendre(x => Math.Exp(-0.6 * (x - (double.SinPi(8 * x) / (8 * Math.PI)))), 0, to);
        Agree.Share(Scale(0.4) / Scale(1), upward, Count);
    }

    [Theory]
    [InlineData("sqrt(1 + x^2)", 0, 1e-9)]
    [InlineData("sqrt(1 + x^2)", 0, -1e30)]
    [InlineData("x*(1 - x)", 0.5, 0.999)]
    [InlineData("x*(1 - x)", 0.5, 1e-50)]
    public void ThePiecewiseMapIsRightToRounding(string sigma, double start, double x)
    {
        var map = LampertiMap.For(ParserTests.Parse(sigma), start);
        double y = start == 0 ? Math.Asinh(x) : Math.Log(x / (1 - x));
        Assert.Equal(y, map.ToY(x), 1e-13 * (1 + Math.Abs(y)));
        Assert.Equal(x, map.ToX(y), 1e-14 + (1e-12 * Math.Abs(x)));
    }
}
