using ExactSim.Factories;

namespace ExactSim.Tests.Factories;

/// <summary>Input with a fault that no grid would meet, or that no draw would get to.</summary>
public class NarrowFaultTests
{
    [Theory]
    [InlineData("0.5 + 0.6*exp(-((p - 0.3123)/1e-7)^2)")]
    [InlineData("0.5 + 0.1*(abs(p - 0.3123) < 1e-9)")]
    [InlineData("0.5 + 0.1*sqrt(abs(p - 0.3123) - 1e-9)")]
    public void AFunctionWithANarrowFaultGetsNoFactory(string function) => Draws.Of(function, 0.7).IsRefused("o factory");

    [Fact]
    public void ASmallValueAtZeroIsNotCancelledAgainstAPole() => Draws.Of("cos(p)*1e-15/p", 0.5).IsRefused("o factory");

    [Fact]
    public void BoundsThatMeetAndThenMoveAreRefused() =>
        new BoundsProblem("if(n < 5000, 0.3, 0.6)", "if(n < 5000, 0.3, 0.6)").IsRefused("not monotone", "n = 8192");

    [Fact]
    public void CoefficientsThatReturnAfterZeroAreRefused() =>
        new SeriesProblem("if(n == 0 || n == 500, 1, 0)") { Coin = Coin.Simulated(0.999) }.IsRefused("n = 500");

    [Fact]
    public void EnvelopesThatMeetAndThenMoveAreRefused() =>
        new EnvelopeProblem("if(n < 5000, 0.3, 0.6)", "if(n < 5000, 0.3, 0.6)") { Coin = Coin.Simulated(0.5) }.IsRefused("-UpperEnvelope breaks", "n = 8192");

    [Theory]
    [InlineData("logistic(100*(p - 0.5))", 0.5)]
    [InlineData("logistic(100*(0.5 - p))", 0.5)]
    [InlineData("logistic(200*(p - 0.4))", 0.3)]
    public void AHopelessFactoryIsRefusedBeforeAnyDraw(string function, double p) => Agree.Refused(() => Draws.Of(function, p).Prepare(), "-MaxFlip");

    [Fact]
    public void ASteepFunctionRunsWhereItsDrawsEnd() => Draws.Of("logistic(100*(p - 0.05))", 0.06).Give(1 / (1 + Math.Exp(-1)), 2000);
}
