using System.Diagnostics;
using System.Globalization;
using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>The coordinator: it knows which shards of a run are whole, has an engine make the rest, and merges only when it has all.</summary>
internal sealed class DistributedRun
{
    private const int MostListed = 5;

    private readonly RunFolder folder;
    private readonly RunPlan plan;
    private readonly Action<string> warn;
    private readonly SortedDictionary<int, ShardResult> finished = [];
    private readonly List<ShardOutcome> failures = [];

    /// <summary>Reads the shards that are stored already.</summary>
    public DistributedRun(RunFolder folder, RunPlan plan, Action<string> warn)
    {
        (this.folder, this.plan, this.warn) = (folder, plan, warn);
        foreach (int shard in folder.Stored().Where(shard => shard < plan.ShardCount))
        {
            if (!Accept(shard))
            {
                warn($"'{folder.ShardPath(shard)}' is cut short, changed or from another run. Shard {shard} must be done again.");
            }
        }
    }

    public IReadOnlyList<int> Missing => [.. Enumerable.Range(0, plan.ShardCount).Where(shard => !finished.ContainsKey(shard))];

    /// <summary>Runs the missing shards, and stops handing them out once one fails with an error of its own.</summary>
    public void Complete(IShardEngine engine, Action<RunProgress, string> report)
    {
        IReadOnlyList<int> missing = Missing;
        foreach (int damaged in folder.Stored().Intersect(missing))
        {
            folder.RemoveShard(damaged);
        }

        long before = finished.Keys.Sum(shard => plan.RangeOf(shard).Count), made = 0;
        var clock = Stopwatch.StartNew();
        engine.Start(missing);
        for (double secondsPerDraw = 0, lastArrival = 0; engine.IsBusy;)
        {
            double left = (secondsPerDraw * (plan.Count - before - made)) + lastArrival - clock.Elapsed.TotalSeconds;
            report(
                new RunProgress(before + made, plan.Count, made == 0 ? null : TimeSpan.FromSeconds(Math.Clamp(left, 0, int.MaxValue))),
                $"{finished.Count} of {plan.ShardCount} shards; {engine.Status}");
            foreach (ShardOutcome outcome in engine.Poll())
            {
                if (outcome.Failure is null && Accept(outcome.Shard))
                {
                    (made, lastArrival) = (made + plan.RangeOf(outcome.Shard).Count, clock.Elapsed.TotalSeconds);
                    secondsPerDraw = lastArrival / made;
                }
                else
                {
                    Record(outcome.Failure is null ? new ShardOutcome(outcome.Shard, "Its file arrived damaged.", IsLost: true) : outcome, engine);
                }
            }
        }
    }

    /// <summary>The estimates of the whole run, or a refusal that says what is missing and why.</summary>
    public IReadOnlyList<object> Merge(double? confidence = null)
    {
        IReadOnlyList<int> missing = Missing;
        if (missing.Count > 0)
        {
            IEnumerable<string> causes = failures.OrderBy(failure => failure.IsLost).ThenBy(failure => failure.Shard).DistinctBy(failure => failure.Failure).Take(MostListed).Select(Describe);
            throw new ExactSimException(Refusal.Incomplete, string.Concat(causes.Select(cause => cause + "\n")) + string.Create(
                CultureInfo.InvariantCulture,
                $"There is no result: {missing.Count} of {plan.ShardCount} shards are missing ({string.Join(", ", missing.Take(MostListed))}{(missing.Count > MostListed ? ", ..." : "")}). Run Invoke-DistributedSimulation again with -RunFolder '{folder.Root}' to do only those."));
        }

        foreach (IGrouping<string, int> warning in finished.Values.SelectMany(shard => shard.Warnings.Select(text => (text, shard.Shard))).GroupBy(pair => pair.text, pair => pair.Shard).Take(MostListed))
        {
            warn($"Shard {warning.First()}{(warning.Count() > 1 ? $" and {warning.Count() - 1} more" : "")}: {warning.Key}");
        }

        return ShardResult.Merge(finished.Values, confidence);
    }

    private bool Accept(int shard)
    {
        if (folder.ReadShard(plan, shard) is not { } result)
        {
            return false;
        }

        result.RequireLike(finished.Values.FirstOrDefault(result));
        finished.Add(shard, result);
        return true;
    }

    private void Record(ShardOutcome failure, IShardEngine engine)
    {
        bool isFirstError = !failure.IsLost && failures.TrueForAll(earlier => earlier.IsLost);
        failures.Add(failure);
        if (isFirstError)
        {
            engine.Drain();
        }

        // The error comes only when the other workers have finished, which may take hours.
        if (engine.IsBusy && (isFirstError || failures.Count == 1))
        {
            warn($"{Describe(failure)} The {(failure.IsLost ? "other shards go on" : "running shards may finish")}.");
        }
    }

    private string Describe(ShardOutcome failure) => $"Shard {failure.Shard} (draws {plan.RangeOf(failure.Shard)}) {(failure.IsLost ? "was lost" : "failed")}. {failure.Failure}";
}
