using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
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

        Assert.All(times, t => Agree.Share(ExitedBelow(start, t), exits.Count(exit => exit <= t), Count));
    }

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(0.03, 1)]
    [InlineData(0.2, 0.1)]
    public void LanesLeaveAsBrownianMotionDoes(double start, double limit)
    {
        // Between walls so close that the less likely one often comes first, and the quick bounds leave much open.
        const int Moves = 30_000, Count = Moves * ProposalLanes.Lanes;
        var streams = new StreamFamily(4);
        SamplePath[] paths = [.. Enumerable.Range(0, ProposalLanes.Lanes).Select(lane => new SamplePath { Random = streams[lane] })];
        ProposalLanes proposals = default;
        for (int lane = 0; lane < ProposalLanes.Lanes; lane++)
        {
            proposals.Assign(lane, lane, ref paths[lane].Random);
            proposals[lane].Begin(start, 0, 1, limit);
            proposals[lane].Steer(0, 0, double.PositiveInfinity);
        }

        List<(double Place, double Time)> stops = [];
        for (int move = 0; move < Moves; move++)
        {
            Assert.Equal(uint.MaxValue, proposals.Move<FourLanes>(uint.MaxValue, again: uint.MaxValue, paths));
            for (int lane = 0; lane < ProposalLanes.Lanes; lane++)
            {
                stops.Add((proposals[lane].At, proposals[lane].Used));
            }
        }

        foreach (double t in (double[])[0.05 * limit, 0.2 * limit, 0.5 * limit, limit])
        {
            Agree.Share(ExitedBelow(start, t), stops.Count(stop => stop.Place == 0 && stop.Time <= t), Count);
        }

        Agree.Share(ExitedBelow(1 - start, limit / 2), stops.Count(stop => stop.Place == 1 && stop.Time <= limit / 2), Count);
        Agree.Share(ExitedBelow(1 - start, limit), stops.Count(stop => stop.Place == 1), Count);
    }

    [Fact, Trait("Speed", "Slow")]
    public void TheRemainderOfPhiIsExact()
    {
        // The drift is zero at every knot, so the chords know nothing of it and the remainder carries it all.
        const int Count = 200_000;
        var model = new JumpDiffusionModel(new() { Drift = "0.6*sin(4*pi*x)^2", InitialValue = 0.4 });
        var diffusion = new UnitDiffusion(model.OwnProcess, new Levels(0, 1));
        var table = new SteadyTable(diffusion, -0.4, 1);
        Assert.True(table.Extend(0));
        var solver = new OneCell(diffusion, new Cell(table, new CellPlan(0, 4, Drift: 0, MaxTime: 0.2)));
        var streams = new StreamFamily(2);
        SamplePath[] paths = [.. Enumerable.Range(0, Count).Select(i => new SamplePath { Random = streams[i], Until = double.PositiveInfinity })];
        solver.Advance(paths, default);
        int upward = paths.Count(path => path.Reached == Boundary.Upper);

        static double Scale(double to) => Integrate.GaussLegendre(x => Math.Exp(-0.6 * (x - (double.SinPi(8 * x) / (8 * Math.PI)))), 0, to);
        Agree.Share(Scale(0.4) / Scale(1), upward, Count);
    }

    [Theory]
    [InlineData("2 + sin(x)", "1", "1 + x^2")]
    [InlineData("sin(3*t) - x", "1 + exp(-t)", "1 + x^2")]
    [InlineData("sin(3*t) - x", "1 + exp(-t)", "1 + t")]
    [InlineData("-sign(x)", "1", "1")]
    [InlineData("t - x^3", "if(t < 0.25, 1, 0.3)", "1")]
    public void ADrawDoesNotDependOnItsLaneOrItsNeighbours(string drift, string level, string rate)
    {
        var model = new JumpDiffusionModel(new() { Drift = drift, JumpRate = rate, JumpMark = "Normal(0, 0.3)" });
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

    [Fact]
    public void ThePiecewiseMapSeesABumpBetweenItsNodes()
    {
        // The bump is so low that the curvature allows a long segment, and so narrow that no node lands on it. Its integral is known.
        var map = LampertiMap.For(ParserTests.Parse("1/(1 + 1e-8*exp(-((x - 0.3712)/0.001)^2))"), 0);
        Assert.Equal(1e-11 * Math.Sqrt(Math.PI), map.ToY(1) - 1, 2e-13);
    }

    // The chance that Brownian motion has left (0, 1) through 0 by the time t, from the eigenfunctions.
    private static double ExitedBelow(double start, double t) =>
        1 - start - Enumerable.Range(1, 200).Sum(n => 2 / (n * Math.PI) * double.SinPi(n * start) * Math.Exp(-n * n * Math.PI * Math.PI * t / 2));

    /// <summary>Moves paths from y = 0 to a wall of one cell.</summary>
    private sealed class OneCell(UnitDiffusion diffusion, Cell cell)
        : CellSolver<HomogeneousKernel>(new StoppedProcess(diffusion.Process, diffusion.Levels, double.PositiveInfinity, 1000)), ITiler<Cell>
    {
        protected override string Cells => "one cell";

        protected override bool TryPlace(ref PathState path) => true;

        public override HomogeneousKernel NewKernel() => new(diffusion, new(new(this, new Octaves(1), [0, 1], 0, new IndexSize(100, 16, 1)), 0));

        public Tile<Cell> Build(double from, double to, double low, double width) => new(from, to, low, width) { Cell = cell };

        public bool IsTooFineToCut(Tile<Cell> tile, double y) => true;

        public ExactSimException Refusal(double time, double y) => throw new InvalidOperationException("The one cell is never cut.");
    }
}
