using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Randomness;
using ExactSim.Sampling;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Steps along the flow. The laws are checked on the scale of the noise, however small that is.</summary>
public class StrongDriftTests
{
    private static readonly RunOptions Run = new() { Count = 20_000, Seed = 1 };

    [Theory]
    [InlineData("2 + sin(x)", "3")]
    [InlineData("2 + sin(x) + 1e-30*sin(t)", "3")]
    [InlineData("2 + sin(x)", "3 + 1e-30*sin(t)")]
    public void APassageUnderTinyNoiseIsNormalAroundTheFlows(string drift, string level)
    {
        double mean = Integrate.GaussLegendre(x => 1 / (2 + Math.Sin(x)), 0, 3);
        double spread = 1e-6 * Math.Sqrt(Integrate.GaussLegendre(x => Math.Pow(2 + Math.Sin(x), -3), 0, 3));
        var simulation = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = drift, Volatility = "1e-6" })) { Level = level, Horizon = 9 }.Prepare();
        Assert.Contains("along the flow", simulation.Description, StringComparison.Ordinal);
        Agree.Law(t => Normal.CDF(mean, spread, t), simulation.ToArray(Run));
    }

    [Fact, Trait("Speed", "Slow")]
    public void AStateUnderTinyNoiseHasTheLinearModelsLaw()
    {
        var model = new JumpDiffusionModel(new() { Drift = "0.5*sin(3*t) - x", Volatility = "1e-6*exp(-t)", InitialValue = 1 });
        double mean = (1.15 * Math.Exp(-2)) + (0.05 * (Math.Sin(6) - (3 * Math.Cos(6))));
        Agree.Law(x => Normal.CDF(mean, 1e-6 * Math.Exp(-2) * Math.Sqrt(2), x), new SamplePathProblem(model) { Time = [2] }.Prepare().ToArray(Run));
    }

    [Fact]
    public void AModerateNoiseKeepsTheShiftThatCurvatureGives()
    {
        // The squared Bessel drift: X = R² with R of dimension 2000, whose mean and variance are known exactly. Its bend is what the steps reject.
        var model = new JumpDiffusionModel(new() { Drift = "1999/(2*x)", InitialValue = 1 });
        var simulation = new SamplePathProblem(model) { Time = [0.5] }.Prepare();
        Assert.Contains("along the flow", simulation.Description, StringComparison.Ordinal);
        double[] squares = [.. simulation.ToArray(Run with { Count = 200_000 }).Select(r => r * r)];
        Agree.Mean(1001, squares);
        Agree.Mean(1002, [.. squares.Select(square => (square - 1001) * (square - 1001))]);
    }

    [Theory]
    [InlineData("1 - x")]
    [InlineData("1 - x + 1e-30*sin(t)")]
    public void JumpsKeepTheirRateAlongTheFlow(string drift)
    {
        var model = new JumpDiffusionModel(new() { Drift = drift, Volatility = "1e-6", JumpRate = "3*abs(x)", JumpSize = "-0.2*x" });
        double[] ends = new SamplePathProblem(model) { Time = [1] }.Prepare().ToArray(Run with { Count = 5000 });
        Agree.Share(Math.Exp(-3 / Math.E), ends.Count(x => Math.Abs(x - 1 + (1 / Math.E)) < 1e-5), ends.Length);
    }

    [Fact]
    public void TheRestOfAnExplosionTakesNoTime()
    {
        // exp(-x) falls at the rate 1 but for the noise, which is negligible from x = 40 on.
        var problem = new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = "exp(x)", InitialValue = 40 })) { Level = "200" };
        Assert.All(problem.Prepare().ToArray(Run with { Count = 100 }), time => Assert.Equal(1, time * Math.Exp(40), 1e-7));
    }

    [Fact]
    public void TheBandsTestIsExactWhereItRejectsMuch()
    {
        // A residual of -v makes the deviation an Ornstein-Uhlenbeck process, for which v exp(t) and its square less (exp(2t) - 1)/2 are martingales.
        RandomStream random = new StreamFamily(1)[0];
        var steps = new (double Used, double Deviation)[200_000];
        for (int i = 0; i < steps.Length; i++)
        {
            steps[i] = BandStep.Take(default(Spring), limit: 0.8, band: 1, ref random);
        }

        Agree.Mean(0, [.. steps.Select(step => (Math.Pow(step.Deviation, 2) * Math.Exp(2 * step.Used)) - ((Math.Exp(2 * step.Used) - 1) / 2))]);
    }

    private readonly struct Spring : IResidual
    {
        public double DriftBound(double deviation) => deviation;

        public double PsiBound(double deviation) => (1 + (deviation * deviation)) / 2;

        public (double Value, double Noise) Drift(double used, double v) => (-v, 0);

        public (double Value, double Noise) Psi(double used, double v, double uniform) => (((v * v) - 1) / 2, 0);

        public Exception BrokenBound(double used) => new InvalidOperationException("The spring has passed its bound.");
    }
}
