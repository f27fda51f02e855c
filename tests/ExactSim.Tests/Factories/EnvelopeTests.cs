using CsCheck;
using ExactSim.Factories;
using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Schemes;
using ExactSim.Randomness;
using MathNet.Numerics;

namespace ExactSim.Tests.Factories;

/// <summary>Algorithm 4, on our envelopes and on users'.</summary>
public class EnvelopeTests
{
    // For p², the unbiased estimate k(k-1)/(n(n-1)) lies below (k/n)², whose mean falls to p² as p(1-p)/n.
    private static readonly EnvelopeProblem Square = new("k*(k - 1)/(n*(n - 1))", "(k/n)^2") { Coin = Coin.Simulated(0.6) };

    [Fact]
    public void DerivedEnvelopesSatisfyInequality12()
    {
        Gen<string> shapes = Property.Pick(
            "sin(A*p + B)",
            "exp(A*p)*B",
            "(p - B)^4*A",
            "(p - B)^3",
            "1/(0.1 + B + p)",
            "min(A*p, B)",
            "abs(p - B)*A",
            "max(p^2, B) + sin(A*p)",
            "abs(p - B)^3");
        Gen<string> formulas = Gen.Select(shapes, Gen.Int[1, 12], Gen.Int[1, 99], (shape, a, b) =>
            shape.Replace("A", $"{a}", StringComparison.Ordinal).Replace("B", $"({b}/100)", StringComparison.Ordinal));
        Property.ForAll(formulas, 60, text =>
        {
            BernsteinEnvelope[] kinds = [.. TaylorEnvelopes.For(RecognitionTests.Parse(text))];
            Assert.NotEmpty(kinds);
            Assert.All(kinds, envelope => Satisfies12(envelope, 8, 16, 32, 128));
        });
    }

    [Fact]
    public void NacuPeresEnvelopesSatisfyInequality12() => Satisfies12(NacuPeres.Envelopes(0.1), 2, 8, 64, 512);

    [Theory]
    [InlineData(2, 1)]
    [InlineData(6, 6)]
    [InlineData(64, 0)]
    [InlineData(64, 51)]
    [InlineData(1L << 30, 400_000_001)]
    public void HalvingHasTheHypergeometricMoments(long n, long k)
    {
        double x = (double)k / n;
        (double mean, double variance) = EnvelopeMath.MeanOfHalf((m, i) => ((double)i / m, Math.Pow(((double)i / m) - x, 2)), n, k, default);
        Assert.Equal(x, mean, 1e-15);
        Assert.Equal(x * (1 - x), variance * (n - 1), 1e-10);
    }

    [Fact]
    public void UsersEnvelopesHaveTheirLimitAndTheTailOfTheorem25()
    {
        Square.Give(0.36, 1_000_000);
        Square.Outlasts(200_000, n => 0.24 / n, 2, 4, 16, 256);
    }

    [Fact]
    public void MemoryDoesNotGrowWithTheFlips()
    {
        var source = new Random(1);
        var tosser = new Tosser(Coin.From(() => source.NextDouble() < 0.3), null, long.MaxValue, default);
        EnvelopeFactory factory = NacuPeres.Create(0.1);
        (long before, long flips) = (0, 0);
        for (int draw = 0; draw < 30; draw++)
        {
            tosser.Start(new StreamFamily(1)[draw]);
            factory.Toss(ref tosser);
            (before, flips) = (draw == 0 ? GC.GetAllocatedBytesForCurrentThread() : before, flips + tosser.Flips);
        }

        Assert.InRange(flips, 30 * 65536, long.MaxValue);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1000);
    }

    [Fact]
    public void FaultyEnvelopesAreRefused()
    {
        (Square with { LowerEnvelope = "(k/n)^2" }).IsRefused("-LowerEnvelope breaks inequality (12) at n = 2, k = 1");
        (Square with { LowerEnvelope = "if(n < 512, 0, 0.1)", UpperEnvelope = "if(n < 1024, 0.8, 0.9)" }).IsRefused(
            "-UpperEnvelope breaks inequality (12) at n = 1024");
        (Square with { LowerEnvelope = "0.6", UpperEnvelope = "0.4" }).IsRefused("cross");
        (Square with { LowerEnvelope = "k/n - 1/n" }).IsRefused("leave [0, 1]");
        (Square with { InitialFlip = 1 }).IsRefused("at n = 1");
        (Square with { LowerEnvelope = "0", UpperEnvelope = "1", MaxFlip = 4096 }).IsRefused("4,096 flips", "-MaxFlip");
    }

    // The weights come straight from binomial coefficients, and not from the code under test.
    private static void Satisfies12(BernsteinEnvelope envelope, params int[] sizes)
    {
        foreach (int n in sizes)
        {
            (double Lower, double Upper)[] halves = [.. Enumerable.Range(0, (n / 2) + 1).Select(i => envelope(n / 2, i))];
            double[] ways = [.. halves.Select((_, i) => Math.Exp(SpecialFunctions.BinomialLn(n / 2, i)))];
            double slack = 1e-12 * (1 + halves.Max(pair => Math.Abs(pair.Upper)));
            for (int k = 0; k <= n; k++)
            {
                double total = 0, lower = 0, upper = 0;
                for (int i = Math.Max(0, k - (n / 2)); i <= Math.Min(k, n / 2); i++)
                {
                    double weight = ways[i] * ways[k - i];
                    (total, lower, upper) = (total + weight, lower + (weight * halves[i].Lower), upper + (weight * halves[i].Upper));
                }

                Assert.InRange(envelope(n, k).Lower, (lower / total) - slack, envelope(n, k).Upper + slack);
                Assert.InRange(envelope(n, k).Upper, double.MinValue, (upper / total) + slack);
            }
        }
    }
}
