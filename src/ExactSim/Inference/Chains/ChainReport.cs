using ExactSim.Sampling;
using ExactSim.Statistics;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace ExactSim.Inference.Chains;

/// <summary>The estimates and warnings of a finished run of chains.</summary>
internal sealed class ChainReport(ChainPlan plan, ChainRun run, RunOptions options)
{
    private const double WorstRHat = 1.05, FewDraws = 100;

    public double AcceptanceRate { get; } = 1 - (run.Chains.Sum(chain => (double)chain.Rejections) / options.Count / plan.Thin / plan.Kernel.ProposalsInStep);

    public IEnumerable<string> Warnings()
    {
        if (run.Chains.Select(chain => chain.Undefined).FirstOrDefault(row => row is not null) is { } row)
        {
            yield return ExactSimException.Join(
                $"The density has no value at some proposals, such as {plan.Model.Describe(row)}, and was taken to be zero there.",
                $"If that is meant, say so with -Lower and -Upper.");
        }

        if (run.Chains.Select(chain => chain.Doubt).FirstOrDefault(doubt => doubt is not null) is { } unreached)
        {
            yield return unreached;
        }

        if (options.Count / plan.Chains < Diagnostics.ShortestChain)
        {
            yield break;
        }

        if (AcceptanceRate == 0)
        {
            yield return "No proposal was accepted after burn-in, so the draws say nothing of the density. Raise -BurnIn, or mend -StepSize or -Proposal.";
        }

        if (List(i => Diagnostics.RHat(run.Traces[i]) is > WorstRHat and var rHat ? Invariant($"{rHat:G3}") : null) is { } apart)
        {
            yield return ExactSimException.Join(
                $"The chains disagree: R-hat is {apart}, and should be below {WorstRHat}. Do not trust the draws.",
                $"Raise -BurnIn and -Count, and look for several modes.");
        }
    }

    public IReadOnlyList<Estimate> Estimates(Action<string>? warn)
    {
        // A quantity that never changed, such as an event never seen, is given the count of the slowest variable.
        double?[] counts = Array.ConvertAll(run.Traces, Diagnostics.EffectiveCount);
        double fallback = counts[..plan.Size].Min() ?? plan.Chains;
        if (List(i => counts[i] < FewDraws ? Invariant($"{counts[i]:F0}") : null) is { } few)
        {
            warn?.Invoke($"The effective count is only {few}, too few to trust the standard errors. Raise -Count.");
        }

        return [.. Enumerable.Range(0, counts.Length)
            .Skip(plan.Statistics.Length > 0 ? plan.Size : 0)
            .Select(i => Estimate(plan.Quantities[i].Statistic, run.Traces[i], counts[i] ?? fallback))];
    }

    private string? List(Func<int, string?> figure) =>
        Enumerable.Range(0, run.Traces.Length)
            .Select(i => figure(i) is { } text ? $"{text} for {plan.Quantities[i].Statistic.Name}" : null)
            .OfType<string>()
            .ToArray() is [_, ..] found
            ? string.Join(", ", found.Take(8)) + (found.Length > 8 ? " and more" : "")
            : null;

    private ChainEstimate Estimate(Statistic statistic, Trace[] chains, double effective)
    {
        Moments moments = chains.SelectMany(chain => chain.Parts).Aggregate((all, part) => all.Merge(part));
        Estimate plain = Estimator.From(statistic, moments, plan.Kernel.Method, options);
        double error = moments.StandardError(effective), tail = (1 - options.Confidence) / 2;
        long count = (long)Math.Max(2, Math.Round(effective));
        (double low, double high) = statistic.IsProbability
            ? ConfidenceInterval.ForProbability(plain.Mean, count, options.Confidence)
            : ConfidenceInterval.ForMean(plain.Mean, error, count, options.Confidence);
        double[] kept = [.. chains.SelectMany(chain => chain.Kept)];
        Array.Sort(kept);
        return new ChainEstimate(plain)
        {
            StandardError = error,
            ConfidenceLow = low,
            ConfidenceHigh = high,
            EffectiveCount = effective,
            RHat = Diagnostics.RHat(chains),
            Median = SortedArrayStatistics.Median(kept),
            CredibleLow = SortedArrayStatistics.QuantileCustom(kept, tail, QuantileDefinition.R7),
            CredibleHigh = SortedArrayStatistics.QuantileCustom(kept, 1 - tail, QuantileDefinition.R7),
            AcceptanceRate = AcceptanceRate,
            Chains = plan.Chains,
        };
    }
}
