using ExactSim.Factories;
using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Planning;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Tests.Factories;

/// <summary>exp(-a p) by Nacu and Peres's doublings. A whole draw is too dear to be made often, so the law is tested on the chain's links.</summary>
public class DoublingChainTests
{
    [Theory]
    [InlineData(0.6, 0.3, 1)]
    [InlineData(0.95, 0.9, 1_000_000)]
    public void TheInnermostCoinIsThatOfEquation14(double rate, double p, long batch)
    {
        Tosser tosser = NewTosser(p);
        var coin = new PoissonParity(rate);
        long heads = 0;
        for (int i = 0; i < 50_000; i++)
        {
            heads += tosser.CountHeads(coin, batch);
        }

        Agree.Share((1 - Math.Exp(-rate * (1 + p))) / 2, heads, 50_000 * batch);
    }

    [Theory]
    [InlineData(0.6, 1)]
    [InlineData(0.9, 2)]
    public void TheDoublingsOfEquation13StartFromTheFunctionOverAPowerOfTwo(double rate, int doublings)
    {
        Factory coin = DoublingChain.Choose(new FormulaText("Function", ""), rate, 0.4, FactoryProblem.MostFlips).Factory;
        for (int i = 0; i < doublings; i++)
        {
            coin = Assert.IsType<EnvelopeFactory>(coin).Input;
        }

        Agree.Share(Math.Exp(-rate * 0.3) / (1 << doublings), NewTosser(0.3).CountHeads(coin, 30_000), 30_000);
    }

    [Fact, Trait("Speed", "Slow")]
    public void ADrawRunsIfItsBudgetAllows()
    {
        FunctionProblem problem = Draws.Of("1/exp(0.69*p)", 0.7, FactoryMethod.NacuPeres, 0.38) with { MaxFlip = FactoryProblem.MostFlips };
        Assert.InRange(problem.Prepare().Stream(Draws.Options(1)).Single().Flips, 1L << 33, 1L << 40);
    }

    [Fact]
    public void OtherwiseItIsRefusedWithItsCost()
    {
        Draws.Of("exp(-0.5*p)", 0.3, FactoryMethod.NacuPeres).IsRefused("needs -Epsilon", "flips or more", "at most 0.5 flips");
        Draws.Of("exp(-0.5*p)", 0.3, FactoryMethod.NacuPeres, 0.1).IsRefused("flips or more", "-MaxFlip 1e18");
        Draws.Of("exp(-p)", 0.3, FactoryMethod.NacuPeres, 0.1).IsRefused("below 1", "2^30");
        (Draws.Of("exp(-0.5*p)", 0.1, FactoryMethod.NacuPeres, 0.3) with { MaxFlip = FactoryProblem.MostFlips }).IsRefused("promises");
    }

    private static Tosser NewTosser(double p)
    {
        var tosser = new Tosser(Coin.Simulated(p), null, FactoryProblem.MostFlips, CancellationToken.None);
        tosser.Start(new StreamFamily(1)[0]);
        return tosser;
    }
}
