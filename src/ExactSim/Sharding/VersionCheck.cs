namespace ExactSim.Sharding;

/// <summary>
/// Decides whether this version of the module may add to a run that another began. The other may have read a file differently, had a fault
/// that is since mended, or dealt its random numbers to the draws in another way. So one of its shards is made again, and must come out the same.
/// </summary>
internal static class VersionCheck
{
    /// <summary>Refuses a run whose stored shards this version does not repeat. They are left as they are.</summary>
    /// <param name="run">The unfinished run.</param>
    /// <param name="version">This version.</param>
    /// <param name="complete">Has the user's workers do a run's missing shards.</param>
    /// <param name="warn">Says what was checked.</param>
    public static void Require(DistributedRun run, string version, Action<DistributedRun> complete, Action<string> warn)
    {
        // A shard that names no version is older than this code.
        foreach (ShardResult stored in run.Finished.Where(shard => shard.ModuleVersion != version).DistinctBy(shard => shard.ModuleVersion))
        {
            DistributedRun trial = TrialOf(run, stored.Shard, version, warn);
            if (trial.Missing.Count > 0)
            {
                complete(trial);
                trial.RequireWhole();
            }

            string maker = stored.ModuleVersion ?? run.Plan.ModuleVersion;
            string begun = $"-RunFolder '{run.Folder.Root}' was begun with ExactSim {maker}, and this is version {version}";
            if (!stored.IsRepeatedBy(trial.Finished.Single()))
            {
                trial.Folder.RemoveShard(0);
                throw ExactSimException.Invalid(
                    $"{begun}, which gives another result for shard {stored.Shard}. Its draws differ, or a file that -ScriptBlock reads has changed.",
                    $"Name a new folder, or finish the run with that version.");
            }

            warn($"{begun}. Shard {stored.Shard} was made again and came out the same, so the stored shards are kept.");
        }
    }

    /// <summary>A run of that one shard, in a subfolder, so that it too can be resumed and is made only once.</summary>
    private static DistributedRun TrialOf(DistributedRun run, int shard, string version, Action<string> warn)
    {
        var folder = new RunFolder(run.Folder.PathOf($"check-{version}-{shard}"));
        DrawRange range = run.Plan.RangeOf(shard);
        RunPlan plan = run.Plan with { Run = Guid.NewGuid(), ModuleVersion = version, Skip = range.Skip, Count = range.Count, ShardCount = 1 };
        if (folder.ReadPlan() is { } earlier && earlier == plan with { Run = earlier.Run })
        {
            return new DistributedRun(folder, earlier, warn);
        }

        folder.WritePlan(plan);
        return new DistributedRun(folder, plan, warn);
    }
}
