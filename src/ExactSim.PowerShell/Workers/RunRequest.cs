using ExactSim.Sampling;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Workers;

/// <summary>A run as the user asked for it. A seed or a split that was left out is the run folder's, or else is chosen here.</summary>
internal sealed record RunRequest(string Script, string Arguments, long Skip, long Count, long? Seed, int? ShardCount, string ModuleVersion)
{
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
            ShardCount = ShardCount ?? (int)Math.Min(Count, Math.Max(100, 4 * workers)),
            Script = Script,
            Arguments = Arguments,
        };
        plan.Validate();
        return plan;
    }

    /// <summary>Goes on with the folder's run if it is this one. A run without a finished shard, such as one whose script had a slip, is replaced.</summary>
    public RunPlan Settle(RunFolder folder, RunPlan fresh)
    {
        RunPlan? stored = folder.ReadPlan();
        string? difference = stored is null ? null : DifferenceFrom(stored);
        bool hasShards = folder.Stored().Count > 0;
        if (stored is not null && difference is null && (hasShards || stored.ModuleVersion == ModuleVersion))
        {
            return stored;
        }

        if (hasShards)
        {
            throw ExactSimException.Invalid($"-RunFolder '{folder.Root}' holds shards of a different run, with {difference}. Repeat that run's command, or name a new folder.");
        }

        folder.WritePlan(fresh);
        return fresh;
    }

    private static string[] Lines(string script) => script.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private string? DifferenceFrom(RunPlan plan) =>
        plan.Count != Count ? $"-Count {plan.Count}"
        : plan.Skip != Skip ? $"-Skip {plan.Skip}"
        : plan.Seed != (Seed ?? plan.Seed) ? $"-Seed {plan.Seed}"
        : plan.ShardCount != (ShardCount ?? plan.ShardCount) ? $"-ShardCount {plan.ShardCount}"
        : !Lines(plan.Script).SequenceEqual(Lines(Script)) ? "another -ScriptBlock"
        : !ShardArguments.AreSame(plan.Arguments, Arguments) ? "other values in -ArgumentList or $using: variables"
        : null;
}
