using ExactSim.Distributions;
using ExactSim.Factories;
using ExactSim.Sampling;

namespace ExactSim.Tests.Factories;

/// <summary>Algorithms 1 to 3, theorem 2.7, series from coefficients, and coins that are not simulated.</summary>
public class OwnInputTests
{
    [Fact]
    public void EstimatorGivesItsMean()
    {
        var source = new Random(1);
        new EstimatorProblem(Distribution.Parse("Beta(2, 3)")).Give(0.4, 1_000_000);
        new EstimatorProblem(() => Math.Pow(source.NextDouble(), 2)).Give(1 / 3.0, 100_000);
        new EstimatorProblem(() => 1.2).IsRefused("-Estimator gave 1.2");
        new EstimatorProblem(() => double.NaN).IsRefused("-Estimator gave NaN");
        new EstimatorProblem(Distribution.Parse("Normal(0.5, 0.01)")).IsRefused("outside [0, 1]");
    }

    [Fact]
    public void BoundsGiveTheirLimit()
    {
        var slow = new BoundsProblem("0.3 - 0.2/sqrt(n)", "0.3 + 0.4/sqrt(n)");
        slow.Give(0.3, 20_000);
        slow.Outlasts(20_000, n => 0.6 / Math.Sqrt(n), 1, 2, 100, 1024, 1 << 16);
        new BoundsProblem("(1 - 1/n)^n", "(n/(n + 1))^n").Give(Math.Exp(-1), 50_000);
        new BoundsProblem("0.01 - 0.01/n^2", "0.01 + 0.1/n^2").Give(0.01, 1_000_000);
    }

    [Theory]
    [InlineData("0.5 - 1/n", "0.49 + 1/n", "cross at n = 201")]
    [InlineData("0.4 - (n == 7)", "0.4 + 1/n", "lower bound is not monotone")]
    [InlineData("0.4", "0.5 + sin(n)^2/n", "upper bound is not monotone")]
    [InlineData("2 - 1/n", "2", "-Magnitude")]
    [InlineData("0.2", "0.8", "-MaxFlip")]
    [InlineData("sqrt(n - 2)", "1", "NaN")]
    public void FaultyBoundsAreRefused(string lower, string upper, string reason) => new BoundsProblem(lower, upper).IsRefused(reason);

    // Each step reveals one more random binary digit, each 1 with probability 0.3.
    [Fact]
    public void RandomBoundsGiveTheirMeanLimit()
    {
        var source = new Random(1);
        IEnumerable<(double, double)> Digits()
        {
            for (double lower = 0, width = 0.5; ; width /= 2)
            {
                lower += source.NextDouble() < 0.3 ? width : 0;
                yield return (lower, lower + width);
            }
        }

        new RandomBoundsProblem(Digits).Give(0.3, 200_000).Averages(2);
        new RandomBoundsProblem(() => [(0.2, 0.8), (0.1, 0.7)]).IsRefused("not monotone");
        new RandomBoundsProblem(() => [(0.2, 0.8)]).IsRefused("ended after 1");
    }

    // The mean of m = n + 1 uniforms, squared, falls to 1/4 on average, and the mean product of two of them is 1/4. Neither is monotone within a draw.
    // The gap is the sample variance over m, so theorem 2.5 gives P(N > n) = 1/(12 m).
    [Fact]
    public void BoundsWithTheirMeansNeedOnlyNarrowOnAverage()
    {
        var source = new Random(1);
        IEnumerable<(double, double, double, double)> Squares()
        {
            double sum = source.NextDouble(), squares = sum * sum;
            for (double m = 2; ; m++)
            {
                double next = source.NextDouble();
                sum += next;
                squares += next * next;
                double pairs = ((sum * sum) - squares) / (m * (m - 1));
                yield return (pairs, sum * sum / (m * m), pairs, pairs + (((squares / m) - pairs) / (m - 1)));
            }
        }

        RandomBoundsProblem problem = RandomBoundsProblem.WithMeans(Squares);
        problem.Give(0.25, 200_000);
        problem.Outlasts(200_000, n => 1.0 / (12 * (n + 1)), 1, 2, 5, 20);
        (problem with { Magnitude = 2 }).Prepare().Summarize(Draws.Options(100_000))[0].Averages(0.25);
        new RandomBoundsProblem(problem.RandomBound).IsRefused("not monotone", "algorithm 4");
    }

    [Theory]
    [InlineData(0.3, 0.6, 0.4, 0.8, "condition 6")]
    [InlineData(0.3, 0.6, 0.2, 0.5, "condition 7")]
    [InlineData(0.3, 0.6, -0.1, 0.8, "in that range")]
    [InlineData(0.3, 0.6, double.NaN, 0.8, "in that range")]
    [InlineData(0.3, 1.2, 0.2, 1, "condition 2")]
    [InlineData(0.6, 0.3, 0.2, 0.8, "cross")]
    [InlineData(0.3, 0.6, 0, 0.8, "cannot be means")]
    [InlineData(0.3, 0.6, 0.2, 1, "cannot be means")]
    [InlineData(0.5, 0.5, 0.5, 0.5, "cannot be means")]
    public void MeansThatBreakTheConditionsAreRefused(double lower, double upper, double lowerMean, double upperMean, string fault) =>
        RandomBoundsProblem.WithMeans(() => [(0.2, 0.8, 0, 1), (lower, upper, lowerMean, upperMean)]).IsRefused("n = 2", fault);

    [Fact]
    public void MagnitudeGivesUnbiasedEstimatesOfAnyBoundedNumber()
    {
        (FactoryProblem Problem, double Mean)[] cases =
        [
            (new BoundsProblem("-2 - 2^-n", "-2 + 2^-n"), -2),
            (new EnvelopeProblem("4*k*(k - 1)/(n*(n - 1)) - 2", "4*(k/n)^2 - 2") { Coin = Coin.Simulated(0.6) }, -0.56),
            (new EstimatorProblem(Distribution.Parse("Uniform(-1, 3)")), 1),
            (Draws.Of("exp(p)", 0.5), Math.Exp(0.5)),
        ];
        foreach ((FactoryProblem problem, double mean) in cases)
        {
            ExactSim.Statistics.Estimate estimate = (problem with { Magnitude = 3 }).Prepare().Summarize(Draws.Options(200_000))[0];
            Assert.Equal((-3, 3), (estimate.Minimum, estimate.Maximum));
            estimate.Averages(mean);
        }
    }

    [Fact]
    public void SeriesComeFromCoefficientFormulas()
    {
        var problem = new SeriesProblem("1/factorial(n)") { Coin = Coin.Simulated(0.7) };
        problem.Give(Math.Exp(-0.7), 200_000);
        (problem with { Coefficient = "0.3/factorial(n)", IsPositive = true }).Give(0.3 * Math.Exp(0.7), 200_000);
        (problem with { IsPositive = true }).IsRefused("adds up to 2");
        (problem with { Coefficient = "0.1*3^n/factorial(n)" }).IsRefused("increases", "n = 1");
        (problem with { Coefficient = Sequence.From(n => n == 3 ? 0.9 : 0.5) }).IsRefused("increases", "n = 3");
        (problem with { Coefficient = "1/n" }).IsRefused("at n = 0");
        (problem with { Coefficient = "(-0.5)^n" }).IsRefused("without its sign");
    }

    [Fact, Trait("Speed", "Slow")]
    public void CalledCoinIsTossedOnTheCallersThreadAndOnlyAsNeeded()
    {
        var source = new Random(1);
        (int thread, long calls) = (Environment.CurrentManagedThreadId, 0);
        var problem = new FunctionProblem("exp(-p)")
        {
            Coin = Coin.From(() =>
            {
                Assert.Equal(thread, Environment.CurrentManagedThreadId);
                calls++;
                return source.NextDouble() < 0.3;
            }),
        };
        Assert.Equal(problem.Prepare().Stream(Draws.Options(1000)).Take(10).Sum(draw => draw.Flips), calls);
        problem.Give(Math.Exp(-0.3), 200_000).Averages((1 - Math.Exp(-0.3)) / 0.3);
    }

    [Fact, Trait("Speed", "Slow")]
    public void RecordedTossesAreUsedOnceAndCounted()
    {
        var coin = new RecordedCoin([true, true, false, true, true, false, false, false, true]);
        Simulation<FactoryDraw, double> fair = new FunctionProblem("1/2") { Coin = coin }.Prepare();
        Assert.Equal(new TossTally(2, 6, 3), coin.Tally(fair, Draws.Options(1)));
        Assert.Equal(new TossTally(1, 4, 5), coin.Tally(fair, Draws.Options(1), 1));
        Assert.Equal([0, 1], fair.ToArray(Draws.Options(2)));
        Agree.Refused(() => fair.ToArray(Draws.Options(1)), "All 9 recorded tosses");
        Agree.Refused(() => coin.Tally(new FunctionProblem("0.3") { Coin = coin }.Prepare(), Draws.Options(1)), "-Count");
    }

    [Theory]
    [InlineData("exp(-2*p)")]
    [InlineData("sqrt(p)")]
    public void DrawsDependOnTheSeedAndTheirNumberAloneAndRespectTheBudget(string formula)
    {
        FunctionProblem problem = Draws.Of(formula, 0.3);
        (double, long)[] Run(FunctionProblem given, RunOptions options) => [.. given.Prepare().Stream(options).Select(draw => (draw.Value, draw.Flips))];
        (double Value, long Flips)[] all = Run(problem, Draws.Options(5000) with { ThrottleLimit = 1 });
        long most = all.Max(draw => draw.Flips);
        Assert.Equal(all[1500..], Run(problem with { MaxFlip = most }, Draws.Options(3500) with { Skip = 1500, ThrottleLimit = 4 }));
        Assert.Equal(all.Select(draw => draw.Value), problem.Prepare().ToArray(Draws.Options(5000)));
        Assert.Equal(Refusal.LimitExceeded, Agree.Refused(() => Run(problem with { MaxFlip = most - 1 }, Draws.Options(5000)), "-MaxFlip").Reason);
    }
}
