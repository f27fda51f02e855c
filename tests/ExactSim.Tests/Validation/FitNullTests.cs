using ExactSim.Distributions;
using ExactSim.Sampling;
using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.Tests.Validation;

/// <summary>Right samples give uniform p-values, and wrong ones fail.</summary>
public class FitNullTests
{
    private const FitMethod Ks = FitMethod.KolmogorovSmirnov, Ad = FitMethod.AndersonDarling, Chi = FitMethod.ChiSquare;

    [Theory, Trait("Speed", "Slow")]
    [InlineData(Ks, "Normal(0, 1)", 20, 0, null, 600)]
    [InlineData(Ks, "Exponential(1)", 100, 0, 0.2, 1000)]
    [InlineData(Ks, "Poisson(6)", 317, 0, null, 250)]
    [InlineData(Ks, "Normal(0, 1)", 97, 130, null, 500)]
    [InlineData(Ks, "Exponential(1)", 197, 130, 0.2, 1000)]
    [InlineData(Ks, "Poisson(2)", 197, 130, null, 500)]
    [InlineData(Ad, "Normal(0, 1)", 20, 0, null, 150)]
    [InlineData(Ad, "Exponential(1)", 100, 0, 0.3, 150)]
    [InlineData(Ad, "Exponential(1)", 97, 130, 0.3, 250)]
    [InlineData(Ad, "Binomial(3, 0.5)", 197, 130, null, 500)]
    [InlineData(Chi, "Poisson(6)", 200, 0, null, 600)]
    [InlineData(Chi, "Exponential(1)", 300, 0, 1.0, 1000)]
    [InlineData(Chi, "Poisson(6)", 197, 130, null, 500)]
    public void PValuesAreUniform(FitMethod method, string text, int size, int referenceSize, double? horizon, int runs)
    {
        var law = Distribution.Parse(text);
        var test = new FitTest { Method = method, Horizon = horizon };
        FitResult Run(double[] both) => referenceSize == 0
            ? test.Run(new SampleColumn("x", both), Hypothesis.Of(law))
            : test.Run(new SampleColumn("x", both[..size]), new SampleColumn("y", both[size..]));
        double[] values = [.. Draw(text, runs * (size + referenceSize)).Values.Chunk(size + referenceSize).Select(both => Run(both).PValue)];
        Agree.Law(p => p, values);
        Agree.Share(0.1, values.Count(p => p <= 0.1), runs);
    }

    [Theory]
    [InlineData(Ks)]
    [InlineData(Ad)]
    [InlineData(Chi)]
    public void FindsAWrongLawBehindAHorizon(FitMethod method)
    {
        var test = new FitTest { Method = method, Horizon = 0.5, Significance = 1e-4 };
        SampleColumn wrong = Draw("Exponential(1.15)", 20_000);
        Assert.False(test.Run(wrong, Hypothesis.Of("1 - exp(-t)", [])).Passed);
        Assert.False(test.Run(wrong, Draw("Exponential(1)", 20_000, seed: 2)).Passed);
    }

    [Fact]
    public void TheLawForLargeSamplesContinuesTheExactOne()
    {
        var pooled = new PooledSamples(Draw("Exponential(1)", 30_011).Values.Sorted(), Draw("Exponential(1)", 20_000, seed: 2).Values.Sorted(), 0.4);
        FitResult exact = KolmogorovSmirnov.Test(pooled, default);
        var censored = new Gaps([(1 - Math.Exp(-0.4), 1)]);
        Assert.Equal(PValueKind.Exact, exact.PValueKind);
        Assert.Equal(
            exact.PValue, KolmogorovSmirnov.PValue(100_000_000, exact.Statistic * Math.Sqrt(pooled.EffectiveCount / 1e8), censored, default).Value, 0.005);
    }

    [Theory]
    [InlineData("Gamma(0.001, 1)")]
    [InlineData("Beta(0.001, 0.001)")]
    [InlineData("NoncentralChiSquared(0, 1)")]
    [InlineData("Poisson(1e12)")]
    [InlineData("Bernoulli(1)")]
    public void LawsWithAtomsPassTheirOwnDraws(string law) =>
        Assert.True(new FitTest { Significance = 1e-5, Warn = message => Assert.Fail($"{message}") }.Run(
            Draw(law, 2000), Hypothesis.Of(Distribution.Parse(law))).Passed);

    [Fact]
    public void FindsTheJumpsOfAFormula()
    {
        SampleColumn dice = Draw("Categorical(1/4, 1/4, 1/4, 1/4)", 101);
        Assert.All([Ks, Chi], method => Assert.Equal(
            new FitTest { Method = method }.Run(dice, Hypothesis.Of(Distribution.Parse("Categorical(1/4, 1/4, 1/4, 1/4)"))).PValue,
            new FitTest { Method = method }.Run(dice, Hypothesis.Of("floor(x + 1)/4", [])).PValue,
            1e-12));
    }

    [Fact]
    public void RoundedValuesAreWarnedOfOrAllowedFor()
    {
        var rounded = new SampleColumn("x", Array.ConvertAll(Draw("Normal(0, 1)", 20_000).Values, x => Math.Round(x, 1)));
        var normal = Hypothesis.Of(Distribution.Parse("Normal(0, 1)"));
        List<FormattableString> warnings = [];
        Assert.False(new FitTest { Warn = warnings.Add }.Run(rounded, normal).Passed);
        Assert.All([Ks, Chi], method =>
            Assert.True(new FitTest { Method = method, Resolution = 0.1, Warn = warnings.Add, Significance = 1e-5 }.Run(rounded, normal).Passed));
        Assert.Contains("-Resolution", FormattableString.Invariant(Assert.Single(warnings)), StringComparison.Ordinal);
    }

    [Fact]
    public void OneImpossibleValueFails()
    {
        var sample = new SampleColumn("x", [.. Draw("Poisson(3)", 500).Values, 2.5]);
        Assert.All([Ks, Chi], method => Assert.False(new FitTest { Method = method }.Run(sample, Hypothesis.Of(Distribution.Parse("Poisson(3)"))).Passed));
    }

    [Fact]
    public void SaysWhyItCannot()
    {
        var poisson = Hypothesis.Of(Distribution.Parse("Poisson(3)"));
        var few = new SampleColumn("x", [1, 2, 4]);
        Agree.Refused(() => new FitTest { Method = Ad }.Run(Draw("Poisson(3)", 100), poisson), "atoms", "ChiSquare");
        Agree.Refused(() => new FitTest { Method = Ad }.Run(few, few), "8 values");
        Agree.Refused(() => new FitTest { Method = Chi }.Run(few, poisson), "two cells");
        Agree.Refused(() => new FitTest().Run(few with { Censored = [false, true, true] }, poisson), "from 2 to 4", "-Horizon");
        Agree.Refused(() => new FitTest { Horizon = 5 }.Run(few with { Censored = [false, false, true] }, poisson), "before 4");
        Agree.Refused(() => new FitTest().Run(few, Hypothesis.Of("exp(-x)", [])), "falls");
        Agree.Refused(() => new FitTest().Run(few, Hypothesis.Of("x/3", [])), "at x = 4");
        Agree.Refused(() => new FitTest().Run(new SampleColumn("x", [1, double.PositiveInfinity]), poisson), "-Horizon");
    }

    private static SampleColumn Draw(string law, int count, long seed = 1) =>
        new("x", Distribution.Parse(law).Prepare().ToArray(new RunOptions { Count = count, Seed = seed }));
}
