using ExactSim.Diffusions;

namespace ExactSim.Tests;

public class ModelReportTests
{
    [Theory]
    [InlineData("0", "1", "2", null, Answer.Yes, "scale function")]
    [InlineData("-1e-9", "1", "2", null, Answer.No, "scale function")]
    [InlineData("1.2 - x", "0.5", "20", null, Answer.Yes, "scale function")]
    [InlineData("x", "1", "2", null, Answer.No, "scale function")]
    [InlineData("0.1 + sin(x)", "1", "2", null, Answer.Yes, "scale function")]
    [InlineData("0.1 + sin(x)", "1", "0", null, Answer.No, "scale function")]
    [InlineData("sin(x)", "1", "2", null, Answer.Unknown, "none")]
    [InlineData("0.4/x", "1", "0.5", null, Answer.Yes, "scale function")]
    [InlineData("1/x", "1", "0.5", null, Answer.No, "scale function")]
    [InlineData("0.05*x", "0.3*x", "2", null, Answer.Yes, "scale function")]
    [InlineData("0.04*x", "0.3*x", "2", null, Answer.No, "scale function")]
    [InlineData("0.04*x", "0.3*x", "0.5", null, Answer.Yes, "scale function")]
    [InlineData("0.04*x", "0.3*x", "0", null, Answer.No, "never reaches zero")]
    [InlineData("0.1*(0.1 - x)", "0.5*sqrt(x)", "2", null, Answer.Yes, "scale function")]
    [InlineData("0", "sqrt(x)", "2", null, Answer.No, "scale function")]
    [InlineData("x^3", "1", "2", "-2", Answer.Yes, "bounded range")]
    [InlineData("0", "1", "2 - t", "t - 2", Answer.Yes, "meet")]
    [InlineData("0", "1", "2 + t", "-t", Answer.Unknown, "none")]
    [InlineData("0", "exp(-t)", "2", "0", Answer.Unknown, "none")]
    [InlineData("2 + sin(2*pi*t)", "1", "2", null, Answer.Yes, "comparison")]
    [InlineData("sin(t) - x", "1", "2 + cos(t)", null, Answer.Yes, "comparison")]
    [InlineData("0.5", "1", "2 + t", null, Answer.No, "comparison")]
    [InlineData("-1 + 2*sin(t)", "1", "2", null, Answer.Unknown, "none")]
    public void ProvesWhetherPassageIsCertain(string drift, string volatility, string level, string lower, Answer answer, string reason) =>
        Check(new() { Drift = drift, Volatility = volatility, InitialValue = 1 }, level, lower, answer, reason);

    [Theory]
    [InlineData("2 + sin(x)", "1", "(3 - x)*z", "Uniform(0, 1)", Answer.Yes, "every jump goes toward")]
    [InlineData("-1", "1", "-z", "Exponential(1)", Answer.No, "every jump goes away")]
    [InlineData("-1", "1", "z", "Exponential(0.5)", Answer.Yes, "mean speed of 1")]
    [InlineData("-1", "1", "z", "Exponential(2)", Answer.No, "mean speed of 0.5")]
    [InlineData("-1", "1", "-x*z", "Uniform(0, 1)", Answer.Yes, "theorem 2.4")]
    [InlineData("0.1*x", "0.2*x", "x*(exp(z) - 1)", "Normal(-0.1, 0.2)", Answer.No, "-0.02")]
    [InlineData("sin(x)", "1", "z", "Normal(0, 1)", Answer.Unknown, "none")]
    public void ProvesItWithJumps(string drift, string volatility, string size, string mark, Answer answer, string reason) =>
        Check(new() { Drift = drift, Volatility = volatility, InitialValue = 1, JumpRate = "1", JumpSize = size, JumpMark = mark }, "2", null, answer, reason);

    [Fact]
    public void NamesTheMethodAndTheAssumptions()
    {
        ModelReport Report(string drift) =>
            ModelReport.For(new FirstPassageProblem(new JumpDiffusionModel(new() { Drift = drift })) { Level = "1", Horizon = 1 });
        Assert.All(Report("2 + sin(x)").Assumptions, assumption => Assert.Equal(Answer.Yes, assumption.Holds));
        Assert.True(Report("sin(x)") is { Method: "Exact", Assumptions: [.., { Method: "HerrmannMassin", Holds: Answer.No }] });
        Assert.Contains("closed form", Report("1").Reason, StringComparison.Ordinal);
        Assert.True(Report("sign(x - t)") is { Method: "None", Reason: var reason } && reason.Contains("discontinuous", StringComparison.Ordinal));
    }

    private static void Check(ModelDefinition model, string level, string lower, Answer answer, string reason)
    {
        var report = ModelReport.For(new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = level, LowerLevel = lower, Horizon = 0.01 });
        Assert.Equal(answer, report.PassageCertain);
        Assert.Contains(reason, report.PassageReason, StringComparison.Ordinal);
    }
}
