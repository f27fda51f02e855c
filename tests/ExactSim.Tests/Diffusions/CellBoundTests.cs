using CsCheck;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Tests;

/// <summary>Every bound of a cell is finite, and holds values that are worked out from the model by finite differences.</summary>
public class CellBoundTests
{
    /// <summary>The step of the finite differences, and the error that it leaves in them.</summary>
    private const double Step = 1e-4, Slack = 2e-5;

    private static readonly Gen<double[]> Shares = Gen.Double[0.001, 0.999].Array[60];

    private static readonly Gen<ModelDefinition> Homogeneous = Gen.Select(
        Property.Pick("2 + sin(3*x)", "x - x^3", "-4*tanh(5*x)", "exp(x)/(1 + x^2)", "0.3"),
        Property.Pick("1", "0.2", "sqrt(1 + x^2)", "1 + 0.5*cos(2*x)", "exp(x/3)"),
        Property.Pick("1", "1 + x^2", "exp(-x)", "if(x > 0.3, 4, 0.5)"),
        Gen.Double[-1, 1],
        (drift, sigma, rate, x) => new ModelDefinition { Drift = drift, Volatility = sigma, JumpRate = rate, JumpSize = "0.1", InitialValue = x });

    private static readonly Gen<ModelDefinition> Timed = Gen.Select(
        Homogeneous,
        Property.Pick("sin(4*t)", "x*exp(-t)", "cos(2*x - 3*t)", "t^2"),
        Property.Pick("1", "1 + 0.5*sin(3*t)", "exp(-t)"),
        (model, drift, s) => model with { Drift = $"{model.Drift} + {drift}", Volatility = $"({model.Volatility})*({s})", JumpRate = $"{model.JumpRate} + t" });

    [Fact]
    public void HomogeneousCellsHoldTheDriftItsPotentialAndTheRate() => Property.ForAll(Gen.Select(Homogeneous, Shares), 40, drawn =>
    {
        (ModelDefinition definition, double[] shares) = drawn;
        StoppedProcess stopped = Stop(definition, "2");
        var diffusion = new UnitDiffusion(stopped.Process, stopped.Levels);
        var solver = new HomogeneousSolver(stopped, diffusion);
        foreach (double[] pair in shares.Chunk(2))
        {
            double from = diffusion.Low + (pair[0] * (diffusion.High - diffusion.Low));
            Cell cell = solver.CellAt(from);
            Assert.InRange(from, cell.Low, cell.High);
            Assert.InRange(cell.MaxTime, double.Epsilon, double.MaxValue);
            double y = cell.Low + (pair[1] * (cell.High - cell.Low));
            double Alpha(double at) => UnitDrift(stopped.Process, diffusion.Map.ToX(at), 0, s: 1);
            Holds(cell.AlphaAt(y), Alpha(y));
            Holds(cell.GammaAt(y), ((Alpha(y) * Alpha(y)) + Slope(Alpha, y)) / 2);
            Holds(cell.EventRateAt(y), stopped.Process.Rates.Single().At(diffusion.ToX(y), 0));
        }
    });

    [Fact, Trait("Speed", "Slow")]
    public void CellsInTimeHoldTheDriftsGradientAndTheRate() => Property.ForAll(Gen.Select(Timed, Shares), 25, drawn =>
    {
        (ModelDefinition definition, double[] shares) = drawn;
        StoppedProcess stopped = Stop(definition, "1.5 + 0.3*sin(2*t)");
        Process process = stopped.Process;
        var diffusion = new TimeChangedDiffusion(stopped);
        var solver = new TimeDependentSolver(stopped, diffusion);
        double S(double t) => process.Volatility.At(0, t) / process.Volatility.At(0, 0);
        foreach (double[] four in shares.Chunk(4))
        {
            SpaceTimeCell cell = solver.CellAt(four[0] * diffusion.Duration, diffusion.Map.ToY(-2 + (3.4 * four[1])));
            double t = cell.Times.Low + (four[2] * cell.Times.Width);
            double x = cell.States.Low + (four[3] * cell.States.Width);
            Holds(cell.EventRate, process.Rates.Single().At(x, t) / (S(t) * S(t)));
            foreach (Boundary side in ((Boundary[])[Boundary.None, Boundary.Upper]).Where(side => cell.Plans[(int)side] is not null))
            {
                // The drift at a distance from the anchor, as seen from it.
                double Anchor(double time) => side == Boundary.Upper ? diffusion.UpperAt(time) : 0;
                double Alpha(double y, double time) =>
                    UnitDrift(process, diffusion.Map.ToX(y + Anchor(time)), time, S(time)) - (Slope(Anchor, time) / (S(time) * S(time)));

                double distance = diffusion.Map.ToY(x) - Anchor(t);
                Gradient bounds = cell.Plans[(int)side].Gradient;
                Holds(bounds.Slope + new Interval(-bounds.SlopeSpread, bounds.SlopeSpread), Slope(y => Alpha(y, t), distance));
                Holds(bounds.Trend + new Interval(-bounds.TrendSpread, bounds.TrendSpread), Slope(time => Alpha(distance, time), t) / (S(t) * S(t)));
            }
        }
    });

    [Fact]
    public void AStepsBoundsHoldItsWeight() => Property.ForAll(Gen.Double[-1, 1].Array[14], 20_000, v =>
    {
        // alpha is linear, with a slope and a trend from within the cell's bounds. So phi and psi, equations (5) and (6), are known.
        var gradient = new Gradient(3 * v[0], Math.Abs(v[1]), 5 * v[2], 2 * Math.Abs(v[3]));
        double slope = gradient.Slope + (v[4] * gradient.SlopeSpread);
        double trend = gradient.Trend + (v[5] * gradient.TrendSpread);
        double alpha = 4 * v[6], below = 1.01 + v[7], above = 1.01 + v[8], limit = 1.01 + v[9];
        WeightBounds<FourLanes> bounds = default;
        bounds.Set(alpha, (gradient.Slope, gradient.SlopeSpread), (gradient.Trend, gradient.TrendSpread));
        bounds.Fit(below, above, limit);
        bounds.FitCeiling(below, above, limit);

        double c = bounds.Drift.Lane(0);
        double u = v[10] * (v[10] > 0 ? above : below);
        double r = limit * Math.Abs(v[11]);
        double e = alpha - c + (slope * u) + (trend * r);
        double psi = (trend * u) + (c * e) + (((e * e) + slope) / 2) - bounds.PsiLow.Lane(0);
        (var low, var high) = bounds.Psi(u, r);
        Holds(new Interval(low.Lane(0), high.Lane(0)), psi);
        Holds(new Interval(0, bounds.PsiRange.Lane(0)), psi);

        // A step stops on a wall or at its limit.
        u = v[12] > 0 ? u : v[13] > 0 ? above : -below;
        r = v[12] > 0 ? limit : r;
        double shortfall = bounds.Ceiling.Lane(0) - (u * (alpha - c + (trend * r) + (slope * u / 2))) + (bounds.PsiLow.Lane(0) * r);
        (var least, var doubt) = bounds.Shortfall(u, r);
        Holds(new Interval(Math.Max(0, least.Lane(0)), least.Lane(0) + doubt.Lane(0)), shortfall);
    });

    private static StoppedProcess Stop(ModelDefinition definition, string upper) =>
        new FirstPassageProblem(new JumpDiffusionModel(definition)) { LowerLevel = "-2", UpperLevel = upper, Horizon = 1 }.ReadStopped();

    // Equation (3), for a volatility s g(x).
    private static double UnitDrift(Process process, double x, double t, double s) =>
        (process.Drift.At(x, t) / (s * process.Volatility.At(x, t))) - (Slope(at => process.Volatility.At(at, t) / s, x) / 2);

    private static double Slope(Func<double, double> f, double at) => (f(at + Step) - f(at - Step)) / (2 * Step);

    private static void Holds(Interval bounds, double value)
    {
        Assert.True(bounds.IsBounded);
        Assert.InRange(value, bounds.Low - (Slack * (1 + Math.Abs(value))), bounds.High + (Slack * (1 + Math.Abs(value))));
    }
}
