using System.Numerics;
using ExactSim.Randomness;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

public class RandomStreamTests
{
    private delegate double Variate(ref RandomStream random);

    [Fact]
    public void MatchesTheAuthorsXoshiro()
    {
        // The output of Blackman and Vigna's xoshiro256plusplus.c from the state 1, 2, 3, 4.
        var random = new RandomStream(1, 2, 3, 4);
        ulong[] expected = [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205, 9973669472204895162];
        Assert.Equal(expected, expected.Select(_ => random.NextBits()).ToArray());
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    [InlineData(1, -1)]
    [InlineData(0, 1L << 32)]
    public void NeighbouringStreamsAreUnrelated(long seedStep, long indexStep)
    {
        const int Count = 200_000;
        long differing = 0;
        for (int i = 1; i <= Count; i++)
        {
            differing += BitOperations.PopCount(new StreamFamily(7)[i].NextBits() ^ new StreamFamily(7 + seedStep)[i + indexStep].NextBits());
        }

        Agree.Share(0.5, differing, 64L * Count);
    }

    [Fact]
    public void FirstDrawsOfStreamsAreUniform() => Agree.Law(u => u, Enumerable.Range(0, 1_000_000).Select(i => new StreamFamily(1)[i].NextUniform()));

    [Fact, Trait("Speed", "Slow")]
    public void NormalsAreRightIntoTheTails() =>
        CheckShares((ref random) => random.NextNormal(), x => Normal.CDF(0, 1, x), [-5, -4.5, -4.04, -3, -1, -0.1, 0, 0.05, 0.5, 2, 3.9, 4.3, 4.8]);

    [Fact, Trait("Speed", "Slow")]
    public void ExponentialsAreRightIntoTheTail() =>
        CheckShares((ref random) => random.NextExponential(), x => 1 - Math.Exp(-x), [1e-5, 0.01, 0.02, 0.3, 1, 4, 8, 9.26, 11, 14]);

    [Fact]
    public void ZigguratsCloseAtTheTop()
    {
        double[] normal = Ziggurat.NormalEdges, exponential = Ziggurat.ExponentialEdges;
        Assert.Equal(normal[0] * Math.Exp(-normal[1] * normal[1] / 2), normal[^2] * (1 - Math.Exp(-normal[^2] * normal[^2] / 2)), 1e-13);
        Assert.Equal(exponential[0] * Math.Exp(-exponential[1]), exponential[^2] * (1 - Math.Exp(-exponential[^2])), 1e-13);
    }

    private static void CheckShares(Variate draw, Func<double, double> cdf, double[] cuts)
    {
        const int Count = 40_000_000;
        long[] seen = new long[cuts.Length];
        RandomStream random = new StreamFamily(2)[0];
        for (int i = 0; i < Count; i++)
        {
            double value = draw(ref random);
            for (int cut = 0; cut < cuts.Length; cut++)
            {
                seen[cut] += value <= cuts[cut] ? 1 : 0;
            }
        }

        Assert.All(cuts.Index(), cut => Agree.Share(cdf(cut.Item), seen[cut.Index], Count));
    }
}
