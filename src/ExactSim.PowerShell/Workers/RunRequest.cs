using ExactSim.Sampling;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Workers;

/// <summary>A run as the user asked for it. A seed or a split that was left out is the run folder's, or else is chosen here.</summary>
internal sealed record RunRequest(string Script, string Arguments, long Skip, long Count, long? Seed, int? ShardCount, string ModuleVersion)
{
    /// <summary>Enough by default that little is lost with a worker, and that faster workers can take more.</summary>
    private const int DefaultShards = 100, ShardsPerWorker = 4;

    /// <summary>The plan for an empty folder.</summary>
    public RunPlan NewPlan(int workers)
    {
        var plan = new RunPlan
        {
            FormatVersion = RunPlan.CurrentFormat,
            Run = Guid.NewGuid(),
            ModuleVersion = ModuleVersion,
            Seed = Seed ?? new RunOptions().Seed,
            Skip = Skip,
            Count = Count,
            ShardCount = ShardCount ?? (int)Math.Min(Count, Math.Max(DefaultShards, ShardsPerWorker * workers)),
            Script = Script,
            Arguments = Arguments,
        };
        plan.Validate();
        return plan;
    }

    /// <summary>Goes on with the folder's run if it is this one. A run without a finished shard, such as one whose script had a slip, is replaced.</summary>
    public RunPlan Settle(RunFolder folder, RunPlan fresh, ArgumentComparer comparer)
    {
        RunPlan? stored = folder.ReadPlan();
        string? difference = stored is null ? null : DifferenceFrom(stored, comparer);
        bool hasShards = folder.Stored().Count > 0;
        if (stored is not null && difference is null && (hasShards || stored.ModuleVersion == ModuleVersion))
        {
            return stored;
        }

        if (hasShards)
        {
            throw ExactSimException.Invalid(
                $"-RunFolder '{folder.Root}' holds shards of a different run, with {difference}. Repeat that run's command, or name a new folder.");
        }

        folder.WritePlan(fresh);
        return fresh;
    }

    private static string[] Lines(string script) => script.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private string? DifferenceFrom(RunPlan plan, ArgumentComparer comparer) =>
        plan.Count != Count ? $"-Count {plan.Count}"
        : plan.Skip != Skip ? $"-Skip {plan.Skip}"
        : plan.Seed != (Seed ?? plan.Seed) ? $"-Seed {plan.Seed}"
        : plan.ShardCount != (ShardCount ?? plan.ShardCount) ? $"-ShardCount {plan.ShardCount}"
        : !Lines(plan.Script).SequenceEqual(Lines(Script)) ? "another -ScriptBlock"
        : !comparer.AreSame(plan.Arguments, Arguments) ? "other values in -ArgumentList or $using: variables"
        : null;
}
