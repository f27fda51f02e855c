using ExactSim.Benchmarks;
using ExactSim.Distributions;
using ExactSim.Statistics;
using static ExactSim.Distributions.ShiftedPoissonMethod;

namespace ExactSim.Tests.Distributions;

public class ShiftedPoissonTests
{
    [Fact, Trait("Speed", "Slow")]
    public void TheReferenceMomentsAgree()
    {
        Assert.All(Reference.Load<Known>("shifted-poisson.json"), known =>
        {
            // The file has twelve digits.
            var law = new ShiftedPoisson(known.Shift, known.Rate);
            Assert.Equal(known.Mean, law.Mean, 1e-11 * known.Mean);
            Assert.Equal(known.Variance, law.Variance, 1e-11 * known.Variance);
            Assert.Equal(known.ProbabilityOfZero, law.Density(0), 1e-11 * known.ProbabilityOfZero);

            long[] draws = new ShiftedPoissonProblem(known.Shift, known.Rate).Prepare().ToArray(new() { Count = 1_000_000, Seed = 6 });
            long zeros = draws.LongCount(draw => draw == 0);
            Assert.InRange(Fit.Score(known.ProbabilityOfZero, zeros, draws.Length), 0, Fit.Limit);

            // A mean of fewer events is too far from normal for its score; the count of zeros has tested it.
            if (known.Mean * draws.Length > 100)
            {
                Agree.Mean(known.Mean, [.. draws.Select(draw => (double)draw)]);
                Agree.Mean(known.Variance, [.. draws.Select(draw => Math.Pow(draw - known.Mean, 2))]);
            }
        });
    }

    // The cells of Kang's tables 1 and 2 that have a time.
    [Theory, Trait("Speed", "Slow")]
    [InlineData(1, 1, 3)]
    [InlineData(1, 10, 3)]
    [InlineData(1, 100, 3)]
    [InlineData(1, 500, 3)]
    [InlineData(1, 0.1, 3)]
    [InlineData(10, 0.1, 2)]
    [InlineData(100, 0.1, 2)]
    [InlineData(500, 0.1, 2)]
    [InlineData(0, 3, 3)]
    [InlineData(2, 0, 3)]
    public void MethodsRunWhereKangTimedThem(double shift, double rate, int methods) =>
        Assert.All(new[] { Inversion, Rejection, GammaPoisson }[..methods], method =>
        {
            var law = new ShiftedPoisson(shift, rate);
            Estimate estimate = new ShiftedPoissonProblem(shift, rate) { Method = method }.Prepare()
                .Summarize(new() { Count = rate < 1 ? 200_000 : 2000, Seed = 7 })[0];
            Assert.Equal(method.ToString(), estimate.Method);
            Agree.Scores([(estimate.Mean - law.Mean) / Math.Sqrt((law.Variance + 1e-300) / estimate.Count)]);
        });

    // Kang gives the chance 2.52e-17 for the first; the second is 100^10 / 10!.
    [Theory]
    [InlineData(10, 0.1, GammaPoisson, "3.97e16 iterations")]
    [InlineData(10, 100, Rejection, "2.76e13 iterations")]
    [InlineData(100, 0.1, GammaPoisson, "e258 iterations")]
    [InlineData(500, 0.1, GammaPoisson, "10^1634.")]
    [InlineData(1, 1e15, Inversion, "e9 iterations")]
    [InlineData(1e15, 1e15, Rejection, "10^4.34")]
    public void HopelessMethodsAreRefusedWithTheirCost(double shift, double rate, ShiftedPoissonMethod method, string cost) =>
        Agree.Refused(() => new ShiftedPoissonProblem(shift, rate) { Method = method }.Prepare(), $"-Method {method}", cost, "Use -Method Auto");

    [Theory]
    [InlineData(-1, 1, "-Shift is -1")]
    [InlineData(double.NaN, 1, "-Shift is NaN")]
    [InlineData(1, -1, "-Rate is -1")]
    [InlineData(1, double.NaN, "-Rate is NaN")]
    [InlineData(1, double.PositiveInfinity, "-Rate is Infinity")]
    public void BadParametersAreNamed(double shift, double rate, string fault) =>
        Agree.Refused(() => new ShiftedPoissonProblem(shift, rate).Prepare(), fault, "must be");

    private sealed record Known(double Shift, double Rate, double Mean, double Variance, double ProbabilityOfZero);
}
