using ExactSim.Diffusions;
using ExactSim.Sampling;
using MathNet.Numerics.LinearAlgebra;
using static System.Math;
using static ExactSim.Tests.EquationModels;

namespace ExactSim.Tests;

/// <summary>Bridges through several points, against the conditional law of a normal vector whose covariance is known in closed form.</summary>
public class KnownPointTests
{
    private const string Particle = "dx = v dt; dv = dW; x(0) = 0; v(0) = 0";

    private static readonly double[] Times = [0.2, 0.5, 0.9, 1, 1.3, 2.5];

    // The points are out of order. One is an output, two lie between the same outputs, and the last output comes after them all or before the last.
    [Theory]
    [InlineData("dX = 3 dt + 2 dW; X(0) = 1", 2)]
    [InlineData("dX = 3 dt + 2 dW; X(0) = 1", 4)]
    [InlineData("dX = 3 dt + 2 dW; dY = X dt + dZ; X(0) = 1; Y(0) = 0", 2)]
    [InlineData("dX = 3 dt + 2 dW; dY = X dt + dZ; X(0) = 1; Y(0) = 0", 4)]
    public void BrownianMotionGoesThroughItsPoints(string equations, double last) =>
        Check(Read(equations), [last, 0.6, 1, 0.7], [0, 2, -1, 3], x => x, t => 1 + (3 * t), (s, t) => 4 * s);

    [Fact]
    public void SoDoesAGeometricMotion() => Check(
        new(new() { Drift = "0.5*x", Volatility = "x", InitialValue = -2 }), [0.1, 1, 2], [-3, -0.7, -1], x => Log(-x), _ => Log(2), (s, t) => s);

    [Fact]
    public void SoDoesARevertingMotion() => Check(
        new(new() { Drift = "1 - x" }), [0.1, 1, 2], [1, -1, 0], x => x, t => 1 - Exp(-t), (s, t) => (Exp(s - t) - Exp(-s - t)) / 2);

    [Fact]
    public void SoDoesOneThatDependsOnTime() =>
        Check(new(new() { Drift = "cos(t)", Volatility = "t" }), [0.4, 1, 2], [1, -1, 0], x => x, Sin, (s, t) => s * s * s / 3);

    // The velocity is hidden, so each point bears on every interval.
    [Fact]
    public void SoDoesTheIntegralOfBrownianMotion() =>
        Check(Read(Particle), [0.3, 0.6, 0.7, 1, 2], [0.1, -0.2, -0.1, 0.5, 0], x => x, _ => 0, (s, t) => s * s * ((3 * t) - s) / 6);

    [Fact]
    public void SoDoesItsOwnIntegral() => Check(
        Read("dx = v dt; dv = a dt; da = dW; x(0) = 0; v(0) = 1; a(0) = 0"),
        [0.3, 0.6, 0.7, 1, 3],
        [0.3, 0.5, 0.6, 1, 0],
        x => x,
        t => t,
        (s, t) => s * s * s * ((10 * t * t) - (5 * t * s) + (s * s)) / 120);

    // Given Y(1) = 1, X(1) has the mean 0.6 and the variance 0.64, and X(2) has the variance 1.64.
    [Fact]
    public void EachTimeMayFixOtherVariables()
    {
        var problem = new SamplePathProblem(Read("dX = dW1; dY = dW2; corr(W1, W2) = 0.6; X(0) = 0; Y(0) = 0"))
        {
            Time = [1, 2],
            KnownTime = [1],
            KnownState = [[new("Y", 1)]],
            EndValue = 0,
        };
        PathPoint[] points = [.. problem.Prepare().Stream(Draws(20_000))];
        Assert.All(points, point => Assert.Equal(point.Time == 1 ? 1 : 0, point.GetVariables()[point.Time == 1 ? "Y" : "X"]));
        Agree.Mean(0.6 / 1.64, [.. points.Where(point => point.Time == 1).Select(point => point.Value)]);
        Agree.Mean(1 - (0.36 / 1.64), [.. points.Where(point => point.Time == 2).Select(point => point.GetVariables()["Y"])]);
    }

    // Far from the ends, the mean is the cubic spline through the points, which for a line is that line.
    [Fact]
    public void ThousandsOfPointsLoseNoDigits()
    {
        double[] times = [.. Enumerable.Range(1, 3000).Select(i => i / 100.0)];
        var problem = new SamplePathProblem(Read(Particle)) { Time = [15.005], KnownTime = times, KnownValue = times };
        Agree.Mean(15.005, problem.Prepare().ToArray(Draws(500)));

        // Free paths of this system pass 1e40.
        problem = new(Read("dx = v dt; dv = 10*x dt + dW; x(0) = 0; v(0) = 0")) { Time = [29.5], KnownTime = times[99..], KnownValue = new double[2901] };
        Assert.All(problem.Prepare().Stream(Draws(100)), point => Assert.InRange(point.GetVariables()["v"], -1, 1));
    }

    [Theory]
    [InlineData("dx = dW; x(0) = 0")]
    [InlineData(Particle)]
    public void TheLastPointAloneIsAnEndValue(string equations)
    {
        var problem = new SamplePathProblem(Read(equations)) { Horizon = 1, StepCount = 5 };
        double[] ended = (problem with { EndValue = 2 }).Prepare().ToArray(Draws(50));
        Assert.Equal(ended, (problem with { KnownTime = [1, 0, 1], KnownValue = [2, 0, 2] }).Prepare().ToArray(Draws(50)));
    }

    [Fact]
    public void ATimeThatIsAnOutputToRoundingHasItsValueExactly()
    {
        var problem = new SamplePathProblem(Read(Particle)) { Time = [0.1 * 3, 1], KnownTime = [0.3, 0.8], KnownValue = [0.7, 0] };
        double[] whole = problem.Prepare().ToArray(Draws(100));
        Assert.Equal(0.7, whole[0]);
        Assert.Equal(whole[(2 * 37)..(2 * 40)], problem.Prepare().ToArray(Draws(3) with { Skip = 37 }));
    }

    [Fact]
    public void PointsThatCannotBeAreRefused()
    {
        var problem = new SamplePathProblem(Read("dA = A dW; A(0) = 1")) { Time = [1], KnownTime = [0.5, 1], KnownValue = [2, 3] };
        Agree.Refused(() => (problem with { KnownValue = [2] }).Prepare(), "-KnownTime and -KnownValue", "2 and 1");
        Agree.Refused(() => (problem with { KnownTime = null }).Prepare(), "0 and 2");
        Agree.Refused(() => (problem with { KnownTime = [-1, 1] }).Prepare(), "-KnownTime holds -1");
        Agree.Refused(() => (problem with { KnownTime = [0, 1] }).Prepare(), "at the start", "A is 1");
        Agree.Refused(() => (problem with { KnownTime = [1, 1] }).Prepare(), "value 2 at t = 1", "also 3");
        Agree.Refused(() => (problem with { EndValue = 4 }).Prepare(), "-EndValue 4");
        Agree.Refused(() => (problem with { KnownValue = [-2, 3] }).Prepare(), "-KnownValue is -2", "t = 0.5", "sign");
        Agree.Refused(() => (problem with { Level = "5" }).Prepare(), "-KnownTime", "levels");
        Agree.Refused(() => (problem with { Model = Read("dA = sin(A) dt + dW; A(0) = 0") }).Prepare(), "-KnownValue needs a model", "not linear");

        // The noise stops at the first point, and B is A.
        problem = problem with { Model = Read("dA = (t < 0.5) dW; dB = (t < 0.5) dW; A(0) = 0; B(0) = 0") };
        Agree.Refused(() => problem.Prepare(), "fixes A", "by t = 1");
        Agree.Refused(() => (problem with { KnownValue = null, KnownState = [[new("A", 1)], [new("B", 2)]] }).Prepare(), "fixes B", "by t = 1");
    }

    // The mean and covariance, the latter for s up to t, are those of a free path after the map.
    private static void Check(
        JumpDiffusionModel model, double[] known, double[] values, Func<double, double> map, Func<double, double> mean, Func<double, double, double> covariance)
    {
        Matrix<double> Between(double[] rows, double[] columns) =>
            Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) => covariance(Min(rows[i], columns[j]), Max(rows[i], columns[j])));
        double[] free = [.. Times.Except(known)];
        Matrix<double> gain = Between(free, known) * Between(known, known).Inverse();
        Vector<double> centre = (gain * Vector<double>.Build.Dense(known.Length, i => map(values[i]) - mean(known[i]))).MapIndexed((i, x) => x + mean(free[i]));
        Matrix<double> spread = Between(free, free) - (gain * Between(known, free));

        Simulation<PathPoint, double> paths = new SamplePathProblem(model) { Time = Times, KnownTime = known, KnownValue = values }.Prepare();
        double[][] draws = [.. paths.ToArray(Draws(20_000)).Chunk(Times.Length)];
        Assert.All(draws, draw => Assert.Equal(values[Array.IndexOf(known, 1)], draw[Array.IndexOf(Times, 1)]));
        double[][] gaps = [.. free.Select((t, i) => Array.ConvertAll(draws, draw => map(draw[Array.IndexOf(Times, t)]) - centre[i]))];
        for (int i = 0; i < free.Length; i++)
        {
            Agree.Mean(0, gaps[i]);
            for (int j = 0; j <= i; j++)
            {
                Agree.Mean(spread[i, j], [.. gaps[i].Zip(gaps[j], (a, b) => a * b)]);
            }
        }
    }
}
