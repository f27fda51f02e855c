using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Sampling;
using Peer = MathNet.Numerics.Distributions;

namespace ExactSim.Tests.Distributions;

public class MultivariateTests
{
    private static readonly RunOptions Options = new() { Count = 100_000, Seed = 8 };

    [Fact]
    public void NormalDrawsHaveTheirMeansAndASingularCovariance()
    {
        // The third variable is the sum of the first two, less 1, and the fourth is constant.
        double[] mean = [1, -2, -2, 7];
        double[,] covariance = { { 4, -1, 3, 0 }, { -1, 2, 1, 0 }, { 3, 1, 4, 0 }, { 0, 0, 0, 0 } };
        double[][] draws = [.. MultivariateNormal.Prepare(mean, covariance).ToArray(Options).Chunk(4)];
        Assert.True(draws.All(x => Math.Abs(x[0] + x[1] - 1 - x[2]) < 1e-13 && x[3] == 7));
        for (int i = 0; i < 3; i++)
        {
            Agree.Law(x => Peer.Normal.CDF(mean[i], Math.Sqrt(covariance[i, i]), x), draws.Select(x => x[i]));
            for (int j = 0; j <= i; j++)
            {
                Agree.Mean(covariance[i, j], [.. draws.Select(x => (x[i] - mean[i]) * (x[j] - mean[j]))]);
            }
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(6, 6)]
    [InlineData(6, 2)]
    [InlineData(60, 25)]
    public void FactorsReproduceMatricesOfAnyRankAndUnits(int size, int rank)
    {
        var random = new Random(9);
        double[][] rows = [.. Enumerable.Range(0, size)
            .Select(i => Enumerable.Range(0, rank).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(1e20, (i % 5) - 2)).ToArray())];
        (int I, int J)[] pairs = [.. Enumerable.Range(0, size * size).Select(k => Math.DivRem(k, size))];
        double[,] matrix = new double[size, size];
        Array.ForEach(pairs, pair => matrix[pair.I, pair.J] = rows[pair.I].Zip(rows[pair.J], (a, b) => a * b).Sum());
        double[,] factor = CovarianceFactor.Of(matrix, "Covariance");
        Assert.All(pairs, pair => Assert.Equal(
            matrix[pair.I, pair.J],
            Enumerable.Range(0, size).Sum(k => factor[pair.I, k] * factor[pair.J, k]),
            1e-13 * Math.Sqrt(matrix[pair.I, pair.I] * matrix[pair.J, pair.J])));
    }

    [Fact]
    public void BadNormalLawsAreNamed()
    {
        static void Refused(double[,] covariance, string fault) => Agree.Refused(() => MultivariateNormal.Prepare(null, covariance), "-Covariance", fault);
        Refused(new[,] { { 1, 0.9, -0.9 }, { 0.9, 1, 0.9 }, { -0.9, 0.9, 1 } }, "not positive semidefinite");
        Refused(new[,] { { 1, 1, 1 }, { 1, 1, 0.5 }, { 1, 0.5, 1 } }, "not positive semidefinite");
        Refused(new[,] { { 0, 0.1 }, { 0.1, 1 } }, "not positive semidefinite");
        Refused(new[,] { { -1.0 } }, "variance of 0 or more");
        Refused(new[,] { { 1, 0.5 }, { 0.4, 1 } }, "not symmetric");
        Refused(new[,] { { 1, double.NaN }, { 0, 1 } }, "not a finite number");
        Refused(new double[2, 3], "square");
        Agree.Refused(() => MultivariateNormal.Prepare([0], new double[2, 2]), "-Mean has 1", "2 rows");
    }

    [Theory]
    [InlineData(5)]
    [InlineData(400)]
    public void MultinomialMarginsAndSumsAreBinomial(int trials)
    {
        double[] p = [0.1, 0, 0.6, 0.05, 0.25, 0];
        long[][] draws = [.. Multinomial.Prepare(trials, p).ToArray(Options).Chunk(p.Length)];
        Assert.True(draws.All(x => x.Sum() == trials && x[1] == 0 && x[5] == 0));
        foreach (int[] group in (int[][])[[0], [2], [3], [4], [0, 3], [2, 4]])
        {
            Fit.EachValue(k => Peer.Binomial.PMF(group.Sum(i => p[i]), trials, (int)k), [.. draws.Select(x => group.Sum(i => x[i]))]);
        }
    }

    [Fact]
    public void ARareLastCategoryIsNotLostToRounding()
    {
        long[] draws = Multinomial.Prepare(1_000_000_000_000_000_000, [1, 3e-18]).ToArray(Options);
        Fit.EachValue(k => Peer.Poisson.PMF(3, (int)k), [.. draws.Where((_, i) => i % 2 == 1)]);
    }

    [Fact]
    public void BadMultinomialLawsAreNamed()
    {
        Agree.Refused(() => Multinomial.Prepare(-1, [1]), "-Trials is -1");
        Agree.Refused(() => Multinomial.Prepare(1, [0.5, 0.6]), "-Probability", "add up to 1.1");
        Agree.Refused(() => Multinomial.Prepare(1, [0.5, double.NaN]), "-Probability", "p2 is NaN");
    }
}
