using CsCheck;
using ExactSim.Benchmarks;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Randomness;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Tests;

/// <summary>Cells for slabs of time, against the model's own formulas by finite differences and quadrature.</summary>
public class SlabTests
{
    /// <summary>The step of the finite differences, and the error that it leaves in them.</summary>
    private const double Step = 1e-4, Slack = 1e-4;

    private static readonly Gen<StoppedProcess> Problems = Gen.Select(
        Property.Pick("2 + sin(3*x)", "x - x^3", "-4*tanh(2*x)"),
        Property.Pick("sin(4*t)", "x*exp(-t)", "cos(2*x - 3*t)", "5*t^2"),
        Property.Pick("1", "sqrt(1 + x^2)", "exp(x/3 - t)", "1 + 0.5*sin(3*t)", "1 + 0.3*sin(x - 2*t)"),
        Property.Pick("1.5", "1.5 + 0.3*sin(2*t)"),
        Property.Pick("-2", "t^2 - 2"),
        (inSpace, inTime, sigma, upper, lower) => Stop(
            new() { Drift = $"{inSpace} + {inTime}", Volatility = sigma, JumpRate = "1 + t*x^2", JumpSize = "0.1" }, lower, upper, 1));

    [Fact, Trait("Speed", "Slow")]
    public void ACellHoldsItsWeightAndItsRate() => Property.ForAll(Gen.Select(Problems, Gen.Double[0.01, 0.99].Array[20]), 30, drawn =>
    {
        (StoppedProcess stopped, double[] shares) = drawn;
        var diffusion = new TimeChangedDiffusion(stopped);
        SlabAtlas atlas = SlabAtlas.For(diffusion, VolatilitySurface.Of(diffusion));
        foreach (double[] v in shares.Chunk(4))
        {
            double reading = v[0] * diffusion.Duration % atlas.Cycle;
            (Chart chart, double from, SlabCell cell) = atlas.Place(reading, diffusion.Map.ToY(-0.9 + (2 * v[1])), default).Value;
            Proposal proposal = Begin(cell, reading, from);
            var truth = new Truth(chart.Frame, cell.Reference);
            double used = v[2] * proposal.Limit, y = cell.Low + (v[3] * (cell.High - cell.Low)), share = cell.ShareAt(reading + used);
            SlabCell.Bin bin = cell.BinAt(y);
            Holds(bin.PsiLow.At(share), truth.Psi(reading + used, y) - cell.FloorAt(share), bin.PsiHigh.At(share));
            Holds(0, bin.PsiLow.At(share), bin.PsiHigh.At(share));
            Holds(0, bin.PsiHigh.At(share), proposal[Field.Rate]);
            Holds(-cell.Error, truth.Alpha(reading + used, y) - bin.AlphaAt(share, y - cell.Reference), cell.Error);
            Holds(cell.EventRateAt(y).Low, truth.Rate(reading + used, y), cell.EventRateAt(y).High);

            // A step stops on a wall or at its limit.
            foreach ((double r, double end) in ((double, double)[])[(used, cell.Low), (used, cell.High), (proposal.Limit, y)])
            {
                double c = proposal.Drift;
                double floor = (cell.FloorAt(cell.ShareAt(reading)) + cell.FloorAt(cell.ShareAt(reading + r))) / 2;
                double weight = truth.Phi(reading + r, end) - (c * (end - cell.Reference)) + (r * ((c * c / 2) - floor));
                Holds(double.MinValue, weight, proposal[SlabRows.Ceiling]);
            }
        }
    });

    [Theory]
    [InlineData("1", "2", Boundary.None)]
    [InlineData("1", "2 + 0.2*t^2", Boundary.Upper)]
    [InlineData("1 + 0.1*t*tanh(x)", "2", Boundary.Upper)]
    public void OpenTestsHaveTheirChancesWhereTheTablesKnowLittle(string sigma, string level, Boundary side)
    {
        // The wave is zero at both ends of the slab, so that the remainders carry all of it.
        const int Count = 100_000;
        var diffusion = new TimeChangedDiffusion(Stop(new() { Drift = "sin(pi*t)*(1 + sin(2*x))/2", Volatility = sigma }, null, level, 1));
        var frame = new Frame(diffusion, VolatilitySurface.Of(diffusion), side);
        double low = frame.IsFixed ? 0 : -2;
        var table = new SlabTable(new SlabStrips(frame, 0, 1, 0.25), low);
        Assert.True(table.Extend(0));
        var cell = new SlabCell(table, new CellPlan(0, 4, Drift: 0, MaxTime: 1), 1);
        var truth = new Truth(frame, cell.Reference);
        double y = low + 0.9, u = y - cell.Reference, reading = 0.3;
        Proposal proposal = Begin(cell, 0, low + 0.5);
        proposal.StopAt(y, reading);
        SlabCell.Bin bin = cell.BinAt(y);
        RandomStream random = new StreamFamily(3)[0];
        int points = 0, ends = 0;
        for (int i = 0; i < Count; i++)
        {
            proposal[SlabRows.Variate] = random.NextUniform() * proposal[Field.Rate];
            points += new SlabTest(frame, cell, proposal).PassesPoint(ref random) ? 1 : 0;
            proposal[SlabRows.Variate] = random.NextExponential() - (cell.Error * u);
            ends += new SlabTest(frame, cell, proposal).PassesRemainder(ref random) ? 1 : 0;
        }

        Agree.Share(1 - ((truth.Psi(reading, y) - cell.FloorAt(reading)) / proposal[Field.Rate]), points, Count);
        Agree.Share(Math.Exp(truth.Phi(reading, y) - bin.PhiAt(reading, u) - (cell.Error * u)), ends, Count);
    }

    [Theory]
    [InlineData("8*sin(60*t) + t/100", "1", true)]
    [InlineData("8*sin(6*t)", "1", false)]
    [InlineData("if(mod(t, 0.7) < 0.2, 5, -1)", "1", false)]
    [InlineData("3*cos(4*t)", "1 + 0.5*sin(6*t)", false)]
    public void PathsOutliveTheSlabsOrGoRoundThemWithTheirLaw(string force, string sigma, bool outlive)
    {
        // The planner would take the moves for a linear drift, whose law is known.
        const double Horizon = 7.3, Reversion = 0.2;
        StoppedProcess stopped = Stop(new() { Drift = $"{force} - {Reversion}*x", Volatility = sigma }, "-50", null, Horizon);
        var diffusion = new TimeChangedDiffusion(stopped);
        var anchored = new TimeDependentSolver(stopped, diffusion);
        SlabAtlas atlas = SlabAtlas.For(diffusion, null);
        SamplePath[] paths = Run(new SlabSolver(diffusion, atlas, anchored), 4000);

        Assert.True(outlive ? anchored.CellCount > 0 : atlas.Cycle < Horizon / 2);
        Assert.All(paths, path => Assert.Equal(Horizon, path.State.Elapsed));
        double Faded(Func<double, double> f, double rate) =>
            Enumerable.Range(0, 73).Sum(k => Integrate.GaussLegendre(t => f(t) * Math.Exp(-rate * (Horizon - t)), k / 10.0, (k + 1) / 10.0, 32));
        double mean = Faded(t => stopped.Process.Drift.At(0, t), Reversion);
        double deviation = Math.Sqrt(Faded(t => Math.Pow(stopped.Process.Volatility.At(0, t), 2), 2 * Reversion));
        Agree.Law(x => Normal.CDF(mean, deviation, x), [.. paths.Select(path => path.State.X)]);
    }

    [Theory]
    [InlineData("1.5 + 0.4*sin(6*t)", "1 + 4*tanh(x)^2*sin(3*t)^2")]
    [InlineData("if(mod(t, 1.1) < 0.3, 2, 1)", "1")]
    public void SlabsAndAnchoredStepsAgreeOverManyPeriods(string level, string rate)
    {
        const int Count = 20_000;
        StoppedProcess stopped = Stop(new() { Drift = "-4*tanh(x)", JumpRate = rate, JumpSize = "0.3*cos(t)" }, null, level, 5);
        var diffusion = new TimeChangedDiffusion(stopped);
        var anchored = new TimeDependentSolver(stopped, diffusion);
        SlabAtlas atlas = SlabAtlas.For(diffusion, null);
        Assert.InRange(atlas.Cycle, 1, 2.1);
        SamplePath[] tabulated = Run(new SlabSolver(diffusion, atlas, anchored), Count), plain = Run(anchored, Count, seed: 6);
        foreach (Func<SamplePath, double> f in (Func<SamplePath, double>[])[path => path.State.Elapsed, path => path.State.X, path => path.State.Events])
        {
            (double mean, double variance) = tabulated.Zip(plain, (a, b) => f(a) - f(b)).MeanVariance();
            Assert.InRange(mean / Math.Sqrt(variance / Count), -Reference.Agreement, Reference.Agreement);
        }
    }

    [Fact, Trait("Speed", "Slow")]
    public void AnchoredStepsAloneMeetTheReferences()
    {
        // They serve only where the slabs give out, so the planner's own solver hardly tries them.
        static bool IsTimed(PassageCase known) => known.Problem.ReadStopped() is { Levels.IsMoving: true } or { Process.TimeDependent: not null };
        foreach (PassageCase known in PassageCase.Standard.Where(IsTimed))
        {
            StoppedProcess stopped = known.Problem.ReadStopped();
            SamplePath[] paths = Run(new TimeDependentSolver(stopped, new(stopped)), 60_000);
            (double mean, double variance) = paths.Select(path => stopped.Process.InitialTime + path.State.Elapsed).MeanVariance();
            Assert.InRange((mean - known.MeanTime.Value) / Math.Sqrt(variance / paths.Length), -Reference.Agreement, Reference.Agreement);
        }

        SpecialCase surface = SpecialCase.All.Single(known => known.Name == "Local volatility surface");
        StoppedProcess corridor = Stop(surface.Model, "80", "130", 1);
        SamplePath[] prices = Run(new TimeDependentSolver(corridor, new(corridor)), 100_000);
        Agree.Share(surface.Values.Single(value => value.Name == "Lower").Value, prices.Count(path => path.Reached == Boundary.Lower), prices.Length);
    }

    [Theory]
    [InlineData("sin(2*t) + x*cos(3*t + x)", Math.Tau)]
    [InlineData("if(mod(t, 0.5) < 0.1, 1, 0) + sin(2*pi*t)", 1.0)]
    [InlineData("(t - floor(t))^2", 1.0)]
    [InlineData("if(t < 1, sin(t), cos(t))", null)]
    [InlineData("t*(sin(t) - cos(t))", null)]
    [InlineData("sin(t) + sin(sqrt(2)*t)", null)]
    [InlineData("sin(t^2)", null)]
    [InlineData("sin(x*t)", null)]
    [InlineData("t - floor(2*t)", null)]
    public void APeriodIsFoundOnlyWhereThereIsOne(string drift, double? period) => Assert.Equal(
        period ?? 0, Periodicity.Of(Coefficient.T, new JumpDiffusionModel(new() { Drift = drift }).OwnProcess.Drift.Expr) ?? 0, 1e-14);

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.5)]
    [InlineData(0.625)]
    public void ALevelThatLeapsLeavesThePathWhereItWas(double leap)
    {
        // The level is out of reach, and the path is stopped just short of the leap and on it. The rate of jumps that do nothing asks for cells.
        var model = new JumpDiffusionModel(new() { Drift = "1", JumpRate = "1 + x^2", JumpSize = "0" });
        double[] times = [Math.BitDecrement(leap), leap, 1];
        foreach (double[] grid in (double[][])[times, times[1..], times[2..]])
        {
            var problem = new SamplePathProblem(model) { Level = FormattableString.Invariant($"if(t < {leap}, 12, 9)"), Time = grid };
            double[] ends = [.. problem.Prepare().Stream(new() { Count = 20_000, Seed = 5 }).Where(point => point.Time == 1).Select(point => point.Value)];
            Agree.Law(x => Normal.CDF(1, 1, x), ends);
        }
    }

    private static StoppedProcess Stop(ModelDefinition definition, string lower, string upper, double horizon) =>
        new FirstPassageProblem(new JumpDiffusionModel(definition)) { LowerLevel = lower, UpperLevel = upper, Horizon = horizon }.ReadStopped();

    private static SamplePath[] Run(Solver solver, int count, long seed = 4)
    {
        var streams = new StreamFamily(seed);
        double until = solver.Stopped.Duration;
        SamplePath[] paths = [.. Enumerable.Range(0, count).Select(i => new SamplePath { State = solver.Start, Random = streams[i], Until = until })];
        solver.Advance(paths, default);
        return paths;
    }

    private static Proposal Begin(SlabCell cell, double reading, double y)
    {
        double[] rows = new double[(int)Field.Count * ProposalLanes.Lanes];
        var proposal = new Proposal(ref rows[0]);
        proposal[Field.Origin] = y;
        proposal[SlabRows.Reading] = reading;
        proposal[SlabRows.LastReading] = proposal.Hazard = 100;
        cell.Begin(proposal);
        return proposal;
    }

    private static void Holds(double low, double value, double high) =>
        Assert.InRange(value, low - (Slack * (1 + Math.Abs(value))), high + (Slack * (1 + Math.Abs(value))));

    /// <summary>The process in a frame, by Itô's formula on the frame's map alone.</summary>
    private sealed class Truth(Frame frame, double reference)
    {
        private readonly Process process = frame.Diffusion.Process;

        public double Alpha(double reading, double y)
        {
            double t = frame.Diffusion.Clock.TimeAt(reading), x = State(t, y);
            double pace = frame.Diffusion.PaceAt(t);
            double g = process.Volatility.At(x, t) / Math.Sqrt(pace);
            double gSlope = Slope(at => process.Volatility.At(at, t), x) / Math.Sqrt(pace);
            return ((process.Drift.At(x, t) - Slope(time => State(time, y), t)) / (g * pace)) - (gSlope / 2);
        }

        public double Phi(double reading, double y) => Integrate.GaussLegendre(at => Alpha(reading, at), reference, y, 12);

        public double Psi(double reading, double y) =>
            Slope(at => Phi(at, y), reading) + ((Math.Pow(Alpha(reading, y), 2) + Slope(at => Alpha(reading, at), y)) / 2);

        public double Rate(double reading, double y)
        {
            double t = frame.Diffusion.Clock.TimeAt(reading);
            return process.Rates.Single().At(State(t, y), t) / frame.Diffusion.PaceAt(t);
        }

        private static double Slope(Func<double, double> f, double at) => (f(at + Step) - f(at - Step)) / (2 * Step);

        private double State(double t, double y) => frame.Diffusion.Map.ToX(frame.ToZ(t, frame.AnchorAt(t), y));
    }
}
