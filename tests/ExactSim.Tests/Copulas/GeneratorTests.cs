using ExactSim.Benchmarks;
using ExactSim.Copulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Tests.Copulas;

/// <summary>Copulas from a generator, against the values from mpmath.</summary>
public class GeneratorTests
{
    private static readonly Known[] All = Reference.Load<Known>("generators.json");

    public static IEnumerable<object[]> Cases => All.Select(known => new object[] { known.Generator, known.Theta });

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Cases))]
    public void DrawsHaveTheCopulaAndItsTau(string generator, double theta)
    {
        const int Count = 30_000;
        Known known = All.Single(one => (one.Generator, one.Theta) == (generator, theta));
        var problem = new CopulaProblem(CopulaFamily.Archimedean)
        {
            Generator = generator,
            Constants = [new("theta", theta)],
            Warn = warning => Assert.Fail(FormattableString.Invariant(warning)),
        };
        Copula copula = problem.Fit();
        Assert.Equal(known.Tau, copula.Description.KendallTau, 1e-10);
        double[][] pairs = [.. problem.Prepare(copula).ToArray(new() { Count = Count, Seed = 1 }).Chunk(2)];
        Assert.All(known.Points, point => Assert.InRange(
            Fit.Score(point.C, pairs.Count(pair => pair[0] <= point.U && pair[1] <= point.V), Count), 0, Fit.Limit));
        Agree.Law(u => u, pairs.Select(pair => pair[0]));
        Agree.Law(v => v, pairs.Select(pair => pair[1]));
    }

    // For Gumbel's copula, h = -log W solves K = exp(-h) (1 + h / θ), and -log U = h S^(1/θ).
    [Theory]
    [InlineData(1.5)]
    [InlineData(400)]
    public void EachDrawIsRightToRoundingAtBothEnds(double theta)
    {
        Copula copula = Problem("(-log(t))^theta", theta).Fit();
        var streams = new StreamFamily(2);
        var point = new Tails[2];
        for (int i = 0; i < 50_000; i++)
        {
            RandomStream random = streams[i], same = streams[i];
            copula.Draw(ref random, point);
            (double level, double share) = (same.NextUniform(), same.NextUniform());
            double[] depths = Array.ConvertAll(point, tails => tails.Lower < 0.5 ? -Math.Log(tails.Lower) : -Elementary.Log1P(-tails.Upper));
            double depth = depths[0] / Math.Pow(share, 1 / theta);
            Assert.Equal(1, depths[1] / Math.Pow(1 - share, 1 / theta) / depth, 1e-11);
            Assert.Equal(1, (depth - Elementary.Log1P(depth / theta)) / -Math.Log(level), 1e-11);
        }
    }

    // Nelsen's second family puts 1 / θ of its probability on the curve where φ(u) + φ(v) = φ(0).
    [Fact]
    public void TheSingularPartLiesOnItsCurve()
    {
        CopulaProblem problem = Problem("(1 - t)^theta", 2.5);
        double[] draws = problem.Prepare(problem.Fit()).ToArray(new() { Count = 20_000, Seed = 3 });
        double[] sums = [.. draws.Chunk(2).Select(pair => pair.Sum(u => Math.Pow(1 - u, 2.5)))];
        Assert.InRange(sums.Max(), 1 - 1e-11, 1 + 1e-11);
        Agree.Share(0.4, sums.Count(sum => sum > 1 - 1e-11), sums.Length);
    }

    [Theory]
    [InlineData("log(t)", "rises at t = 0.5")]
    [InlineData("1 - t^2", "is concave at t = 0.5")]
    [InlineData("(-log(t))^0.999", "is concave")]
    [InlineData("log((1 + 1.01*(1 - t))/t)", "is concave at t = 0.9")]
    [InlineData("-log(t) + 1e-9*exp(-((t - 0.3141)/1e-6)^2)", "is concave at t = 0.3141")]
    [InlineData("1/t", "is 1 at t = 1")]
    [InlineData("(1 + t)^(-1/2)", "give its inverse")]
    [InlineData("-log(t) - 1e-9", "at t = 1, but must be 0")]
    [InlineData("1/t + exp(1/(t - 1))", "at t = 1, but must be 0")]
    [InlineData("max(0.8 - t, 0)", "is level")]
    [InlineData("-log(t - 0.2) + log(0.8)", "has no value")]
    [InlineData("min(1 - t, 0.75 - t/2)", "has a concave kink at t = 0.5")]
    [InlineData("1 - t + 1e-6*(t < 0.3)", "leaps at t = 0.3")]
    [InlineData("2 - 2*exp(-(1 - t)^20)", "loses its digits")]
    [InlineData("3", "does not depend on t")]
    [InlineData("1 - u", "'u'")]
    public void WhatIsNoGeneratorIsRefused(string generator, string reason) => Agree.Refused(() => Problem(generator).Fit(), "-Generator", reason);

    // For cot(pi t/2)^theta, φ/φ' is -sin(pi t)/(pi theta), so tau is 1 - 8/(pi² theta).
    [Theory]
    [InlineData("1/tan(pi*t/2)", 1)]
    [InlineData("1/tan(pi*t/2)^1.5", 1.5)]
    [InlineData("tan(pi*t/2)^(-1.5)", 1.5)]
    public void ACotangentMayBeWrittenWithTheTangent(string generator, double theta) =>
        Assert.Equal(1 - (8 / (Math.PI * Math.PI * theta)), Problem(generator).Fit().Description.KendallTau, 1e-10);

    [Fact]
    public void CancellationInTheFormulaEarnsAWarning()
    {
        List<string> warnings = [];
        Copula copula = (Problem("t^2 - 2*t + 1") with { Warn = warning => warnings.Add(FormattableString.Invariant(warning)) }).Fit();
        Assert.Contains("may move a draw", Assert.Single(warnings), StringComparison.Ordinal);
        Assert.Equal(0, copula.Description.KendallTau, 1e-10);
    }

    [Fact]
    public void OtherParametersOfDependenceAreRefused()
    {
        CopulaProblem problem = Problem("-log(t)");
        Agree.Refused(() => (problem with { Family = CopulaFamily.Frank }).Fit(), "leave -Family out");
        Agree.Refused(() => (problem with { KendallTau = new[,] { { 0.5 } } }).Fit(), "leave -KendallTau out");
        Agree.Refused(() => (problem with { Dimension = 3 }).Fit(), "2 variables, not 3");
        Agree.Refused(() => (problem with { Theta = 2 }).Fit(), "has no theta");
        Agree.Refused(() => (problem with { Theta = 2, Constants = [new("Theta", 3)] }).Fit(), "both give theta");
    }

    private static CopulaProblem Problem(string generator, double? theta = null) => new(CopulaFamily.Archimedean) { Generator = generator, Theta = theta };

    internal sealed record Corner(double U, double V, double C);

    internal sealed record Known(string Generator, double Theta, double Tau, Corner[] Points);
}
