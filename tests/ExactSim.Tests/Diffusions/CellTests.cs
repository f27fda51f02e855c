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
        var streams = new StreamFamily(2);
        Trip[] trips = [.. Enumerable.Range(0, Count).Select(i => new Trip { Random = streams[i] })];
        new OneCell(new Course(frame.Model, frame.Corridor, 1, 1), cell).Advance(trips, default);
        int upward = trips.Count(trip => trip.Reached == Boundary.Upper);

        static double Scale(double to) => Integrate.GaussLegendre(x => Math.Exp(-0.6 * (x - (double.SinPi(8 * x) / (8 * Math.PI)))), 0, to);
        Agree.Share(Scale(0.4) / Scale(1), upward, Count);
    }

    [Theory]
    [InlineData("2 + sin(x)", "1")]
    [InlineData("sin(3*t) - x", "1 + exp(-t)")]
    public void ADrawDoesNotDependOnItsLaneOrItsNeighbours(string drift, string level)
    {
        var model = new JumpDiffusionModel(new() { Drift = drift, JumpRate = "1 + x^2", JumpMark = "Normal(0, 0.3)" });
        var paths = new SamplePathProblem(model) { Level = level, Time = [0.2, 0.3, 2] }.Prepare();
        double[] alone = [.. Enumerable.Range(0, 1500).SelectMany(i => paths.ToArray(new() { Seed = 3, Skip = i }))];
        Assert.Equal(alone, paths.ToArray(new() { Seed = 3, Count = 1500, ThrottleLimit = 1 }));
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

    /// <summary>Walks from y = 0 to a wall of one cell.</summary>
    private sealed class OneCell(Course course, Cell cell) : FleetWalker<int>(course)
    {
        public override string Description => "one cell";

        protected override bool Turn(ref Trip trip, ref int steps, int lane, Proposal proposal, bool isFirst, in CancellationToken cancellation)
        {
            double y = isFirst ? 0 : proposal.At;
            cell.Begin(proposal, y, cell.MaxTime);
            trip.Reached = y == cell.High ? Boundary.Upper : y == cell.Low ? Boundary.Lower : Boundary.None;
            return trip.Reached == Boundary.None;
        }

        protected override uint Test(ref int steps, ref Fleet fleet, uint atPoint, uint ended, Span<Trip> trips)
        {
            uint passed = 0;
            for (uint lanes = atPoint | ended; lanes != 0;)
            {
                int lane = Fleet.Pop(ref lanes);
                bool passes = (ended >> lane & 1) == 0 ? cell.PassesPoint(fleet[lane].At, fleet[lane].Height) : cell.PassesEnd(fleet[lane], ref fleet.TripOf(lane, trips).Random);
                passed |= passes ? 1u << lane : 0;
            }

            return passed;
        }
    }
}
