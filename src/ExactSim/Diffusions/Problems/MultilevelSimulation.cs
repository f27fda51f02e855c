using ExactSim.Diffusions.Methods.Multilevel;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Diffusions;

/// <summary>A problem that is ready for <see cref="PathMethod.Multilevel"/>. It gives estimates alone, and picks its own counts.</summary>
internal sealed class MultilevelSimulation<TRecord>(MultilevelPlan plan, double tolerance) : SummaryOnlySimulation<TRecord>(MultilevelFaults.NoDraws)
{
    private string lastRun = "";

    public override string Method => Label(hasConverged: true);

    public override string Description => $"Milstein's scheme{(plan.Scheme.HasLevyAreas ? " with antithetic twins" : "")}"
        + $"{(plan.Ledger.HasLevels ? ", bridge-corrected" : "")}{plan.Scheme.EdgeNotes}{lastRun}";

    public override IReadOnlyList<Estimate> Summarize(RunOptions options)
    {
        options.Validate();
        if (options.Count != 1 || options.Skip != 0)
        {
            throw MultilevelFaults.NoShards(options.Count != 1 ? nameof(options.Count) : nameof(options.Skip));
        }

        var ladder = new Ladder(plan, tolerance, options);
        ladder.Climb();
        IEnumerable<string> grids = ladder.Terms.Select(term => ExactSimException.Join($"{term.Count:N0} at {plan.Grids.LongestStep(term.Refinement):G3}"));
        lastRun = $", with these paths at each step: {string.Join("; ", grids)}";
        return [.. plan.Question.Statistics.Select((statistic, number) => EstimateOf(statistic, number, ladder, options))];
    }

    private string Label(bool hasConverged) =>
        FormattableString.Invariant($"Multilevel (approximate, {(hasConverged ? "" : "not converged to ")}tolerance {tolerance})");

    private MultilevelEstimate EstimateOf(Statistic statistic, int number, Ladder ladder, RunOptions options)
    {
        double mean = ladder.Mean(number), error = ladder.StandardError(number), bias = ladder.Bias(number).Size;
        double variance = ladder.Terms[0].OnGrid(number).Variance;
        long count = ladder.Terms.Sum(term => term.Count);
        (double low, double high) = ConfidenceInterval.ForMean(mean, error, count, options.Confidence);

        // Corrections may add up to a little less than 0. The nearest probability is nearer to the truth.
        double Possible(double value) => statistic.IsProbability ? Math.Clamp(value, 0, statistic.Scale) : value;
        bool hasConverged = bias <= Ladder.BiasShare * tolerance && error <= tolerance;
        var plain = new Estimate
        {
            Name = statistic.Name,
            Mean = Possible(mean),
            StandardError = error,
            ConfidenceLow = Possible(low - bias),
            ConfidenceHigh = Possible(high + bias),
            Variance = variance,
            Minimum = ladder.Terms.Min(term => term.OnGrid(number).Minimum),
            Maximum = ladder.Terms.Max(term => term.OnGrid(number).Maximum),
            Count = count,
            EffectiveCount = error > 0 ? variance / (error * error) : count,
            Method = Label(hasConverged),
            Seed = options.Seed,
            Skip = 0,
            Confidence = options.Confidence,
            IsProbability = statistic.IsProbability,
            Scale = statistic.IsProbability ? statistic.Scale : 1,
        };
        return new MultilevelEstimate(plain)
        {
            Bias = bias,
            Tolerance = tolerance,
            Converged = hasConverged,
            Grids = ladder.Terms.Count,
            StepSize = plan.Grids.LongestStep(ladder.Terms[^1].Refinement),
            Steps = (long)ladder.Cost,
        };
    }
}
