using System.Diagnostics;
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
        this.folder = folder;
        this.plan = plan;
        this.warn = warn;
        foreach (int shard in folder.Stored().Where(shard => shard < plan.ShardCount))
        {
            if (!Accept(shard))
            {
                warn($"'{folder.ShardPath(shard)}' is cut short, changed or from another run. Shard {shard} must be done again.");
            }
        }
    }

    public RunFolder Folder => folder;

    public RunPlan Plan => plan;

    public IEnumerable<ShardResult> Finished => finished.Values;

    public IReadOnlyList<int> Missing => [.. Enumerable.Range(0, plan.ShardCount).Where(shard => !finished.ContainsKey(shard))];

    /// <summary>Runs the missing shards, and stops handing them out once one fails with an error of its own.</summary>
    public void Complete(IShardEngine engine, Action<RunProgress, string> report)
    {
        IReadOnlyList<int> missing = Missing;
        foreach (int damaged in folder.Stored().Intersect(missing))
        {
            folder.RemoveShard(damaged);
        }

        folder.MakeShardFolder();
        long before = finished.Keys.Sum(shard => plan.RangeOf(shard).Count);
        long made = 0;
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
                    made += plan.RangeOf(outcome.Shard).Count;
                    lastArrival = clock.Elapsed.TotalSeconds;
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
    public IReadOnlyList<LabelledRow> Merge(double? confidence = null)
    {
        RequireWhole();
        IEnumerable<IGrouping<string, int>> warnings = from shard in finished.Values from text in shard.Warnings group shard.Shard by text;
        foreach (IGrouping<string, int> warning in warnings.Take(MostListed))
        {
            warn($"Shard {warning.First()}{(warning.Count() > 1 ? $" and {warning.Count() - 1} more" : "")}: {warning.Key}");
        }

        return ShardResult.Merge(finished.Values, confidence);
    }

    /// <summary>Refuses a run that lacks shards, and says which and why.</summary>
    public void RequireWhole()
    {
        IReadOnlyList<int> missing = Missing;
        if (missing.Count == 0)
        {
            return;
        }

        IEnumerable<ShardOutcome> causes = failures.OrderBy(cause => cause.IsLost).ThenBy(cause => cause.Shard).DistinctBy(cause => cause.Failure);
        string listed = string.Join(", ", missing.Take(MostListed)) + (missing.Count > MostListed ? ", ..." : "");
        bool isScriptFixed = finished.Count > 0 && failures.Exists(cause => !cause.IsLost);
        string message = string.Concat(causes.Take(MostListed).Select(cause => Describe(cause) + "\n"))
            + $"There is no result: {missing.Count} of {plan.ShardCount} shards are missing ({listed}). "
            + "Run Invoke-DistributedSimulation again with the same -RunFolder to do only those."
            + (isScriptFixed ? " If the mend changes -ScriptBlock or its arguments, name a new folder." : "");
        throw new ExactSimException(Refusal.Incomplete, message);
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

    private string Describe(ShardOutcome failure) =>
        $"Shard {failure.Shard} (draws {plan.RangeOf(failure.Shard)}) {(failure.IsLost ? "was lost" : "failed")}. {failure.Failure}";
}
