using CsCheck;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Tests;

public class ContinuityTests
{
    public static TheoryData<string> Kinks =>
    [
        "if(x > 0.1, x + 0.9, 1.3 - 3*x)",
        "if(x > 0, x, -2*x)",
        "sign(x)*abs(x)^1.5",
        "x*(x > 0)",
        "abs(mod(x, 0.5) - 0.25)",
        "sqrt(t) + if(x > 0, x, 0)*abs(t - 0.4)",
        "if(x > 0.1, (x - 0.1)*t + cos(t), cos(t)*exp(x - 0.1))",
        "if(x > 0.1, sin(t + 10*x), 0) + if(10*x <= 1, sin(t + 1), 0)",
        "if(x > t, x - t, 0)",
        "if(x > t, sin(x), sin(t))",
        "(x > t)*x + (x - t <= 0)*t",
        "sign(x - t)*abs(x - t)^1.5",
        "if(x > t, (x - t)^1.5, 0)",
        "if(x < sin(5*t)/2, exp(2*x), exp(sin(5*t)))",
        "abs(mod(x - t, 0.5) - 0.25)",
        "if(x^2 + t^2 < 0.25, 1 - 4*x^2, 4*t^2)",
        "if(abs(x - t) < 0.1, 0.01 - (x - t)^2, 0)",
        "if(x > 0.2 && x < t, (x - 0.2)*(t - x), 0)",
        "if(x > 5, floor(100*x*t), if(x > t, x, t))",
        "if(t + x/1e6 > 0.5, 1e6*(t - 0.5) + x, 0)/1e6",
    ];

    [Theory]
    [MemberData(nameof(Kinks))]
    public void AKinkIsProvedContinuous(string text) => Assert.True(Holds(text));

    [Theory]
    [InlineData("if(x > 0.1, x + 0.9, 1.3001 - 3*x)")]
    [InlineData("1 + 1e-8*(x > 0.5)")]
    [InlineData("sign(x)")]
    [InlineData("floor(3*x)")]
    [InlineData("x > t")]
    [InlineData("1e12*((1 + 1e-12*(x > t)) - 1)")]
    [InlineData("if(abs(x - 0.2) < 0.1 && abs(t + x/1e6 - 0.508) < 0.004, 10, 0)")]
    [InlineData("if(x > 0, x, 0) + ((x - 0.3)^2 + (t - 0.6)^2 < 1e-12)")]
    [InlineData("if(x > 0.1, t*(t - 0.4937)*(t - 0.5)*(t - 1), 0)")]
    [InlineData("if(x > t, x - t + exp(-1e8*(t - 0.31)^2), 0)")]
    [InlineData("if(x > 0.1, max(0, 1e-6 - abs(t - 0.31)), 0)")]
    [InlineData("if(x > t, (x - t)*((x - t - 0.1)^2 - 1e-8)^1.5, 0)")]
    public void AJumpOrAHoleIsNotMissed(string text) => Assert.False(Holds(text));

    [Fact, Trait("Speed", "Slow")]
    public void NoSmallJumpHidesOnOrBesideAKink()
    {
        Gen<string> kink = Property.Pick<string>([.. Kinks]);
        var place = Gen.Select(Gen.Double[-0.29, 0.69], Gen.Double[0.01, 0.99], Gen.Int[2, 6], Gen.Bool);
        Property.ForAll(Gen.Select(kink, place), 150, one =>
        {
            (string text, (double x, double t, int digits, bool isPatch)) = one;
            FormattableString jump = isPatch
                ? (FormattableString)$"1e-4*(abs(x - ({x})) + abs(t - {t}) < 1e-{digits})"
                : $"(x - ({x}) > sin(t - {t}))*1e-4*exp(-((t - {t})*1e{digits})^2)";
            Assert.False(Holds($"{text} + {FormattableString.Invariant(jump)}"));
        });
    }

    private static bool Holds(string text) => Continuity.Holds(ParserTests.Parse(text), new Interval(-0.3, 0.7), new Interval(0, 1));
}
