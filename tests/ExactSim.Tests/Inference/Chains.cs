using ExactSim.Inference;
using ExactSim.Sampling;

namespace ExactSim.Tests.Inference;

/// <summary>What the tests of Markov chains share.</summary>
internal static class Chains
{
    public static RunOptions Options { get; } = new() { Count = 40_000, Seed = 1 };

    /// <summary>Runs the chains, which must give no warning, and compares each statistic's mean with its known value.</summary>
    public static ChainEstimate[] Holds(ChainProblem problem, params (string Statistic, double Mean)[] known) => Holds(problem, Options.Count, known);

    public static ChainEstimate[] Holds(ChainProblem problem, long count, params (string Statistic, double Mean)[] known)
    {
        ChainProblem asked = problem with { Statistic = [.. known.Select(pair => pair.Statistic)], Warn = Assert.Fail };
        ChainEstimate[] estimates = [.. asked.Prepare().Summarize(Options with { Count = count }).Cast<ChainEstimate>()];
        Agree.Scores(estimates.Select((estimate, i) => (estimate.Mean - known[i].Mean) / estimate.StandardError));
        return estimates;
    }

    public static void Refused(ChainProblem problem, params string[] parts) => Agree.Refused(() => problem.Prepare().Summarize(Options), parts);

    public static List<string> Warnings(ChainProblem problem)
    {
        List<string> warnings = [];
        (problem with { Warn = warnings.Add }).Prepare().Summarize(Options);
        return warnings;
    }

    public static KeyValuePair<string, double[]>[] At(params (string Name, double Value)[] start) =>
        [.. start.Select(pair => KeyValuePair.Create(pair.Name, new[] { pair.Value }))];

    public static Observations Data(params (string Name, double[] Values)[] columns) => new(columns.ToDictionary());
}
